"""Ducts whose flow is solved for."""

from dataclasses import replace

import numpy as np
import pytest
from exact.flows import POISEUILLE, WATER, friction_reynolds, long_duct

from cht.arrays import midpoints
from cht.fluid import Condition, Duct, Ribs, solve_duct
from cht.properties import Fluid

RIBBED = Duct(
    fluid=WATER,
    start=(0, 0),
    end=(0.008, 0),
    width=1e-3,
    mean_velocity=0.05,
    inlet_temperature=300,
    walls=dict.fromkeys(("left", "right"), Condition(temperature=350)),
    ribs=Ribs(height=3e-4, width=4e-4, first=2e-3, pitch=2e-3, count=2, walls="left"),
    cells=(90, 36),
)


@pytest.mark.parametrize("name", POISEUILLE)
def test_a_long_duct_reaches_poiseuilles_flow(name):
    shape, friction, nusselt = POISEUILLE[name]
    solved = solve_duct(long_duct(shape))
    developed = solve_duct(replace(solved.duct, flow="laminar"))
    assert friction_reynolds(solved) == pytest.approx(friction, rel=1.5e-3)
    assert solved.nusselt_downstream == pytest.approx(nusselt or developed.nusselt_downstream, rel=1e-3)
    assert solved.velocity[-1] == pytest.approx(developed.velocity[-1], abs=2e-3 * 0.02)
    for side in solved.duct.sides:
        assert solved.friction(side)[-1] == pytest.approx(developed.friction(side)[-1], rel=2e-3)
    assert solved.developing.separations == []


def test_the_entrance_loss_has_a_limit_although_the_inlets_corners_are_singular():
    ducts = [long_duct(POISEUILLE["Plates"][0], mean_velocity=0.25, cells=(n, n)) for n in (30, 60, 120)]
    drops = [solve_duct(duct).pressure_drop for duct in ducts]
    assert abs(drops[2] - drops[1]) < 0.35 * abs(drops[1] - drops[0])
    # About 0.7 dynamic heads: Shah and London's figure, at second hand.
    assert (drops[2] - 300) / 31.25 == pytest.approx(0.7, abs=0.06)


@pytest.mark.parametrize("radii", [(0.01, 0.04), (0.04, 0.01)])
def test_a_slow_radial_gap_has_the_pressure_of_creeping_flow(radii):
    shape = {"start": (radii[0], 0), "end": (radii[1], 0), "axisymmetric": True}
    solved = solve_duct(long_duct(shape, mean_velocity=None, mass_flow=1e-6, fluid=replace(WATER, conductivity=1e3)))
    fall = -np.diff(solved.developing.mean_pressure(np.array([0.01, 0.02])))[0]
    assert fall == pytest.approx(6e-3 * 1e-9 * np.log(1.5) / (np.pi * 1e-9), rel=2e-3)


def test_a_heated_gas_far_from_its_inlet_flows_as_a_developed_one():
    gas = Fluid(lambda T: 353 / T, 1000, 0.04, lambda T: 1.85e-5 * (T / 300) ** 0.7)
    duct = replace(long_duct(POISEUILLE["Pipe"][0], fluid=gas, mean_velocity=2), cells=(80, 30))
    duct = replace(duct, walls={"right": Condition(flux=2e3)})
    solved, developed = solve_duct(duct), solve_duct(replace(duct, flow="laminar"))
    assert solved.outlet_temperature == pytest.approx(developed.outlet_temperature, abs=1e-4)
    assert solved.outlet_temperature > 600
    assert solved.velocity[-2, 0, 1] == pytest.approx(developed.velocity[-2, 0, 1], rel=0.01)
    # Beyond friction, the pressure must speed the gas up: by 4/3 m u for a parabola.
    places, momentum = np.array([0.05, 0.09]), 4 / 3 * solved.mass_flow / duct.area() * solved.mean_velocity
    centres = midpoints(solved.grid.along)
    friction = np.diff(np.interp(places, centres, np.cumsum(solved.flow.shear[:, 0] * np.diff(solved.grid.along))))
    wanted = 4 * friction / duct.width + np.diff(np.interp(places, centres, momentum))
    assert -np.diff(solved.developing.mean_pressure(places)) == pytest.approx(wanted, rel=0.01)


def test_heat_rides_on_flows_that_conserve_mass_and_stays_within_bounds():
    solved = solve_duct(RIBBED)
    along, across = solved.flow.along, solved.flow.across
    assert np.abs(np.diff(along, axis=0) + np.diff(across, axis=1)).max() < 1e-14 * solved.mass_flow
    assert along.min() < 0
    assert 300 - 1e-6 < solved.temperature.min() < solved.temperature.max() < 350 + 1e-6
    assert solved.heat == pytest.approx(solved.enthalpy_rise, rel=1e-7)
    assert solved.wall("left").area.sum() == pytest.approx(0.008 + 4 * 3e-4)


def test_ribs_on_the_other_wall_give_the_mirror_image():
    left, right = solve_duct(RIBBED), solve_duct(replace(RIBBED, ribs=replace(RIBBED.ribs, walls="right")))
    assert right.temperature[:, ::-1] == pytest.approx(left.temperature, abs=1e-3)
    assert right.pressure_drop == pytest.approx(left.pressure_drop, rel=1e-6)
    assert right.surface("right").flux == pytest.approx(left.surface("left").flux, rel=1e-4, abs=1)
    assert right.friction("right") == pytest.approx(left.friction("left"), abs=1e-4)
    assert [each.wall for each in right.developing.separations] == ["right"] * len(left.developing.separations)


def test_bubbles_start_on_each_ribs_back_and_end_where_the_friction_turns():
    solved = solve_duct(replace(RIBBED, cells=None))
    wakes = solved.developing.separations[1::2]
    assert [wake.separation for wake in wakes] == pytest.approx([2.4e-3, 4.4e-3])
    for wake in wakes:
        before, after = solved.developing.shear("left", wake.reattachment + np.array([-1e-5, 1e-5]))
        assert before < 0 < after


def test_the_estimate_of_false_heat_is_near_the_truth():
    coarse, fine = (solve_duct(replace(RIBBED, cells=cells)) for cells in ((60, 48), (300, 120)))
    error = coarse.heat / fine.heat - 1
    assert 0.003 < error / 2 < coarse.heat_error < 2 * error
    assert fine.heat_error < 0.1 * coarse.heat_error
