"""The lid-driven cavity at Re = 1,000 on 128 by 128 even cells."""

import os
import sys
from dataclasses import replace
from functools import partial

import foam
import numpy as np
from contest import ROOT, agree, alternate, apart, faster, timed

_CELLS, _REYNOLDS = 128, 1000
_CENTRES = (np.arange(_CELLS) + 0.5) / _CELLS
_RELAXATION = 0.98
"""Of 0.9, which its tutorial has, 0.95, 0.98, 0.99 and 0.995, this is the quickest."""


def cht(cells):
    """u on the upright centre line, and v on the level one."""
    from cht.flow import FlowProblem, Wall, solve_flow

    lines = np.linspace(0, 1, cells + 1)
    with timed():
        flow = solve_flow(FlowProblem(x=lines, y=lines, density=1, viscosity=1 / _REYNOLDS, top=Wall(speed=1)))
    return np.array([flow.velocity_at(0.5, _CENTRES)[:, 0], flow.velocity_at(_CENTRES, 0.5)[:, 1]])


def _write_case(folder):
    lines, walls = np.linspace(0, 1, _CELLS + 1), ("left", "right", "bottom", "top")
    foam.write_block(folder / "system", lines, lines, {name: {"type": "wall"} for name in walls})
    lid = {"type": "fixedValue", "value": "uniform (1 0 0)"}
    foam.write_field(folder / "0" / "U", "0 1 -1 0", "(0 0 0)", dict.fromkeys(walls, "noSlip") | {"top": lid})
    foam.write_field(folder / "0" / "p", "0 2 -2 0", 0, dict.fromkeys(walls, "zeroGradient"))
    foam.write(folder / "constant" / "transportProperties", {"transportModel": "Newtonian", "nu": 1 / _REYNOLDS})
    foam.write(folder / "constant" / "turbulenceProperties", {"simulationType": "laminar"})
    convection = {"default": "Gauss linear", "div(phi,U)": "bounded Gauss linear"}
    foam.write(folder / "system" / "fvSchemes", foam.SCHEMES | {"divSchemes": convection})
    solution = {
        "solvers": {
            "p": {"solver": "GAMG", "smoother": "GaussSeidel", "tolerance": 1e-7, "relTol": 0.1},
            "U": {"solver": "smoothSolver", "smoother": "symGaussSeidel", "tolerance": 1e-8, "relTol": 0.1},
        },
        "SIMPLE": {"consistent": "yes", "pRefCell": 0, "pRefValue": 0},
        "relaxationFactors": {"equations": {"U": _RELAXATION}},
    }
    foam.write(folder / "system" / "fvSolution", solution)
    cores = os.cpu_count()
    parts = {"numberOfSubdomains": cores, "method": "simple", "coeffs": {"n": f"(1 {cores} 1)"}}
    foam.write(folder / "system" / "decomposeParDict", parts)
    foam.write_control(folder, 1)
    foam.run(folder, "blockMesh")
    foam.run(folder, "decomposePar")


def _simple_foam(folder, is_parallel, iterations, interval=None):
    """Its answer is the centre lines at each iteration that it writes. Its parts are bands, from the bottom up."""
    foam.write_control(folder, iterations, interval)
    words = ("mpirun", "-np", os.cpu_count(), "simpleFoam", "-parallel") if is_parallel else ("simpleFoam",)
    trial, middle, lines = foam.run(folder, *words), slice(_CELLS // 2 - 1, _CELLS // 2 + 1), {}
    parts = [folder / f"processor{k}" for k in range(os.cpu_count())] if is_parallel else [folder]
    for written in zip(*map(foam.results, parts), strict=True):
        velocity = np.concatenate([foam.read_field(each / "U") for each in written]).reshape(_CELLS, _CELLS, 3)
        lines[int(written[0].name)] = np.array([velocity[:, middle, 0].mean(1), velocity[middle, :, 1].mean(0)])
    return replace(trial, answer=lines)


def rows(folder, rounds):
    ours, finer = (apart(cht, cells).answer for cells in (_CELLS, 2 * _CELLS))
    reference = finer + (finer - ours) / 3
    ghia = np.genfromtxt(ROOT / "tests" / "data" / "ghia-u.csv", delimiter=",", names=True)[1:-1]
    off = np.interp(ghia["y"], _CENTRES, reference[0]) - ghia[f"Re{_REYNOLDS}"]
    agree("The reference's difference from Ghia's table", np.nanmax(np.abs(off)), 0.01)

    def error(lines):
        return np.abs(lines - reference).max()

    _write_case(folder)
    contestants = {"cht": partial(apart, cht, _CELLS)}
    for is_parallel, name in ((False, "simpleFoam, one core"), (True, "simpleFoam, both cores")):
        errors = {count: error(lines) for count, lines in _simple_foam(folder, is_parallel, 800, 10).answer.items()}
        # It need not do better than its own limit, even where cht does.
        allowed = 1.1 * max(error(ours), errors[800])
        iterations = foam.fewest_iterations(errors, allowed)
        print(f"  errors: cht {error(ours):.2g}, {name} {errors[800]:.2g}; {iterations} iterations", file=sys.stderr)
        agree(f"The error of {name}", errors[iterations], 0.02)
        contestants[name] = partial(_simple_foam, folder, is_parallel, iterations)
    own, *_ = (trials := alternate(contestants, rounds)).values()
    for name in list(trials)[1:]:
        yield faster(f"Cavity at Re {_REYNOLDS:,} on {_CELLS} by {_CELLS}", own, name, trials[name], 5)
