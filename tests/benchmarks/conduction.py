"""Assembly and solve on a million nodes; the whole slot vane on as many; and both on a tenth."""

import os
from functools import partial
from statistics import median

import given_mesh
import numpy as np
from contest import VANE, agree, alternate, apart, faster, timed, within
from given_mesh import CONDUCTIVITY, LOADS, MILLION, SPAN, TENTH

_RESIDUAL = 1e-8
"""Where the peers' iterations stop. Their answers are then within a millionth of the span."""


def cht(path):
    from cht.solid import solve_conduction

    problem = given_mesh.for_cht(path)
    with timed():
        return solve_conduction(problem).temperature


def ngsolve(path, is_direct):
    import ngsolve as ng

    mesh = given_mesh.for_ngsolve(path)
    ng.SetNumThreads(os.cpu_count())
    with timed(), ng.TaskManager():
        space = ng.H1(mesh, order=1)
        u, v = space.TnT()
        a = ng.BilinearForm(CONDUCTIVITY * ng.grad(u) * ng.grad(v) * ng.dx, symmetric=is_direct)
        f, found = ng.LinearForm(space), ng.GridFunction(space)
        for name, (h, temperature) in LOADS.items():
            a += h * u * v * ng.ds(name)
            f += h * temperature * v * ng.ds(name)
        multigrid = None if is_direct else ng.Preconditioner(a, "h1amg")
        a.Assemble()
        f.Assemble()
        if is_direct:
            found.vec.data = a.mat.Inverse(inverse="sparsecholesky") * f.vec
        else:
            found.vec.data = ng.CGSolver(a.mat, multigrid.mat, precision=_RESIDUAL, maxsteps=1000) * f.vec
    return found.vec.FV().NumPy().copy()


def scikit_fem(path, is_direct):
    import pyamg
    import skfem

    assemble = given_mesh.for_scikit_fem(path)
    with timed():
        _, matrix, load = assemble()
        if is_direct:
            return skfem.solve(matrix, load)
        multigrid = pyamg.smoothed_aggregation_solver(matrix).aspreconditioner()
        return skfem.solve(matrix, load, solver=skfem.solver_iter_pcg(M=multigrid, rtol=_RESIDUAL))


def case_to_summary(size):
    from cht import load, solve

    with timed():
        return solve(load(VANE, {"mesh.size": 1000 * size})).summary


def tenfold(work, large, name, small):
    most = 11 * median(trial.megabytes for trial in small)
    return within(work, large, name, small, 14, most, "11 times the memory")


def rows(folder, rounds):
    from exact import VANE as EXPECTED

    large, small = folder / "million.npz", folder / "tenth.npz"
    nodes, fewer = (apart(given_mesh.write, *each).answer for each in ((MILLION, large), (TENTH, small)))
    peers = {
        "NGSolve, Cholesky": (partial(apart, ngsolve, large, True), 2),
        "NGSolve, h1amg": (partial(apart, ngsolve, large, False), 2),
        "scikit-fem, its default solver": (partial(apart, scikit_fem, large, True), 8),
        "scikit-fem with PyAMG": (partial(apart, scikit_fem, large, False), 8),
    }
    ours = {
        "cht": partial(apart, cht, large),
        "cht, a tenth": partial(apart, cht, small),
        "case": partial(apart, case_to_summary, MILLION),
        "case, a tenth": partial(apart, case_to_summary, TENTH),
    }
    trials = alternate(ours | {name: run for name, (run, _) in peers.items()}, rounds)
    for name, (_, target) in peers.items():
        agree(f"K from {name}", np.abs(trials[name][0].answer - trials["cht"][0].answer).max(), 1e-6 * SPAN)
        yield faster(f"Conduction on {nodes:,} nodes", trials["cht"], name, trials[name], target)
    yield tenfold("The same", trials["cht"], f"{fewer:,} nodes", trials["cht, a tenth"])

    for name in ("case", "case, a tenth"):
        hot_spot = trials[name][0].answer["temperature"]["max"]
        agree("K from the vane's hot spot", abs(hot_spot - EXPECTED["temperature.max"]), 0.2)
    work = f"Slot vane on {nodes:,} nodes, case file to summary"
    yield within(work, trials["case"], "The first row", trials["cht"], 3, 2000, "2 GB")
    yield tenfold("The same", trials["case"], f"{fewer:,} nodes", trials["case, a tenth"])
