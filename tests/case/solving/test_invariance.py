"""The answer belongs to the vane, and not to how it is drawn."""

from functools import cache

import numpy as np
import pytest
from exact import ROOT

import cht
from cht.geometry import read_points

CASE = ROOT / "examples" / "vane" / "vane.toml"


@cache
def original():
    return cht.solve(cht.load(CASE)).summary


def redrawn(place, scale=1.0, **more):
    """The example with every point sent through `place`."""
    case = cht.load(CASE)
    slot, circle = case.channels["slot"], case.holes["A"].circle

    def move(points):
        return (scale * place(np.array(points))).tolist()

    overrides = {
        "regions.blade.profile": move(read_points(case.folder / case.regions["blade"].profile)),
        **{f"holes.{name}.profile": move(read_points(case.folder / case.holes[name].profile)) for name in "BC"},
        "holes.A.circle": {"center": move(circle.center), "radius": scale * circle.radius},
        "channels.slot.start": move(slot.start),
        "channels.slot.end": move(slot.end),
        "channels.slot.width": scale * slot.width,
        **{f"probes.{name}": move(point) for name, point in case.probes.items()},
    }
    return cht.solve(cht.load(CASE, overrides | more)).summary


def assert_same(summary, kelvin, share):
    expected = original()
    for key in ("max", "min", "mean"):
        assert summary["temperature"][key] == pytest.approx(expected["temperature"][key], abs=kelvin)
    assert summary["probes"] == pytest.approx(expected["probes"], abs=kelvin)
    assert summary["boundaries"]["gas"]["heat_in"] == pytest.approx(expected["boundaries"]["gas"]["heat_in"], rel=share)
    for key in ("heat", "outlet_temperature", "pressure_drop", "nusselt_downstream"):
        assert summary["channels"]["slot"][key] == pytest.approx(expected["channels"]["slot"][key], rel=share)


# The mesh is made anew each time, so the tolerance is its own noise: 0.01 % of the span of 1,000 K.
def test_rotated_and_moved():
    turn = np.array([[np.cos(2.2), np.sin(2.2)], [-np.sin(2.2), np.cos(2.2)]])
    assert_same(redrawn(lambda points: points @ turn + (5000, -300)), kelvin=0.1, share=1e-4)


def test_mirrored():
    assert_same(redrawn(lambda points: points * (-1, 1)), kelvin=0.1, share=1e-4)


def test_in_inches_and_celsius():
    in_celsius = {
        "units": {"length": "in", "temperature": "C"},
        "boundaries.gas.convection.temperature": 1600 - 273.15,
        "boundaries.cavities.convection.temperature": 600 - 273.15,
        "channels.slot.inlet_temperature": 600 - 273.15,
    }
    assert_same(redrawn(lambda points: points, 1 / 25.4, **in_celsius), kelvin=0.1, share=1e-4)


def test_a_shape_is_scaled_then_rotated_then_moved(plate):
    summary = plate(
        "regions.plate.scale=0.5",
        "regions.plate.rotate=90",
        "regions.plate.move=[100, 0]",
        "mesh.size=1",
        'boundaries.b={on = "plate", temperature = "300 + x + y"}',
    ).summary
    assert summary["temperature"]["max_at"] == pytest.approx([0.1, 0.02])
    assert summary["temperature"]["min"] == pytest.approx(395)
