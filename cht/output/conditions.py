"""A case's conditions in words, with the values as the user wrote them."""

import re
from dataclasses import replace

from cht.case import model
from cht.case.model.data import as_data, leaves
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import Setup
from cht.geometry.tracks import Perimeter

_LONGEST_FORMULA = 32
_NAMING = frozenset({"on", "table", "column", "trace"})
"""Keys whose text is a name, and no formula."""


def describe(wall: model.Wall, units: UnitSystem) -> str:
    """Of a boundary, or of a channel's free wall."""

    def degrees(given: float | str | model.Table) -> str:
        return _value(given, units.temperature)

    parts = []
    if wall.temperature is not None:
        parts.append(f"held at {degrees(wall.temperature)}")
    if wall.flux is not None:
        parts.append(f"flux of {_value(wall.flux, 'W/m²')}")
    if (convection := wall.convection) is not None:
        film = "" if convection.film is None else ", under a film"
        parts.append(f"convection from {degrees(convection.temperature)}, h = {_value(convection.h, 'W/m²K')}{film}")
    if isinstance(wall, model.Boundary):
        if (radiation := wall.radiation) is not None:
            parts.append(f"radiation from {degrees(radiation.temperature)}, emissivity {_value(radiation.emissivity)}")
        if (air := wall.air_cooling) is not None:
            parts.append(f"air at {_value(air.velocity, 'm/s')} and {degrees(air.temperature)}")
        if (engine := wall.engine) is not None:
            parts.append(f"an engine's gas at {_value(engine.rpm, 'rpm')}, by {engine.correlation.capitalize()}")
        if wall.resistance is not None:
            parts.append(f"through {_value(wall.resistance, 'm²K/W')}")
    return "; ".join(parts)


def describe_region(setup: Setup, name: str) -> str:
    given, material = setup.case.regions.get(name), setup.regions[name].made_of
    if given is None or given.source is None:
        return material
    return f"{material}, with a source of {_value(given.source, 'W/m³')}"


def ruler_in_use(setup: Setup, boundary: str) -> Perimeter | None:
    """What measures s all round, if the boundary lies on one shape and has a value that depends on s."""
    rulers, keys = setup.surfaces[boundary].site.rulers, as_data(setup.case.boundaries[boundary])
    texts = (value for path, value in leaves(keys) if isinstance(value, str) and _NAMING.isdisjoint(path))
    if len(rulers) == 1 and isinstance(rulers[0], Perimeter) and any(re.search(r"\bs\b", text) for text in texts):
        return replace(rulers[0], chosen=())
    return None


def describe_contact(contact: model.Contact) -> str:
    return f"{_value(contact.resistance, 'm²K/W')} between {' and '.join(contact.between)}"


def _value(given: float | str | model.Table, unit: str = "") -> str:
    if isinstance(given, model.Table):
        return f"a table of {given.of}"
    if isinstance(given, str):
        text = " ".join(given.split())
        return f"[{text if len(text) <= _LONGEST_FORMULA else text[: _LONGEST_FORMULA - 3] + '...'}] {unit}".rstrip()
    return f"{given:g} {unit}".rstrip()
