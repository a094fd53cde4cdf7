"""Formulas and tables mean what the format says, read back through held temperatures and heat flows."""

import numpy as np
import pytest

import cht

DISC = """
[units]
length = "cm"
temperature = "C"
[materials.any]
conductivity = 1
[regions.disc]
material = "any"
circle = { center = [0, 0], radius = 10 }
[boundaries.rim]
on = "disc"
[mesh]
size = 0.3
"""


def on_rim(result, *degrees):
    angle = np.radians(degrees)
    return result.temperature_at(0.1 * np.column_stack([np.cos(angle), np.sin(angle)])) - 273.15


def test_s_runs_anticlockwise_from_the_leftmost_point(solve):
    result = solve(DISC, "boundaries.rim.temperature=sin(s / 10)")
    np.testing.assert_allclose(on_rim(result, 180, 270, 90), [0, 1, -1], atol=1e-3)


def test_a_table_in_s_may_run_negative_from_an_origin_and_joins_its_ends(solve):
    quarter = 5 * np.pi
    table = f'{{of = "s", table = [[{-quarter}, 10], [0, 50], [{quarter}, 30]]}}'
    result = solve(DISC, f"boundaries.rim.temperature={table}", "boundaries.rim.origin=[0, 99]")
    np.testing.assert_allclose(on_rim(result, 45, 135, 270), [30, 40, 20], atol=0.02)
    assert not any("table" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("points", ["[[0, 0], [40, 0], [40, 10], [0, 10]]", "[[40, 10], [40, 0], [0, 0], [0, 10]]"])
def test_s_does_not_depend_on_the_order_of_the_points(solve, points):
    text = DISC.replace("circle = { center = [0, 0], radius = 10 }", f"polygon = {points}")
    result = solve(text, "boundaries.rim.temperature=min(s, 100 - s)", "mesh.size=1")
    np.testing.assert_allclose(
        result.temperature_at([(0.3, 0), (0.4, 0.05), (0.15, 0.1)]) - 273.15, [30, 45, 25], atol=1e-6
    )


def test_a_side_that_ends_at_the_origin_ends_at_the_full_perimeter(plate):
    result = plate('boundaries.b={on = "plate.left", temperature = "s"}', "mesh.size=1")
    assert (result.summary["boundaries"]["b"]["min"], result.summary["boundaries"]["b"]["max"]) == pytest.approx(
        (90, 100)
    )


def test_xy_data_are_projected_and_joined_in_any_order(solve, write):
    write("T,y,x\n10,0,10.1\n30,0,-9.9\n20,10,0\n", "rim.csv")
    result = solve(DISC, 'boundaries.rim.temperature={of = "xy", table = "rim.csv", column = "T"}')
    np.testing.assert_allclose(on_rim(result, 45, 135, 270, 315), [15, 25, 20, 15], atol=0.02)


def test_xy_data_follow_sides_round_a_corner_and_hold_their_ends(plate):
    table = '{of = "xy", table = [[0, 5, 300], [15, 0, 320]]}'
    result = plate(f'boundaries.b={{on = ["plate.bottom", "plate.left"], temperature = {table}}}', "mesh.size=0.5")
    np.testing.assert_allclose(result.temperature_at([(0, 0.01), (0, 0), (0.03, 0)]), [300, 305, 320], atol=1e-6)
    assert any("end values are held" in warning for warning in result.summary["warnings"])


def test_conductivity_tables_and_formulas_see_celsius(plate, write):
    write("T,k\n100,30\n0,10\n", "k.csv")
    ends = (
        "units.temperature=C",
        'boundaries.a={on = "plate.left", temperature = 100}',
        'boundaries.b={on = "plate.right", temperature = 0}',
    )
    for k in ("10 + T / 5", '{of = "T", table = "k.csv"}'):
        summary = plate(*ends, f"materials.steel.conductivity={k}").summary
        assert summary["boundaries"]["a"]["heat_in"] == pytest.approx(20 * 100 / 4, rel=1e-5)
        assert summary["warnings"] == []


def test_a_table_holds_its_end_value_and_says_so(plate):
    summary = plate(
        'boundaries.a={on = "plate.left", temperature = 500}',
        'boundaries.b={on = "plate.right", temperature = 300}',
        'materials.steel.conductivity={of = "T", table = [[300, 10], [400, 30]]}',
    ).summary
    assert summary["boundaries"]["a"]["heat_in"] == pytest.approx((20 + 30) * 100 / 4, rel=1e-4)
    assert "materials.steel.conductivity: the table covers T from 300 to 400 K" in summary["warnings"][0]


def test_a_repeated_coordinate_makes_a_step(plate):
    step = '{of = "x", table = [[0, 1e4], [13.37, 1e4], [13.37, 0], [40, 0]]}'
    summary = plate(
        f'boundaries.a={{on = "plate.top", flux = {step}}}', 'boundaries.b={on = "plate.bottom", temperature = 300}'
    ).summary
    assert summary["boundaries"]["a"]["heat_in"] == pytest.approx(133.7, rel=1e-5)


def test_parameters_chain_and_reach_shapes(plate):
    summary = plate(
        'parameters={wide = "2 * t", t = 30}',
        'regions.plate.rectangle=[[0, 0], ["wide", 10]]',
        'boundaries.a={on = "plate.top", temperature = "10 * t"}',
    ).summary
    assert summary["boundaries"]["a"]["area"] == pytest.approx(0.06)
    assert summary["temperature"]["mean"] == pytest.approx(300)
    assert summary["insulated_length"] == pytest.approx(0.08)
    assert summary["heat_balance"] < 1e-6


def test_python_objects_make_the_same_case_as_a_file(cooled_file):
    case = cht.Case(
        units=cht.Units(length="mm"),
        materials={"steel": cht.Material(conductivity=20)},
        fluids={
            "water": cht.Fluid(density=1000, specific_heat=4000, conductivity=0.6, viscosity=1e-3, boiling_point=580)
        },
        regions={"plate": cht.Region(material="steel", rectangle=np.array([[0, 0], [40, 10]]))},
        boundaries={"hot": cht.Boundary(on="plate.top", convection=cht.Convection(h=500, temperature=600))},
        channels={
            "duct": cht.Channel(
                fluid="water",
                start=(-2, 4),
                end=(42, 4),
                width=2,
                mean_velocity=0.05,
                inlet_temperature=300,
                cells=(40, 16),
            )
        },
        mesh=cht.Meshing(size=1),
    )
    assert case.model_dump() == cht.load(cooled_file, {"channels.duct.width": 2}).model_dump()


def test_the_three_ways_of_giving_a_flow_agree(solve, cooled_file):
    text = cooled_file.read_text()
    for rate in ("max_velocity = 0.075", "mass_flow = 0.05"):
        channel = solve(text.replace("mean_velocity = 0.05", rate)).summary["channels"]["duct"]
        assert (channel["reynolds"], channel["mass_flow"]) == pytest.approx((100, 0.05))
