"""From a case's channels to ducts, in SI."""

from dataclasses import replace
from typing import Any

import numpy as np

from cht.case import model
from cht.case.preparing.conditions import make_condition
from cht.case.preparing.fields import Fields, Site
from cht.case.preparing.scope import Scope
from cht.errors import InputError, blame
from cht.flow import FlowSettings
from cht.fluid import Duct, Ribs
from cht.fluid.duct import RATES, SIDES
from cht.geometry.curves import Line
from cht.geometry.tracks import Track
from cht.properties.phase import Medium


def make_duct(scope: Scope, fields: Fields, fluid: Medium, name: str) -> Duct:
    given, key = scope.case.channels[name], f"channels.{name}"
    along, across = (scope.count(count, f"{key}.cells") for count in given.cells) if given.cells else (0, 0)
    supply: dict[str, Any] = {
        rate: scope.positive(value, f"{key}.{rate}") for rate in RATES if (value := getattr(given, rate)) is not None
    }
    for quantity in ("inlet_temperature", "initial_temperature"):
        if (value := getattr(given, quantity)) is not None:
            supply[quantity] = fields.temperature(value, f"{key}.{quantity}", Site("inlet", name))
    with blame(key):
        duct = Duct(
            fluid=fluid,
            start=scope.point(given.start, f"{key}.start"),
            end=scope.point(given.end, f"{key}.end"),
            width=scope.length(given.width, f"{key}.width"),
            fed_by=given.fed_by,
            axisymmetric=scope.case.geometry == "axisymmetric",
            flow=given.flow,
            inlet=given.inlet,
            cells=(along, across) if given.cells else None,
            scheme=given.scheme,
            ribs=None if given.ribs is None else _ribs(scope, given.ribs, f"{key}.ribs"),
            solver=_solver(scope, given.solver, f"{key}.solver"),
            **supply,
        )

    if duct.flow != "developing" and given.solver.model_fields_set:
        fields.warnings.append(f"{key}.solver has no effect: only a flow that is 'developing' is solved for.")
    walls = {}
    both = given.walls or model.Walls()
    for side, own in zip(SIDES, (both.left, both.right), strict=True):
        wall, wall_key = (both, f"{key}.walls") if own is None else (own, f"{key}.walls.{side}")
        if own is not None and side == duct.axis_side:
            raise InputError("this side of a pipe is its axis. Set `walls` itself, which is the one wall.", wall_key)
        if wall.is_set and side in duct.sides:
            track = Track.along(
                [Line(*duct.to_plane(np.array([0, duct.length]), duct.offset(side)))], [1], closed=False
            )
            walls[side] = make_condition(fields, wall, wall_key, Site(side, name, [track], [track]))
    return replace(duct, walls=walls)


def _ribs(scope: Scope, given: model.Ribs, key: str) -> Ribs:
    return Ribs(
        height=scope.length(given.height, f"{key}.height"),
        width=scope.length(given.width, f"{key}.width"),
        first=scope.length(given.first, f"{key}.first"),
        pitch=None if given.pitch is None else scope.length(given.pitch, f"{key}.pitch"),
        count=scope.count(given.count, f"{key}.count"),
        walls=given.walls,
    )


def _solver(scope: Scope, given: model.Solver, key: str) -> FlowSettings:
    velocity, pressure = (scope.number(factor, f"{key}.relaxation") for factor in given.relaxation)
    most = None if given.max_iterations is None else scope.count(given.max_iterations, f"{key}.max_iterations")
    with blame(key):
        return FlowSettings(given.method, scope.number(given.tolerance, f"{key}.tolerance"), most, (velocity, pressure))
