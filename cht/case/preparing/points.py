"""Probes and measurements: places where the user wants the temperature."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from cht.arrays import Floats, norm
from cht.case.preparing.columns import read_measurements
from cht.case.preparing.scope import Scope
from cht.coupling import Conjugate
from cht.errors import InputError
from cht.fluid import Duct, DuctSolution
from cht.fluid.circuit import Member
from cht.geometry import Section
from cht.geometry.curves import segments
from cht.mesh import Mesh
from cht.mesh.locate import interpolation

# How far outside a point may lie and still count as on the wall, as a share of the size of what it is on.
_PROBE_SLACK = 1e-3
_MEASUREMENT_SLACK = 5e-3
_WALL_SLACK = 0.03


@dataclass(frozen=True, eq=False)
class Measured:
    """Points (n, 2) in m, and the temperatures measured there in K: at these `times`, or else at the end.

    `noise` is the standard deviation of a reading, in K.
    """

    points: Floats
    temperature: Floats
    times: Floats | None = None
    noise: float | None = None


def make_probes(scope: Scope, section: Section | None, coolants: Mapping[str, Member]) -> dict[str, Floats]:
    probes = {name: np.array(scope.point(point, f"probes.{name}")) for name, point in scope.case.probes.items()}
    refuse_outside(
        section, coolants, {f"probes.{name}": at[None] for name, at in probes.items()}, scope.units.write_length
    )
    return probes


def make_measurements(
    scope: Scope, section: Section | None, coolants: Mapping[str, Member], end: float | None
) -> dict[str, Measured]:
    found = {}
    for name, given in scope.case.measurements.items():
        points, values, times = read_measurements(scope, given, key := f"measurements.{name}")
        if times is not None and end is None and np.ptp(times) > 0:
            raise InputError("it has several times t, but the case is steady. Add [time], or keep one instant.", key)
        if times is not None and end is not None and not 0 <= times.min() <= times.max() <= end * (1 + 1e-9):
            raise InputError(
                f"its times go from {times.min():g} to {times.max():g} s, and the run from 0 to {end:g}. "
                "Raise time.end, or remove the rows outside.",
                key,
            )
        if times is None and end is not None and len(np.unique(points, axis=0)) < len(points):
            raise InputError("it has several readings at one place, and no times. Name that column t, in seconds.", key)
        times = None if end is None or times is None else np.minimum(times, end)
        noise = None if given.noise is None else scope.positive(given.noise, f"{key}.noise")
        found[name] = Measured(points * scope.units.metres, scope.units.kelvin(values, key), times, noise)
        refuse_outside(section, coolants, {key: found[name].points}, scope.units.write_length, _MEASUREMENT_SLACK)
    return found


def refuse_outside(
    section: Section | None,
    coolants: Mapping[str, Member],
    groups: Mapping[str, Floats],
    write_length: Callable[[float], str],
    slack: float = _PROBE_SLACK,
) -> None:
    if not groups:
        return
    points = np.concatenate(list(groups.values()))
    keys = [key for key, group in groups.items() for _ in group]
    gaps = [(_distance(c, points), 10 * slack * c.width if isinstance(c, Duct) else 0.0) for c in coolants.values()]
    gaps += [] if section is None else [(section.distance(points), slack * section.extent)]
    if len(outside := np.flatnonzero(np.all([gap > allowed for gap, allowed in gaps], axis=0))):
        nearest = write_length(min(gap[outside[0]] for gap, _ in gaps))
        message = f"the point {{at}} is {nearest} outside the solid and the coolant. Move it in, or on to a wall."
        raise InputError(message, keys[outside[0]], points[outside[0]])


def _distance(coolant: Member, points: Floats) -> Floats:
    if not isinstance(coolant, Duct):
        return np.asarray(shapely.distance(coolant.shape.polygon, shapely.points(points)))
    along, across = coolant.to_duct(points)
    nearest = np.clip(along, 0, coolant.length), np.clip(across, coolant.offset("right"), coolant.offset("left"))
    return np.asarray(np.hypot(along - nearest[0], across - nearest[1]))


class Gauge:
    """Reads the temperature at fixed points, from any solution on the same mesh and grids.

    Each point reads the solid or the coolant that it is in, or else nearest to. On a shared wall, the solid.
    """

    def __init__(
        self, points: Floats, section: Section | None, mesh: Mesh | None, coolants: Mapping[str, Member]
    ) -> None:
        self._points, gaps = points, []
        if section is not None and mesh is not None:
            self._matrix, distance = interpolation(mesh, _follow_chords(points, section, mesh))
            gaps.append(distance)
        for coolant in coolants.values():
            if isinstance(coolant, Duct):
                gaps.append(_distance(coolant, points) + 1e-6 * coolant.width)
            else:
                # A passage has one temperature, far from its wall's, so the wall takes points that only just miss it.
                margin = _WALL_SLACK * coolant.hydraulic_diameter
                gaps.append(_distance(coolant, points) + margin * (gaps[0] < margin))
        self._names, self._nearest = list(coolants), (np.argmin(gaps, axis=0), np.arange(len(points)))

    def __call__(self, found: Conjugate) -> Floats:
        values = [] if found.solid is None else [self._matrix @ found.solid.temperature]
        for coolant in map(found.coolants.__getitem__, self._names):
            if isinstance(coolant, DuctSolution):
                values.append(coolant.temperature_at(*coolant.duct.to_duct(self._points)))
            else:
                values.append(np.full(len(self._points), coolant.bulk_temperature))
        return np.asarray(np.array(values)[self._nearest])


def _follow_chords(points: Floats, section: Section, mesh: Mesh) -> Floats:
    """Move points in a coating with it, from its true curves to the mesh's chords.

    The gradient across a coating is so steep that the few microns between the two would be worth kelvins.
    """
    moved = points.copy()
    for layer in section.layers.values() if len(points) else ():
        if not len(near := np.flatnonzero(layer.heights(points) < 1.01)):
            continue
        ends = mesh.points[mesh.joints]
        ends = ends[(layer.heights(ends.reshape(-1, 2)) < 0.01).reshape(-1, 2).all(axis=1)]
        if len(ends):
            feet = shapely.points(layer.base.project(points[near])[2])
            chords = segments(ends[:, 0], ends[:, 1])
            chords = chords[shapely.STRtree(chords).nearest(feet)]
            ways = shapely.get_coordinates(shapely.shortest_line(feet, chords))
            shift = ways[1::2] - ways[::2]
            moved[near] = points[near] + shift * (norm(shift) < 0.1 * shapely.length(chords))[:, None]
    return moved
