import numpy as np
import pytest

import cht.fluid.solver
from cht.fluid import Condition, Convection, Duct, solve_duct
from cht.fluid.solver import DuctSolver
from cht.properties import Fluid

WATER, SODIUM = Fluid(1000, 4180, 0.6, 1e-3), Fluid(850, 1300, 70, 3e-4)
DUCTS = {
    "laminar": {},
    "turbulent": {"mean_velocity": 10},
    "conducting upstream": {"fluid": SODIUM, "mean_velocity": 1e-3, "inlet": "fixed"},
    "pipe": {"axisymmetric": True, "walls": {"right": Condition(temperature=350)}},
    "backward and radial": {"axisymmetric": True, "start": (0.11, 0), "end": (0.01, 0), "scheme": "power-law"},
    "expanding": {"fluid": Fluid(lambda T: 350 / T, 1000, lambda T: 1e-4 * T, 2e-5), "mean_velocity": 5},
}


def duct(**changes):
    walls = {"left": Condition(flux=1e4), "right": Condition(convection=Convection(500, 400))}
    given = {"start": (0, 0), "end": (0, 0.1), "width": 2e-3, "mean_velocity": 0.02, "inlet_temperature": 300}
    return Duct(**{"fluid": WATER, "walls": walls, "cells": (75, 30), **given, **changes})


@pytest.fixture
def cycles(monkeypatch):
    """Every duct is marched, and each cycle is listed."""
    made, real = [], cht.fluid.solver.marching

    def counted(*given):
        solve = real(*given)
        return lambda heat: made.append(None) or solve(heat)

    monkeypatch.setattr(DuctSolver, "most_to_factorise", 0)
    monkeypatch.setattr(cht.fluid.solver, "_FEWEST_ACROSS", 0)
    monkeypatch.setattr(cht.fluid.solver, "_MARCHES_FOR_EACH_ROW", 3)
    monkeypatch.setattr(cht.fluid.solver, "marching", counted)
    return made


@pytest.mark.parametrize("name", DUCTS)
def test_marching_gives_the_factorisations_answer_in_few_cycles(request, name):
    factorised = solve_duct(duct(**DUCTS[name]))
    cycles = request.getfixturevalue("cycles")
    np.testing.assert_allclose(solve_duct(duct(**DUCTS[name])).temperature, factorised.temperature, rtol=0, atol=1e-6)
    assert 0 < len(cycles) < 45


def test_a_large_duct_is_marched_unasked_to_the_exact_nusselt_number(monkeypatch):
    monkeypatch.setattr(cht.fluid.solver, "lu", None)
    walls = dict.fromkeys(("left", "right"), Condition(flux=1e4))
    solved = solve_duct(duct(walls=walls, width=1e-3, cells=(700, 100)))
    assert solved.nusselt_downstream == pytest.approx(140 / 17, rel=5e-4)
    assert solved.enthalpy_rise == pytest.approx(2 * 1e4 * 0.1, rel=1e-7)


def test_a_march_that_is_slow_gives_way_to_the_factorisation(request, monkeypatch):
    factorised = solve_duct(duct())
    cycles = request.getfixturevalue("cycles")
    monkeypatch.setattr(cht.fluid.solver, "_MARCHES_FOR_EACH_ROW", 0.05)
    np.testing.assert_allclose(solve_duct(duct()).temperature, factorised.temperature, rtol=0, atol=1e-6)
    assert len(cycles) == 2
