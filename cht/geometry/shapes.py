"""Closed outlines with named sides."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import compress

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from cht.arrays import Floats, Mask, Point, cross, extent, midpoints, norm, to_left
from cht.errors import InputError
from cht.geometry.curves import Circle, Curve, Line, Placement, Reversed

_FARTHEST = 1e10
"""From the origin, in an outline's own sizes."""
_SIZES = 1e-15, 1e15


@dataclass(frozen=True, eq=False)
class Shape:
    """Curves that run anticlockwise, end to end, round one area. `sides` names each, or is "" for no name.

    `others` are further loops that cross neither this nor each other. The area is then what an odd number enclose.
    `aliases`, if there are any, hold further names for each curve.
    """

    curves: tuple[Curve, ...]
    sides: tuple[str, ...]
    others: tuple["Shape", ...] = ()
    aliases: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def loops(self) -> tuple["Shape", ...]:
        return (replace(self, others=()), *self.others) if self.others else (self,)

    @property
    def labels(self) -> list[tuple[str, ...]]:
        """For each curve, its side and then its aliases."""
        return [(side, *more) for side, more in zip(self.sides, self.aliases or [()] * len(self.sides), strict=True)]

    @cached_property
    def polygon(self) -> BaseGeometry:
        if not self.others:
            return shapely.Polygon(np.concatenate([curve.polyline[:-1] for curve in self.curves]))
        depths = sorted(set(self._depths.values()))
        levels = ([loop.polygon for loop in self.loops if self._depths[loop] == depth] for depth in depths)
        return reduce(shapely.symmetric_difference, map(shapely.union_all, levels))

    @cached_property
    def _depths(self) -> dict["Shape", int]:
        """How many others enclose each loop."""
        areas = np.array([loop.polygon for loop in self.loops])
        outer, inner = shapely.STRtree(shapely.point_on_surface(areas)).query(areas, "contains")
        encloses = shapely.area(areas[outer]) > shapely.area(areas[inner])
        return dict(zip(self.loops, np.bincount(inner[encloses], minlength=len(areas)).tolist(), strict=True))

    def lies_inside(self, loop: "Shape") -> bool:
        """Whether the area is on the inside of this one of its loops."""
        return not self.others or self._depths[loop] % 2 == 0

    @property
    def perimeter(self) -> float:
        return sum(curve.length for loop in self.loops for curve in loop.curves)

    @cached_property
    def area(self) -> float:
        """That of the polygon, with the slivers between its chords and the curves."""
        slivers = (
            (1 if self.lies_inside(loop) else -1)
            * curve.curvature(midpoints(curve.stations))
            @ np.diff(curve.stations) ** 3
            for loop in self.loops
            for curve in loop.curves
        )
        return self.polygon.area + float(sum(slivers)) / 12

    def placed(self, scale: float = 1.0, rotate: float = 0.0, move: Point = (0.0, 0.0)) -> "Shape":
        """Scale and then rotate (degrees, anticlockwise) about the origin, and then move."""
        if not scale > 0:
            raise InputError(f"the scale is {scale:g}. Make it above zero.")
        placement = Placement(scale, np.radians(rotate), np.asarray(move, dtype=float))
        refuse_unworkable(np.concatenate([curve.polyline for curve in self.curves]), scale, math.hypot(*move))
        others = tuple(loop.placed(scale, rotate, move) for loop in self.others)
        return replace(self, curves=tuple(curve.placed(placement) for curve in self.curves), others=others)


def refuse_unworkable(points: Floats, scale: float = 1.0, move: float = 0.0) -> None:
    """Raise if floating point cannot hold this outline, once it is scaled and moved so far."""
    size, reach = scale * float(np.ptp(points, axis=0).max()), scale * float(np.abs(points).max()) + move
    if reach > _FARTHEST * size:
        message = (
            "it is {length} across and {length} from the origin, so its shape is lost in rounding. Move it nearer."
        )
        raise InputError(message, lengths=(size, reach))
    if not _SIZES[0] < size < _SIZES[1]:
        raise InputError("it is {length} across. Check its numbers, its scale and the units.", lengths=(size,))


def rectangle(corner: Point, opposite: Point) -> Shape:
    """A rectangle with sides `left`, `right`, `bottom` and `top`."""
    (x0, x1), (y0, y1) = sorted((corner[0], opposite[0])), sorted((corner[1], opposite[1]))
    if x0 == x1 or y0 == y1:
        raise InputError(f"the rectangle measures {x1 - x0:g} by {y1 - y0:g}. Give two opposite corners.")
    return polygon([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], ["bottom", "right", "top", "left"])


def circle(center: Point, radius: float) -> Shape:
    if not 0 < radius < _SIZES[1]:
        raise InputError(f"the radius is {radius:g}. Make it above zero, and of a real part's size.")
    return Shape((Circle(np.asarray(center, dtype=float), radius),), ("",))


def strip(start: Point, end: Point, width: float) -> Shape:
    """The rectangle round a centre line, with sides `inlet`, `outlet`, and `left` and `right` as seen from `start`."""
    a, b = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
    aside = to_left(b - a) * (width / 2 / norm(b - a))
    return polygon([a - aside, b - aside, b + aside, a + aside], ["right", "outlet", "left", "inlet"])


def polygon(points: ArrayLike, edges: Sequence[str] | None = None) -> Shape:
    """Straight edges through the points, in either direction. `edges[i]` names the edge from point i to the next."""
    given = as_points(points)
    distinct = distinct_points(given)
    corners = given[distinct]
    if edges is None:
        names = [""] * len(corners)
    elif len(edges) == len(corners):
        names = list(edges)
    elif len(edges) == len(given):
        names = list(compress(edges, distinct))
    else:
        raise InputError(f"the polygon has {len(corners)} edges, and `edges` has {len(edges)} names. Name each once.")
    refuse_crossing(corners)
    if is_clockwise(corners):
        corners, names = np.roll(corners[::-1], 1, axis=0), names[::-1]
    return Shape(tuple(map(Line, corners, np.roll(corners, -1, axis=0))), tuple(names))


def closed_loop(curves: Sequence[Curve], sides: Sequence[str], remedy: str) -> Shape:
    """From curves that follow one another in either direction. `remedy` is for the message, should they cross."""
    points = np.concatenate([curve.polyline[:-1] for curve in curves])
    refuse_crossing(points, remedy)
    if is_clockwise(points):
        return Shape(tuple(map(Reversed, reversed(curves))), tuple(reversed(sides)))
    return Shape(tuple(curves), tuple(sides))


def as_points(points: ArrayLike) -> Floats:
    array = np.asarray(points, dtype=float)
    if array.ndim != 2 or array.shape[1] != 2 or not np.isfinite(array).all():
        raise InputError("the points are not all pairs of finite numbers. Give each as [x, y].")
    if len(array) and np.abs(array).max() > _SIZES[1] * _FARTHEST:
        raise InputError(f"a coordinate is {np.abs(array).max():g}. Check the numbers.")
    return array


def distinct_points(points: Floats, share: float = 1e-9) -> Mask:
    """Which points of a loop differ from the one after them, by more than this `share` of its size."""
    steps = norm(np.roll(points, -1, axis=0) - points)
    distinct = steps > min(share * extent(points), steps.sum() / max(len(steps), 1) / 100)
    if np.count_nonzero(distinct) < 3:
        raise InputError(
            f"the outline has {np.count_nonzero(distinct)} distinct points, to within {share:g} of its size. Give at "
            "least three, and some width."
        )
    return distinct


def is_clockwise(points: Floats) -> bool:
    spokes = points - points[0]
    return bool(cross(spokes[:-1], spokes[1:]).sum() < 0)


def crossing(points: Floats) -> Point | None:
    """A place where the loop through the points meets itself, if there is one."""
    place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(points)))
    return place and (float(place[1]), float(place[2]))


def refuse_crossing(points: Floats, remedy: str = "List its points in order, once round.") -> None:
    if (at := crossing(points)) is not None:
        raise InputError(f"the outline crosses or touches itself near {{at}}. {remedy}", at=at)
