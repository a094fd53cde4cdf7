"""With no mesh given, the answer is within 0.15 % of the span, even where geometry gives no hint of what is needed."""

import numpy as np
import pytest
from scipy.special import erf

PROMISE = 1.5e-3
COLD_BOTTOM = 'boundaries.cold={on = "plate.bottom", temperature = 300}'
PLUG_DUCT = """
fluids.any = { density = 1, specific_heat = 1, conductivity = 1, viscosity = 1 }
channels.duct = { fluid = "any", start = [0, 0], width = 1, flow = "plug" }
"""


def test_a_narrow_flame(plate):
    width, n = 2e-4, np.arange(1, 4000)
    wave = n * np.pi / 0.04
    modes = 2 * np.cos(wave * 0.02) ** 2 * np.exp(-((wave * width / 2) ** 2)) * np.tanh(wave * 0.01) / wave
    rise = 1e6 * width * np.sqrt(np.pi) / (20 * 0.04) * (0.01 + modes.sum())
    summary = plate(COLD_BOTTOM, 'boundaries.hot={on = "plate.top", flux = "1e6 * exp(-((x - 20) / 0.2)^2)"}').summary
    assert summary["temperature"]["max"] - 300 == pytest.approx(rise, rel=PROMISE)
    assert summary["warnings"] == []


def test_a_small_source_in_the_middle_of_a_disc(solve):
    summary = solve(
        """
        materials.any.conductivity = 1
        regions.disc.material = "any"
        regions.disc.circle = { center = [0, 0], radius = 1 }
        regions.disc.source = "where(x^2 + y^2 < 0.03^2, 1e5, 0)"
        boundaries.rim = { on = "disc", temperature = 300 }
        """
    ).summary
    assert summary["temperature"]["max"] - 300 == pytest.approx(90 * (0.25 - np.log(0.03) / 2), rel=PROMISE)


def test_a_long_fin_that_cools_near_its_root(plate):
    summary = plate(
        "regions.plate.rectangle=[[0, 0], [400, 1]]",
        'boundaries.root={on = "plate.left", temperature = 400}',
        'boundaries.air={on = "plate", convection = {h = 40, temperature = 300}}',
    ).summary
    assert summary["boundaries"]["root"]["heat_in"] == pytest.approx(100 * np.sqrt(2 * 40 * 20 * 1e-3), rel=PROMISE)


def test_a_jump_in_held_temperature_is_solved_round_and_reported(plate):
    result = plate(
        "regions.plate.rectangle=[[0, 0], [10, 10]]",
        'boundaries.cold={on = "plate", temperature = 300}',
        'boundaries.hot={on = "plate.top", temperature = 400}',
    )
    assert result.temperature_at([0.005, 0.005]) == pytest.approx(325, abs=0.02)
    [warning] = result.summary["warnings"]
    assert "jumps at" in warning


def test_a_wall_temperature_that_swings_along_a_channel(solve):
    result = solve(
        PLUG_DUCT,
        "channels.duct.end=[60, 0]",
        "channels.duct.mean_velocity=20",
        "channels.duct.inlet_temperature=300",
        'channels.duct.walls={ temperature = "300 + 50 * cos(2 * x)" }',
    )
    x = np.linspace(30, 55, 200)
    exact = 300 + 50 * (np.exp(2j * x) / np.cosh(np.sqrt(4 + 40j) / 2)).real
    np.testing.assert_allclose(result.temperature_at(np.column_stack([x, 0 * x])), exact, atol=100 * PROMISE, rtol=0)


def test_a_mesh_that_the_user_chose_is_kept_and_judged(plate):
    summary = plate(COLD_BOTTOM, "regions.plate.source=1e7", "mesh.size=3").summary
    assert summary["mesh"]["nodes"] < 150
    assert "Use a smaller mesh size" in summary["warnings"][0]


def test_a_heater_far_narrower_than_an_edge_is_found(plate):
    heater = 'boundaries.hot={on = "plate.top", flux = "1e3 + where(abs(x - 13.37) < 0.005, 1e7, 0)"}'
    assert plate(COLD_BOTTOM, heater).summary["boundaries"]["hot"]["heat_in"] == pytest.approx(140, rel=1e-3)


def test_a_small_round_source_keeps_the_area_that_chords_would_cut_off(plate):
    wire = 'regions.wire={material = "steel", circle = {center = [20, 5], radius = 1}, source = 1e8}'
    heat = plate(COLD_BOTTOM, wire).summary["boundaries"]["cold"]["heat_in"]
    assert heat == pytest.approx(-100 * np.pi, rel=PROMISE / 3)


def test_a_step_in_the_inlet_temperature_spreads_as_an_error_function(solve):
    result = solve(
        PLUG_DUCT,
        "channels.duct.end=[40, 0]",
        "channels.duct.mean_velocity=3000",
        'channels.duct.inlet_temperature="where(y > 0.17, 400, 300)"',
        "channels.duct.walls={ flux = 0 }",
    )
    x, y = (grid.ravel() for grid in np.meshgrid([0.3, 1, 5], np.linspace(0.1, 0.24, 50)))
    exact = 350 + 50 * erf((y - 0.17) / np.sqrt(4 * x / 3000))
    np.testing.assert_allclose(result.temperature_at(np.column_stack([x, y])), exact, atol=100 * PROMISE, rtol=0)


def test_the_corner_where_coolant_first_meets_the_solid_is_converged(cooled):
    below = ("channels.duct.start=[-20, -0.5]", "channels.duct.end=[42, -0.5]", "channels.duct.mean_velocity=0.5")
    default = cooled(*below, ("mesh", None), ("channels.duct.cells", None)).summary["temperature"]
    fine = cooled(*below, "mesh.size=0.2", "channels.duct.cells=[800, 120]").summary["temperature"]
    assert default["min"] == pytest.approx(fine["min"], abs=PROMISE * (fine["max"] - 300))


def test_a_lid_that_nothing_heats_is_no_heated_wall(cooled):
    summary = cooled(
        "regions.plate.rectangle=[[0, 3], [40, 5]]",
        "materials.steel.conductivity=0.5",
        'boundaries.hot={on = "plate.top", flux = 1e3}',
        "channels.duct.mean_velocity=0.005",
        ("channels.duct.cells", None),
    ).summary
    assert summary["channels"]["duct"]["nusselt_downstream"] == pytest.approx(70 / 13, rel=2e-3)


def test_the_error_estimate_is_the_true_bow_of_a_parabola(plate):
    held = 'boundaries.ends={on = ["plate.left", "plate.right"], temperature = 300}'
    result = plate(held, "regions.plate.source=160", "mesh.size=2")
    mesh = result.solid.mesh
    spans = np.diff(mesh.points[mesh.half_edges], axis=1)[:, 0, 0]
    assert result.summary["mesh"]["estimated_error"] == pytest.approx((spans**2).max(), rel=0.25)


def test_the_grid_is_refined_where_water_first_meets_a_wall(solve):
    case = """
        geometry = "axisymmetric"
        units.length = "mm"
        materials.steel.conductivity = 15
        fluids.water = { density = 1000, specific_heat = 4180, conductivity = 0.6, viscosity = 1e-3 }
        regions.tube = { material = "steel", rectangle = [[5, 100], [7, 500]] }
        boundaries.outside = { on = "tube.right", temperature = 300 }
        [channels.pipe]
        fluid = "water"
        start = [0, 0]
        end = [0, 500]
        width = 10
        mean_velocity = 1
        inlet_temperature = 360
    """
    default, fine = solve(case), solve(case, "channels.pipe.cells=[900, 80]")
    assert default.summary["temperature"]["max"] == pytest.approx(fine.summary["temperature"]["max"], abs=2.5e-3 * 60)
