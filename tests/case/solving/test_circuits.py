"""Passages, the circuits that they make with channels, and films."""

import meshio
import numpy as np
import pytest
from exact.coolants import gnielinski, petukhov
from scipy.integrate import quad, solve_ivp

TUBE = """
units.length = "mm"
materials.steel.conductivity = 20
fluids.air = { density = 10, specific_heat = 1000, conductivity = 0.04, viscosity = 3e-5 }
regions.tube = { material = "steel", circle = { center = [0, 0], radius = 6 } }
holes.bore.circle = { center = [0, 0], radius = 3 }
boundaries.outside = { on = "tube", temperature = 900 }
passages.p = { on = "bore", fluid = "air", mass_flow = 0.005, inlet_temperature = 500, length = 300 }
"""
WALL = np.log(2) / (2 * np.pi * 20)
KNOWN = (("passages.p.inlet_temperature", None), ("passages.p.length", None), "passages.p.bulk_temperature=500")


def reynolds_of(mass_flow):
    return 4 * mass_flow / (np.pi * 0.006 * 3e-5)


@pytest.mark.parametrize(
    ("overrides", "nusselt"),
    [
        ([], gnielinski(reynolds_of(0.005), 0.75)),
        (["passages.p.nusselt=dittus-boelter"], 0.023 * reynolds_of(0.005) ** 0.8 * 0.75**0.4),
        (["passages.p.nusselt=sqrt(Re) * Pr", "passages.p.enhancement=2"], 1.5 * reynolds_of(0.005) ** 0.5),
        (["passages.p.mass_flow=1e-4"], 3.657),
    ],
)
def test_a_passage_at_a_known_temperature_is_a_resistance_in_series(solve, overrides, nusselt):
    passage = solve(TUBE, *KNOWN, *overrides).summary["passages"]["p"]
    assert passage["h"] == pytest.approx(nusselt * 0.04 / 0.006, rel=1e-6)
    assert passage["heat"] == pytest.approx(400 / (WALL + 1 / (np.pi * nusselt * 0.04)), rel=1e-3)
    assert passage["outlet_temperature"] is None


@pytest.mark.parametrize("exchange", ["robin", "flux"])
def test_the_coolant_approaches_the_wall_exponentially(solve, exchange):
    summary = solve(TUBE, f"coupling.exchange={exchange}").summary
    units = np.pi * gnielinski(reynolds_of(0.005), 0.75) * 0.04 * 0.3 / 5
    heat = 400 / (WALL + 0.3 / (5 * (1 - np.exp(-units))))
    passage, speed = summary["passages"]["p"], 0.005 / (10 * np.pi * 0.003**2)
    assert passage["heat"] == pytest.approx(heat, rel=1e-3)
    assert passage["outlet_temperature"] == pytest.approx(500 + passage["heat"] * 0.3 / 5)
    assert passage["pressure_drop"] == pytest.approx(petukhov(reynolds_of(0.005)) * 50 * 10 * speed**2 / 2, rel=1e-6)
    assert summary["heat_balance"] < 1e-6


@pytest.mark.parametrize("mass_flow", [1e-6, 1e-12])
@pytest.mark.parametrize("specific_heat", ["1000", "3 * T"])
def test_a_trickle_never_passes_the_walls_temperature(solve, mass_flow, specific_heat):
    changes = f"passages.p.mass_flow={mass_flow}", f"fluids.air.specific_heat={specific_heat}", "mesh.size=0.5"
    passage = solve(TUBE, *changes).summary["passages"]["p"]
    assert passage["wall_mean"] - 0.01 < passage["outlet_temperature"] <= passage["wall_mean"] + 1e-9 < 900 + 1e-6


def test_a_gas_whose_properties_vary_has_the_h_of_its_mean_temperature(solve):
    laws = "fluids.air.viscosity=3e-5 * (T / 500)^0.7", "fluids.air.conductivity=0.04 * (T / 500)^0.7"
    passage = solve(TUBE, *laws).summary["passages"]["p"]
    growth = (passage["bulk_temperature"] / 500) ** 0.7
    assert passage["h"] == pytest.approx(
        gnielinski(reynolds_of(0.005) / growth, 0.75) * 0.04 * growth / 0.006, rel=1e-4
    )


@pytest.mark.parametrize("flux", [5e4, 2e5])
def test_an_oil_that_turns_turbulent_on_its_way_is_marched_through_transition(solve, flux):
    oil = 'fluids.air={density = 870, specific_heat = 2000, conductivity = 0.14, viscosity = "exp(-T / 60)"}'
    heated = f'boundaries.outside={{on = "tube", flux = {flux}}}', "mesh.size=1"
    supply = "passages.p.inlet_temperature=300", "passages.p.mass_flow=0.05", "passages.p.length=2000"
    result = solve(TUBE, oil, *heated, *supply)
    passage, perimeter = result.summary["passages"]["p"], result.passages["p"].areas.sum()

    def warming(_, bulk):
        viscosity = np.exp(-bulk / 60)
        reynolds = 4 * 0.05 / (np.pi * 0.006 * viscosity)
        turbulent = gnielinski(np.maximum(reynolds, 2300), viscosity * 2000 / 0.14)
        nusselt = 3.657 + np.interp(reynolds, [2300, 3000], [0, 1]) * (turbulent - 3.657)
        return perimeter * nusselt * 0.14 / 0.006 * (passage["wall_mean"] - bulk) / 100

    outlet = solve_ivp(warming, (0, 2), [300.0], rtol=1e-8).y[0, -1]
    assert passage["outlet_temperature"] - 300 == pytest.approx(outlet - 300, rel=0.01)
    assert any("partly in the transitional range" in warning for warning in result.summary["warnings"])


def test_a_holes_own_shape_sets_its_diameter(solve):
    passage = solve(TUBE, "holes.bore={rectangle = [[-3, -1], [3, 1]]}", "mesh.size=0.5").summary["passages"]["p"]
    assert passage["hydraulic_diameter"] == pytest.approx(0.003)
    assert passage["reynolds"] == pytest.approx(0.005 * 0.003 / (12e-6 * 3e-5))


def test_a_ring_passage_takes_the_whole_rings_heat(solve):
    heated = 'boundaries.outside={on = "tube", flux = 1e4}', ("passages.p.length", None), "mesh.size=0.4"
    moved = "geometry=axisymmetric", "regions.tube.move=[50, 0]", "holes.bore.move=[50, 0]"
    passage = solve(TUBE, *heated, *moved).summary["passages"]["p"]
    assert passage["outlet_temperature"] - 500 == pytest.approx(1e4 * 4 * np.pi**2 * 0.05 * 0.006 / 5, rel=1e-3)
    assert passage["pressure_drop"] == pytest.approx(passage["pressure_gradient"] * 0.1 * np.pi)


CIRCUIT = """
units.length = "mm"
materials.steel = { conductivity = 20, density = 8000, specific_heat = 500 }
fluids.air = { density = "7e3 / T", specific_heat = "500 + T + 300*sin(T/40)", conductivity = 0.05, viscosity = 3e-5 }
regions.plate = { material = "steel", rectangle = [[0, 0], [40, 10]], initial_temperature = 500 }
holes.a.circle = { center = [6, 5], radius = 2 }
holes.b.rectangle = [[12, 3], [20, 7]]
boundaries.gas = { on = "plate.top", flux = 1e6 }
mesh.size = 1

[channels.slot]
fluid = "air"
start = [19, 5]
end = [41, 5]
width = 1
fed_by = "second"
cells = [30, 40]

[passages]
second = { on = "b", fluid = "air", length = 50, fed_by = "first" }
first = { on = "a", fluid = "air", length = 40, mass_flow = 0.01, inlet_temperature = 500 }
"""


def gain(low, high):
    return quad(lambda T: 500 + T + 300 * np.sin(T / 40), low, high)[0]


def test_energy_closes_round_a_circuit_whose_heat_capacity_varies(solve):
    summary = solve(CIRCUIT, "passages.first.length=50").summary
    slot, (second, first) = summary["channels"]["slot"], summary["passages"].values()
    assert slot["mass_flow"] == pytest.approx(0.01 / 0.05)
    assert 0.01 * gain(500, slot["outlet_temperature"]) == pytest.approx(1e6 * 0.04 * 0.05, rel=3e-6)
    assert 0.01 * gain(500, first["outlet_temperature"]) == pytest.approx(first["heat"] * 0.05, rel=3e-6)
    assert second["inlet_temperature"] == pytest.approx(first["outlet_temperature"])
    assert slot["inlet_temperature"] == pytest.approx(second["outlet_temperature"])
    assert summary["heat_balance"] < 1e-6


def test_a_fed_channel_is_one_that_is_given_its_feeders_outlet(solve):
    fed = solve(CIRCUIT, "channels.slot.mean_velocity=10").summary
    outlet = fed["passages"]["second"]["outlet_temperature"]
    given = ("channels.slot.fed_by", None), f"channels.slot.inlet_temperature={outlet}"
    alone = solve(CIRCUIT, "channels.slot.mean_velocity=10", *given).summary
    assert fed["channels"]["slot"]["mass_flow"] == pytest.approx(7000 / outlet * 10 * 1e-3)
    assert fed["temperature"]["max"] == pytest.approx(alone["temperature"]["max"], abs=0.05)


@pytest.mark.slow
def test_a_circuit_in_time_conserves_energy_and_settles_to_its_steady_state(solve):
    coarse = "mesh.size=2", "channels.slot.cells=[12, 20]"
    settled = solve(CIRCUIT, *coarse, "time={end = 400, step = 20, outputs = []}").summary
    steady = solve(CIRCUIT, *coarse).summary
    assert settled["temperature"]["max"] == pytest.approx(steady["temperature"]["max"], abs=0.02)
    assert settled["heat_balance"] < 1e-6


def test_a_passage_follows_an_inlet_that_changes_in_time(solve):
    """A tube that conducts so well that it has one temperature, and coolant that steps by 100 K."""
    lumped = "materials.steel={conductivity = 1e6, density = 8000, specific_heat = 500}", ("boundaries", None)
    start = "regions.tube.initial_temperature=500", "passages.p.inlet_temperature=where(t < 5, 500, 600)"
    summary = solve(TUBE, *lumped, *start, "mesh.size=0.4", "time={end = 35, outputs = []}").summary
    units = np.pi * gnielinski(reynolds_of(0.005), 0.75) * 0.04 * 0.3 / 5
    rate = 5 * (1 - np.exp(-units)) / 0.3 / (4e6 * np.pi * 27e-6)
    assert summary["temperature"]["mean"] == pytest.approx(600 - 100 * np.exp(-30 * rate), abs=0.05)


def test_channels_feed_one_another_with_no_solid(solve):
    case = """
        fluids.water = { density = 1000, specific_heat = 4000, conductivity = 0.6, viscosity = 1e-3 }
        channels.b = { fluid = "water", start = [0, 1], end = [1, 1], width = 0.002, fed_by = "a", walls.flux = 1e3 }
        [channels.a]
        fluid = "water"
        start = [0, 0]
        end = [1, 0]
        width = 0.001
        mass_flow = 0.1
        inlet_temperature = 300
        walls.left.flux = 4e3
    """
    assert solve(case).summary["channels"]["b"]["outlet_temperature"] == pytest.approx(315)
    assert solve(case, "channels.b.mass_flow=0.05").summary["channels"]["b"]["outlet_temperature"] == pytest.approx(320)


def test_a_channel_that_touches_no_solid_can_feed_a_passage(solve):
    heater = 'channels.heater={fluid = "air", start = [0, 50], end = [100, 50], width = 2, mass_flow = 0.02}'
    changes = "channels.heater.inlet_temperature=400", "channels.heater.walls.flux=1e4", "mesh.size=0.5"
    fed = 'passages.p={on = "bore", fluid = "air", length = 300, fed_by = "heater"}'
    passage = solve(TUBE, heater, *changes, fed).summary["passages"]["p"]
    assert passage["inlet_temperature"] == pytest.approx(500)
    assert passage["mass_flow"] == pytest.approx(0.006)


@pytest.mark.parametrize("effectiveness", ["0.3", "0.3 + 0 * s", '{of = "x", table = [[-9, 0.3], [9, 0.3]]}'])
def test_a_film_lowers_the_gas_that_the_wall_sees(solve, effectiveness):
    gas = 'boundaries.outside={on = "tube", resistance = 1e-4, convection = {h = 800, temperature = 1500}}'
    film = "boundaries.outside.convection.film.temperature=600", "passages.p.nusselt=100"
    summary = solve(
        TUBE, *KNOWN, gas, *film, f"boundaries.outside.convection.film.effectiveness={effectiveness}"
    ).summary
    inside, outside = WALL + 1 / (4 * np.pi), (1 / 800 + 1e-4) / (0.012 * np.pi)
    metal = 500 + (1500 - 0.3 * 900 - 500) * inside / (inside + outside)
    cooling = summary["boundaries"]["outside"]["cooling_effectiveness"]
    assert cooling["mean"] == pytest.approx((1500 - metal) / 1000, abs=3e-4)
    assert cooling["mean"] - 3e-4 < cooling["worst"] <= cooling["mean"]


def test_cooling_effectiveness_is_that_of_the_metal_under_a_meshed_coating(solve):
    coat = (
        "materials.ceramic.conductivity=1",
        'regions.c={material = "ceramic", coating = {on = "tube", thickness = 0.3}}',
    )
    gas = 'boundaries.outside={on = "c", convection = {h = "800 + 100 * x", temperature = 1500}}'
    summary = solve(TUBE, *KNOWN, *coat, gas).summary
    cooling = summary["boundaries"]["outside"]["cooling_effectiveness"]
    assert cooling["worst"] == pytest.approx((1500 - summary["regions"]["tube"]["max"]) / 1000, abs=1e-4)
    assert cooling["worst_at"] == pytest.approx([0.0063, 0], abs=2e-4)


def test_a_circuits_files_agree_with_its_summary(solve, tmp_path):
    result = solve(CIRCUIT, "probes.inside=[6, 5]")
    result.save(tmp_path / "out")
    first, rows = (
        result.summary["passages"]["first"],
        np.genfromtxt(tmp_path / "out/passage-first.csv", delimiter=",", names=True),
    )
    assert rows["flux"] @ rows["area"] == pytest.approx(first["heat"])
    assert result.summary["probes"]["inside"] == first["bulk_temperature"]
    filled = meshio.read(tmp_path / "out" / "passage-first.vtu")
    np.testing.assert_allclose(filled.point_data["temperature"], first["bulk_temperature"])
    assert "passage-first.vtu" in (tmp_path / "out" / "result.pvd").read_text()
    assert (tmp_path / "out" / "circuit.png").exists()
