"""Axisymmetric ducts: pipes, annuli and radial gaps."""

from dataclasses import replace

import numpy as np
import pytest
from exact import HEATED, HELD
from exact.coolants import RINGS, ring, turbulent

from cht import InputError
from cht.fluid import Condition, Duct, solve_duct
from cht.properties import Fluid


@pytest.mark.parametrize("name", RINGS)
def test_developed_nusselt_numbers(name):
    duct, expected = RINGS[name]
    assert solve_duct(duct).nusselt_downstream == pytest.approx(expected, rel=1.5e-3)


@pytest.mark.parametrize("downward", [False, True])
def test_a_pipe_has_poiseuilles_flow_and_its_walls_area(downward):
    duct = ring(walls={"left": HEATED, "right": HEATED}, mean_velocity=None, max_velocity=2, cells=(20, 10))
    solved = solve_duct(replace(duct, start=duct.end, end=duct.start) if downward else duct)
    assert solved.mass_flow == pytest.approx(np.pi / 4)
    assert solved.pressure_drop == pytest.approx(32 * 400)
    assert solved.heat == pytest.approx(10 * np.pi * 400)


def test_an_annulus_has_lambs_pressure_drop():
    solved = solve_duct(ring(1.5, walls={"right": HEATED}, cells=(20, 30)))
    assert solved.mass_flow == pytest.approx(3 * np.pi)
    assert solved.pressure_drop == pytest.approx(8 * 400 / (2**2 + 1 - 3 / np.log(2)), rel=1e-6)
    assert solved.heat == pytest.approx(10 * 4 * np.pi * 400)


def test_a_wide_turbulent_annulus_is_a_pair_of_plates():
    plates = turbulent("plates", 5e4, 3)
    annulus = solve_duct(replace(plates.duct, start=(500, 0), end=(500, 100), axisymmetric=True))
    assert annulus.nusselt_downstream == pytest.approx(plates.nusselt_downstream, rel=1e-3)
    assert annulus.pressure_drop == pytest.approx(plates.pressure_drop, rel=1e-3)


@pytest.mark.parametrize(("first", "last"), [(100, 500), (500, 100)])
def test_a_radial_gap_is_a_straight_duct_with_the_same_flow_and_wall_area(first, last):
    common = {"fluid": Fluid(1, 1000, 1, 1), "width": 1, "inlet_temperature": 300, "walls": {"left": HELD}}
    gap = solve_duct(Duct(start=(first, 0), end=(last, 0), axisymmetric=True, mass_flow=2000, **common))
    straight = solve_duct(Duct(start=(0, 0), end=(400, 0), mass_flow=2000 / (600 * np.pi), **common))
    assert gap.outlet_temperature == pytest.approx(straight.outlet_temperature, abs=0.03)
    assert gap.pressure_drop == pytest.approx(6 * 2000 * np.log(5) / np.pi, rel=2e-4)
    assert gap.reynolds == pytest.approx(2000 / (np.pi * first))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ring(0.2), "reaches past the axis"),
        (lambda: replace(ring(), start=(3, 0)), "slants"),
        (lambda: replace(ring(), end=(9, 0)), "no area on the axis"),
        (lambda: ring(walls={"left": Condition(flux=1)}), "left is the axis"),
    ],
)
def test_other_rings_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
