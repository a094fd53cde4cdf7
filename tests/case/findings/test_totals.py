"""The solid's mass and the coolant's flow."""

import math

import pytest

HELD = 'boundaries.all={ on = "plate", temperature = 900 }', "mesh.size=2"


def hole(name, x, supply):
    return (
        f"holes.{name}.circle={{ center = [{x}, 7.5], radius = 1 }}",
        f'passages.{name}={{ on = "{name}", fluid = "water", {supply} }}',
    )


def test_a_ring_weighs_what_pappus_says(plate):
    summary = plate(
        *HELD, "geometry=axisymmetric", "regions.plate.move=[10, 0]", "materials.steel.density=7800"
    ).summary
    assert summary["volume"] == pytest.approx(2 * math.pi * 0.03 * 4e-4)
    assert summary["mass"] == summary["regions"]["plate"]["mass"] == pytest.approx(7800 * summary["volume"])


def test_mass_takes_the_density_where_it_is_and_at_room_temperature(plate):
    summary = plate(*HELD, 'materials.steel.density="(1000 + 10 * x) * 293.15 / T"').summary
    assert summary["mass"] == pytest.approx(1200 * 4e-4)


def test_a_region_of_unknown_density_leaves_the_whole_mass_unknown(plate):
    summary = plate(*HELD, 'regions.plug={ material = "copper", rectangle = [[2, 2], [4, 4]] }').summary
    assert summary["regions"]["plug"]["mass"] == pytest.approx(8933 * 4e-6)
    assert summary["mass"] is None


def test_coolant_counts_once_however_far_it_goes(cooled):
    first = hole("a", 10, "mass_flow = 0.02, inlet_temperature = 300, length = 50")
    second = hole("b", 20, 'fed_by = "a", length = 50')
    assert cooled().summary["coolant_flow"] == pytest.approx(0.05)
    assert cooled(*first, *second).summary["coolant_flow"] == pytest.approx(0.02 + 0.05 * 0.05)


def test_flows_per_metre_and_whole_flows_are_not_added_without_a_span(cooled):
    assert cooled(*hole("a", 10, "mass_flow = 0.02, bulk_temperature = 300")).summary["coolant_flow"] is None
