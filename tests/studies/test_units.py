"""The units that figures and headlines give to dotted keys."""

import pytest
from exact import ROOT

import cht
from cht.studies.units import result_label, varied_unit

CASE = ROOT / "examples/vane/vane.toml"


@pytest.mark.parametrize(
    ("key", "unit"),
    [
        ("channels.slot.end.0", "in"),
        ("time.end", "s"),
        ("mesh.size", "in"),
        ("probes.nose.1", "in"),
        ("channels.slot.mass_flow", "kg/s per m"),
        ("passages.p.mass_flow", "kg/s"),
        ("materials.steel.conductivity.1", "W/m K"),
        ("materials.steel.conductivity.table.0.0", ""),
        ("parameters.width", ""),
        ("parameters.gas_temperature", ""),
        ("boundaries.top", ""),
        ("coupling.relaxation", ""),
    ],
)
def test_a_varied_key_has_the_unit_that_the_case_reads_it_in(key, unit):
    assert varied_unit(key, cht.load(CASE, {"units.length": "in"})) == unit


def test_a_figure_of_a_case_in_celsius_has_celsius_on_both_axes():
    case = cht.load(CASE, {"units.temperature": "C"})
    assert result_label("temperature.max", case) == "temperature.max (°C)"
    assert varied_unit("channels.slot.inlet_temperature", case) == "°C"


def test_a_parameter_has_the_unit_of_the_keys_that_it_stands_for():
    case = cht.load(ROOT / "examples/blade/blade.toml", {"parameters.both": 9, "mesh.size": "both", "time.end": "both"})
    units = [varied_unit(f"parameters.{name}", case) for name in ("flow", "span", "supply", "chord", "both")]
    assert units == ["kg/s", "mm", "K", "", ""]
