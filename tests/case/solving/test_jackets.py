"""Axisymmetric channels coupled to a solid, far enough down an evenly heated wall for a closed form to hold."""

import numpy as np
import pytest

CASE = """
geometry = "axisymmetric"
units.length = "mm"
materials.steel.conductivity = 20
fluids.water = { density = 1000, specific_heat = 4000, conductivity = 0.6, viscosity = 1e-3 }
regions.wall.material = "steel"
boundaries.heater.flux = 1e4
channels.c = { fluid = "water", inlet_temperature = 300 }
"""


@pytest.mark.parametrize(("start", "end"), [(0, 200), (200, 0)])
def test_a_thick_pipe(solve, start, end):
    wall = "regions.wall.rectangle=[[1, 0], [2, 200]]", "boundaries.heater.on=wall.right", "probes.p=[2, 100]"
    pipe = f"channels.c.start=[0, {start}]", f"channels.c.end=[0, {end}]", "channels.c.width=2"
    summary = solve(CASE, *wall, *pipe, "channels.c.mass_flow=8e-5").summary
    per_length, capacity = 1e4 * 0.004 * np.pi, 8e-5 * 4000
    # The wall and the water conduct some of the heat back upstream.
    carried_back = (20 * 3e-6 + 0.6 * 1e-6) * np.pi * per_length / capacity
    bulk = 300 + (0.1 * per_length + carried_back) / capacity
    drop = per_length * (11 / (48 * np.pi * 0.6) + np.log(2) / (2 * np.pi * 20))
    assert summary["probes"]["p"] == pytest.approx(bulk + drop, abs=0.03)
    assert summary["channels"]["c"]["outlet_temperature"] == pytest.approx(300 + 0.2 * per_length / capacity)


def test_a_disc_beside_a_radial_gap(solve):
    disc = "regions.wall.rectangle=[[20, -1], [200, 0]]", "boundaries.heater.on=wall.bottom", "probes.p=[120, -1]"
    gap = "channels.c.start=[20, 0.25]", "channels.c.end=[200, 0.25]", "channels.c.width=0.5"
    summary = solve(CASE, *disc, *gap, "channels.c.mass_flow=0.02").summary
    bulk = 300 + 1e4 * np.pi * (0.12**2 - 0.02**2) / 80
    assert summary["probes"]["p"] == pytest.approx(bulk + 1e4 * (1e-3 / (0.6 * 70 / 13) + 1e-3 / 20), abs=0.03)
    assert summary["channels"]["c"]["outlet_temperature"] == pytest.approx(300 + 1e4 * np.pi * (0.2**2 - 0.02**2) / 80)
