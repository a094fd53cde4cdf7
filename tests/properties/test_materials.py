import numpy as np
import pytest
from exact.solids import bar, run

from cht.properties import library
from cht.values import Samples, as_field


@pytest.mark.parametrize("name", library())
def test_each_entry_is_sourced_and_obeys_the_physics_of_solids(name):
    entry = library()[name]
    for rows in (entry.conductivity, entry.specific_heat):
        assert not isinstance(rows, list) or (np.diff(np.array(rows)[:, 0]) > 0).all()
    for quantity in ("conductivity", "density", "specific heat", "limit"):
        assert any(quantity in source.split(":")[0] for source in entry.sources)
    # Dense solids all have about as many atoms in a volume, and each atom holds about 3 k.
    at = Samples.uniform(np.zeros((1, 2)), 300.0)
    assert 2.2e6 < entry.density * as_field(entry.material.specific_heat, "c")(at)[0] < 4.2e6
    assert 350 < entry.max_temperature < 1600


def held(hot, **tables):
    return run(
        units={"length": "mm", "temperature": "C"},
        regions={"bar": bar(10, 2, material="stainless-304")},
        boundaries={"hot": {"on": "bar.left", "temperature": hot}, "cold": {"on": "bar.right", "temperature": 126.85}},
        **{"materials": {}} | tables,
    ).summary


def test_a_built_in_material_stays_in_kelvin_whatever_the_cases_units():
    summary = held(326.85)
    assert summary["boundaries"]["hot"]["heat_in"] == pytest.approx((16.6 + 19.8) / 2 * 200 * 0.2, rel=1e-5)
    assert summary["warnings"] == []


def test_passing_a_limit_or_the_end_of_a_table_is_warned_of():
    beyond, limit = held(1100)["warnings"]
    assert "known only from -73.15 °C to 926.85 °C" in beyond
    assert "above its material's limit of 926.85 °C" in limit


def test_the_cases_own_material_wins():
    summary = held(326.85, materials={"stainless-304": {"conductivity": 1}})
    assert summary["boundaries"]["hot"]["heat_in"] == pytest.approx(40)


def test_a_limit_that_is_passed_only_for_a_moment_is_warned_of():
    summary = run(
        materials={},
        regions={"bar": bar(4, 2, material="aluminium-a356", initial_temperature=300)},
        boundaries={"face": {"on": "bar.left", "temperature": "where(t < 1, 500, 300)"}},
        time={"end": 5},
        mesh={"size": 0.3},
    ).summary
    assert summary["temperature"]["max"] < 301
    assert "reaches 500.00 K" in summary["warnings"][0]
