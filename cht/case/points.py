"""Probes and measurements: places where the user wants the temperature."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.case.scope import Scope
from cht.case.tables import read_columns
from cht.errors import InputError
from cht.fluid import Duct, DuctSolution
from cht.geometry import Section
from cht.mesh.locate import interpolation
from cht.solid import SolidSolution

# How far outside a point may lie and still count as on the wall, as a share of the size of what it is on.
_PROBE_SLACK = 1e-3
_MEASUREMENT_SLACK = 5e-3


@dataclass(frozen=True, eq=False)
class Measured:
    """Points (n, 2) in m, and the temperatures measured there in K."""

    points: Floats
    temperature: Floats


def make_probes(scope: Scope, section: Section | None, ducts: Mapping[str, Duct]) -> dict[str, Floats]:
    probes = {name: np.array(scope.point(point, f"probes.{name}")) for name, point in scope.case.probes.items()}
    refuse_outside(
        section, ducts, {f"probes.{name}": at[None] for name, at in probes.items()}, scope.units.write_length
    )
    return probes


def make_measurements(scope: Scope, section: Section | None, ducts: Mapping[str, Duct]) -> dict[str, Measured]:
    found = {}
    for name, given in scope.case.measurements.items():
        points, values = read_columns(scope, given, "xy", key := f"measurements.{name}")
        found[name] = Measured(points * scope.units.metres, values + scope.units.zero)
        refuse_outside(section, ducts, {key: found[name].points}, scope.units.write_length, _MEASUREMENT_SLACK)
    return found


def refuse_outside(
    section: Section | None,
    ducts: Mapping[str, Duct],
    groups: Mapping[str, Floats],
    write_length: Callable[[float], str],
    slack: float = _PROBE_SLACK,
) -> None:
    if not groups:
        return
    points = np.concatenate(list(groups.values()))
    keys = [key for key, group in groups.items() for _ in group]
    gaps = [(_distance(duct, points), 10 * slack * duct.width) for duct in ducts.values()]
    gaps += [] if section is None else [(section.distance(points), slack * section.extent)]
    if len(outside := np.flatnonzero(np.all([gap > allowed for gap, allowed in gaps], axis=0))):
        nearest = write_length(min(gap[outside[0]] for gap, _ in gaps))
        message = f"the point {{at}} is {nearest} outside the solid and the coolant. Move it in, or on to a wall."
        raise InputError(message, keys[outside[0]], points[outside[0]])


def _distance(duct: Duct, points: Floats) -> Floats:
    along, across = duct.to_duct(points)
    beyond = np.abs([along - duct.length / 2, across]) - [[duct.length / 2], [duct.width / 2]]
    return np.asarray(np.hypot(*np.maximum(beyond, 0)))


def temperature_at(solid: SolidSolution | None, ducts: Mapping[str, DuctSolution], points: Floats) -> Floats:
    """Each point reads the solid or the coolant that it is in, or else nearest to. On a shared wall, the solid."""
    values, gaps = [], []
    if solid is not None:
        matrix, distance = interpolation(solid.mesh, points)
        values.append(matrix @ solid.temperature)
        gaps.append(distance)
    for duct in ducts.values():
        values.append(duct.temperature_at(*duct.duct.to_duct(points)))
        gaps.append(_distance(duct.duct, points) + 1e-6 * duct.duct.width)
    return np.asarray(np.array(values)[np.argmin(gaps, axis=0), np.arange(len(points))])
