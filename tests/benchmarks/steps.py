"""The vane warms up in 1,000 steps of second order, on 100,000 nodes."""

from functools import partial

import given_mesh
import numpy as np
from contest import agree, alternate, apart, faster, timed

_STEPS, _STEP = 1000, 0.02


def cht(path):
    from cht.coupling import Timing, march

    problem = given_mesh.for_cht(path)
    with timed():
        for now in march(problem, Timing(_STEPS * _STEP, _STEP)):
            temperature = now.solid.temperature
    return temperature


def scikit_fem(path):
    """Crank and Nicolson's scheme on SuperLU's factors, as its manual solves the heat equation."""
    from scipy.sparse.linalg import splu
    from skfem.models.poisson import mass

    assemble = given_mesh.for_scikit_fem(path)
    with timed():
        basis, matrix, load = assemble()
        storage = given_mesh.DENSITY * given_mesh.SPECIFIC_HEAT / _STEP * mass.assemble(basis)
        solve, old = splu((storage + matrix / 2).T).solve, storage - matrix / 2
        temperature = np.full(len(load), 600.0)
        for _ in range(_STEPS):
            temperature = solve(old @ temperature + load)
    return temperature


def rows(folder, rounds):
    nodes = apart(given_mesh.write, given_mesh.TENTH, path := folder / "tenth.npz").answer
    trials = alternate({"cht": partial(apart, cht, path), "scikit-fem": partial(apart, scikit_fem, path)}, rounds)
    ours, theirs = trials.values()
    agree("K from scikit-fem", np.abs(ours[0].answer - theirs[0].answer).max(), 1e-4 * given_mesh.SPAN)
    yield faster(f"{_STEPS:,} time steps on {nodes:,} nodes", ours, "scikit-fem, factorised once", theirs, 2)
