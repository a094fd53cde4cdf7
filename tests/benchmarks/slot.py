"""Water in a flat slot through a steel plate that is heated on top, to 0.1 % of the range of temperature.

Each contestant climbs the same ladder of resolutions, and is timed on the first that is accurate enough.
"""

import sys
from dataclasses import replace
from functools import partial

import foam
import numpy as np
from contest import agree, alternate, apart, faster, timed, whole

LENGTH, GAP, WALL = 0.04, 0.001, 0.002
STEEL, WATER, DENSITY, SPECIFIC_HEAT = 16.0, 0.6, 1000.0, 4180.0
SPEED, INLET, FLUX = 0.05, 300.0, 5e4
_STATIONS = np.linspace(0, LENGTH, 11)
_LADDER = [2 ** (rung / 4) for rung in range(13)]
_ACCURACY = 1e-3


def cht(fineness):
    """Each contestant gives the temperatures at the stations on the plate's top and bottom, and of the outlet."""
    from cht import Case, solve

    water = {"density": DENSITY, "specific_heat": SPECIFIC_HEAT, "conductivity": WATER, "viscosity": 1e-3}
    slot = {"start": [0, 0], "end": [LENGTH, 0], "width": GAP, "mean_velocity": SPEED, "inlet_temperature": INLET}
    top = GAP / 2 + WALL
    with timed():
        case = Case(
            materials={"steel": {"conductivity": STEEL}},
            fluids={"water": water},
            regions={"plate": {"material": "steel", "rectangle": [[0, -top], [LENGTH, top]]}},
            boundaries={"heater": {"on": "plate.top", "flux": FLUX}},
            channels={"slot": {"fluid": "water", "cells": [round(20 * fineness), 2 * round(4 * fineness)], **slot}},
            mesh={"size": WALL / fineness},
        )
        result = solve(case)
    faces = result.temperature_at([(x, y) for y in (top, -top) for x in _STATIONS])
    return np.append(faces, result.channels["slot"].outlet_temperature)


def _grid(fineness):
    """The peers' lines along, and across each layer from the bottom. They close in on the inlet and on the walls."""
    along, even = np.linspace(0, 1, round(20 * fineness) + 1), np.linspace(-1, 1, 2 * round(4 * fineness) + 1)
    wall = GAP / 2 + WALL * np.linspace(0, 1, round(2 * fineness) + 1) ** 1.5
    return LENGTH * along**2, {"under": -wall[::-1], "water": GAP / 2 * even * (1.3 - 0.3 * even**2), "over": wall}


def _speeds(lines):
    """The mean of the parabola in each row."""
    return np.diff(1.5 * SPEED * (lines - 4 / 3 * lines**3 / GAP**2)) / np.diff(lines)


def _readings(fineness, cells):
    """From each layer's cells (across, along)."""
    from scipy.interpolate import CubicSpline

    x, y = _grid(fineness)
    centres, found = (x[1:] + x[:-1]) / 2, []
    for rows, lines, flux in ((cells["over"][::-1], y["over"][::-1], FLUX), (cells["under"], y["under"], 0)):
        near, far = np.abs((lines[1:3] + lines[:2]) / 2 - lines[0])
        first, second = rows[0] + flux / STEEL * near, rows[1] + flux / STEEL * far
        face = (first * far**2 - second * near**2) / (far**2 - near**2)
        # Mirrored, since the plate's ends are insulated.
        places = np.concatenate([-centres[::-1], centres, 2 * LENGTH - centres[::-1]])
        found.append(CubicSpline(places, np.concatenate([face[::-1], face, face[::-1]]))(_STATIONS))
    return np.append(found, np.average(cells["water"][:, -1], weights=_speeds(y["water"]) * np.diff(y["water"])))


def fipy(fineness):
    """Metal and water as one equation. Central differences need fewer cells here than its other schemes."""
    import fipy

    with timed():
        x, y = _grid(fineness)
        rows = [len(lines) - 1 for lines in y.values()]
        mesh = fipy.Grid2D(dx=np.diff(x), dy=np.concatenate([np.diff(lines) for lines in y.values()]))

        def by_row(values):
            return fipy.CellVariable(mesh, value=np.repeat(values, len(x) - 1))

        conductivity = by_row(np.repeat([STEEL, WATER, STEEL], rows)).harmonicFaceValue
        carried = by_row(np.pad(DENSITY * SPECIFIC_HEAT * _speeds(y["water"]), rows[0])).faceValue * [[1], [0]]
        rise = fipy.CellVariable(mesh, value=0.0)
        heater, outlet = (mesh.facesTop * FLUX * mesh.faceNormals).divergence, (mesh.facesRight * carried).divergence
        leaving = fipy.CentralDifferenceConvectionTerm(carried) + fipy.ImplicitSourceTerm(outlet)
        (leaving == fipy.DiffusionTerm(conductivity) + heater).solve(rise, solver=fipy.LinearLUSolver())
    layers = np.split(INLET + rise.value.reshape(sum(rows), -1), np.cumsum(rows)[:-1])
    return _readings(fineness, dict(zip(y, layers, strict=True)))


_NEIGHBOURS = {"under": {"top": "water"}, "water": {"bottom": "under", "top": "over"}, "over": {"bottom": "water"}}
_SIDES = ("left", "right", "bottom", "top")


def _write_region(folder, name, x, y):
    is_water, start = name == "water", {"value": foam.values(INLET)}
    patches, temperatures = {side: {"type": "wall"} for side in _SIDES}, dict.fromkeys(_SIDES, "zeroGradient")
    for side, other in _NEIGHBOURS[name].items():
        facing = {"sampleRegion": other, "samplePatch": "top" if side == "bottom" else "bottom"}
        patches[side] = {"type": "mappedWall", "sampleMode": "nearestPatchFace", **facing}
        coupled = {"Tnbr": "T", "kappaMethod": "fluidThermo" if is_water else "solidThermo", **start}
        temperatures[side] = {"type": "compressible::turbulentTemperatureCoupledBaffleMixed", **coupled}
    if name == "over":
        temperatures["top"] = {"type": "fixedGradient", "gradient": foam.values(FLUX / STEEL), **start}
    kinds = {"mixture": "pureMixture", "thermo": "hConst", "equationOfState": "rhoConst", "specie": "specie"}
    kinds |= {"energy": "sensibleEnthalpy", "type": "heSolidThermo", "transport": "constIso"}
    data = {"specie": {"molWeight": 18}, "thermodynamics": {"Hf": 0, "Cp": SPECIFIC_HEAT}}
    data |= {"equationOfState": {"rho": DENSITY}, "transport": {"kappa": STEEL}}
    solver = {"solver": "PCG", "preconditioner": "DIC"}
    pressures = {side: {"type": "calculated", "value": "uniform 1e5"} for side in _SIDES}
    foam.write_field(folder / "0" / name / "p", "1 -1 -2 0", 1e5, pressures)
    if is_water:
        kinds |= {"type": "heRhoThermo", "transport": "const"}
        data["transport"] = {"mu": 1e-3, "Pr": 1e-3 * SPECIFIC_HEAT / WATER}
        solver, speeds = {"solver": "PBiCGStab", "preconditioner": "DILU"}, _speeds(y)
        patches |= {"left": {"type": "patch"}, "right": {"type": "patch"}}
        # As for the others, no heat conducts back out of the inlet.
        held = speeds / (speeds + 2 * WATER / (DENSITY * SPECIFIC_HEAT * x[1]))
        temperatures["left"] = {"type": "mixed", "refValue": foam.values(INLET), "refGradient": "uniform 0", **start}
        temperatures["left"]["valueFraction"] = foam.values(held)
        sides = {"left": "zeroGradient", "right": "zeroGradient", "bottom": "noSlip", "top": "noSlip"}
        velocities = [f"({speed} 0 0)" for speed in np.repeat(speeds, len(x) - 1)]
        foam.write_field(folder / "0" / name / "U", "0 1 -1 0", velocities, sides)
        pressures = {side: {"type": "fixedValue", "value": "uniform 1e5"} for side in _SIDES}
        foam.write_field(folder / "0" / name / "p_rgh", "1 -1 -2 0", 1e5, pressures)
        foam.write(folder / "constant" / name / "turbulenceProperties", {"simulationType": "laminar"})
    foam.write_block(folder / "system" / name, x, y, patches)
    foam.write_field(folder / "0" / name / "T", "0 0 0 1", INLET, temperatures)
    foam.write(folder / "constant" / name / "thermophysicalProperties", {"thermoType": kinds, "mixture": data})
    convection = {"default": "Gauss linear", "div(phi,h)": "bounded Gauss linearUpwind default"}
    foam.write(folder / "system" / name / "fvSchemes", foam.SCHEMES | {"divSchemes": convection})
    # Without the tutorial's relaxation, which would take many times the iterations.
    solution = {"solvers": {"h": solver | {"tolerance": 1e-9, "relTol": 0.1}}, "SIMPLE": {"frozenFlow": "yes"}}
    foam.write(folder / "system" / name / "fvSolution", solution)
    foam.run(folder, "blockMesh", "-region", name)


def _write_case(folder, fineness):
    foam.write_control(folder, 1)
    foam.write(folder / "system" / "fvSolution", {})
    foam.write(folder / "constant" / "regionProperties", {"regions": "(fluid (water) solid (under over))"})
    gravity = {"dimensions": "[0 1 -2 0 0 0 0]", "value": "(0 0 0)"}
    foam.write(folder / "constant" / "g", gravity, "uniformDimensionedVectorField")
    x, layers = _grid(fineness)
    for name, y in layers.items():
        _write_region(folder, name, x, y)


def _open_foam(folder, fineness, iterations, interval=None):
    """On one core, since starting MPI takes most of the time that this does."""
    foam.write_control(folder, iterations, interval)
    trial, along, answer = foam.run(folder, "chtMultiRegionSimpleFoam"), len(_grid(fineness)[0]) - 1, {}
    for written in foam.results(folder):
        cells = {name: foam.read_field(written / name / "T").reshape(-1, along) for name in _NEIGHBOURS}
        answer[int(written.name)] = _readings(fineness, cells)
    return replace(trial, answer=answer)


def rows(folder, rounds):
    reference = apart(fipy, 24).answer
    span = reference.max() - INLET

    def error(readings):
        return np.abs(readings - reference).max() / span

    agree("Fine FiPy's difference from fine cht, over the range", error(apart(cht, 24).answer), _ACCURACY / 10)
    contestants = {}
    for name, solve in (("cht", cht), ("FiPy", fipy)):
        fineness = next(rung for rung in _LADDER if error(apart(solve, rung).answer) <= _ACCURACY)
        print(f"  {name} needs a fineness of {fineness:.2f}", file=sys.stderr)
        contestants[name] = partial(apart, solve, fineness)
    for fineness in _LADDER:
        _write_case(case := folder / f"{fineness:.2f}", fineness)
        errors = {count: error(each) for count, each in _open_foam(case, fineness, 1000, 10).answer.items()}
        if (iterations := foam.fewest_iterations(errors, _ACCURACY)) is not None:
            break
    agree(f"OpenFOAM's error at a fineness of {fineness:.2f}", errors[iterations or 1000], _ACCURACY)
    print(f"  OpenFOAM needs {iterations} iterations", file=sys.stderr)
    ours, python, cfd = alternate(
        contestants | {"OpenFOAM": partial(_open_foam, case, fineness, iterations)}, rounds
    ).values()
    yield faster("Heated slot to 0.1 %", ours, "chtMultiRegionSimpleFoam", cfd, 10)
    yield faster("The same", ours, "FiPy", python, 5)
    yield faster("The same, with Python's start and imports", whole(ours), "chtMultiRegionSimpleFoam", cfd)
    yield faster("The same, with Python's start and imports", whole(ours), "FiPy", whole(python))
