"""From a case's passages to those of the solvers, in SI."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cht.arrays import Floats
from cht.case.preparing.fields import Fields, Site
from cht.case.preparing.scope import Scope
from cht.errors import InputError, blame, suggest
from cht.fluid import Passage
from cht.geometry import Section, Shape
from cht.geometry.section import refuse_unexposed
from cht.properties.phase import Medium
from cht.properties.pipes import CORRELATIONS

_LEAST_METAL = 0.8
"""A hole whose outline is less than this share of metal is probably not one duct."""


def make_passage(scope: Scope, fields: Fields, section: Section, fluid: Medium, name: str) -> Passage:
    given, key = scope.case.passages[name], f"passages.{name}"
    if name in scope.case.channels:
        raise InputError("a channel has this name too. Rename one, so that `fed_by` can tell them apart.", key)
    shape = _hole(fields, section, given.on, f"{key}.on")
    length = None if given.length is None else scope.length(given.length, f"{key}.length")
    if scope.case.geometry == "axisymmetric":
        ring = _ring(section, shape, f"{key}.on")
        if length is not None and abs(length / ring - 1) > 0.05:
            fields.warnings.append(
                f"{key}: in an axisymmetric case the coolant flows round the ring, which is "
                f"{scope.units.write_length(ring)} long, and takes all its heat. `length` sets only the pressure drop."
            )
        length = length or (ring if given.bulk_temperature is None else None)
    supply: dict[str, Any] = {
        quantity: fields.temperature(value, f"{key}.{quantity}", Site("passage", name))
        for quantity in ("bulk_temperature", "inlet_temperature")
        if (value := getattr(given, quantity)) is not None
    }
    with blame(key):
        return Passage(
            on=given.on,
            shape=shape,
            fluid=fluid,
            mass_flow=None if given.mass_flow is None else scope.positive(given.mass_flow, f"{key}.mass_flow"),
            fed_by=given.fed_by,
            length=length,
            nusselt=_nusselt(scope, given.nusselt, f"{key}.nusselt"),
            enhancement=scope.positive(given.enhancement, f"{key}.enhancement"),
            **supply,
        )


def _hole(fields: Fields, section: Section, on: str, key: str) -> Shape:
    if on not in section.bores:
        raise InputError(
            f"a passage flows through one whole hole, and none is '{on}'. {suggest(on, section.bores)}", key
        )
    metal = sum(edge.curve.length for edge in section.edges if on in edge.names)
    if not metal and section.layers:
        raise InputError(
            f"no part of '{on}' is exposed. A passage needs a bare hole: draw a lining as a region round it.", key
        )
    refuse_unexposed(on, section.names, metal > 0, key)
    if (share := metal / section.bores[on].perimeter) < _LEAST_METAL:
        fields.warnings.append(
            f"{key}: only {share:.0%} of the outline of '{on}' is bare solid, but h comes from the whole hole's area "
            "and perimeter."
        )
    return section.bores[on]


def _ring(section: Section, shape: Shape, key: str) -> float:
    if shape.polygon.bounds[0] <= section.tolerance:
        raise InputError(
            "a passage flows round the ring, and this hole reaches the axis. For flow along the axis, use a channel.",
            key,
        )
    return 2 * np.pi * shape.polygon.centroid.x


def _nusselt(scope: Scope, given: float | str, key: str) -> str | Callable[[Floats, Floats], Floats]:
    if given in CORRELATIONS:
        return str(given)
    if isinstance(given, str) and (nearest := suggest(given, CORRELATIONS)).startswith("Did"):
        raise InputError(f"'{given}' is neither a correlation nor a formula in Re and Pr. {nearest}", key)
    formula, parameters = scope.formula(str(given), key, ["Re", "Pr"])
    return lambda reynolds, prandtl: formula({**parameters, "Re": reynolds, "Pr": prandtl})
