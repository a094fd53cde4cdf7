"""Smooth closed profiles through measured or tabulated points."""

from itertools import pairwise
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cht.arrays import Floats, Mask, cross, dot, extent, norm
from cht.geometry.curves import Curve, Line, Spline, segments
from cht.geometry.shapes import Shape, as_points, crossing, distinct_points, is_clockwise, refuse_crossing

CORNER_TURN = np.radians(60.5)
_SAME_POINT = 1e-5
_LONG_STEP, _SHORT_STEP = 6, 1 / 40
"""Against the steps beside it. A spline would carry their direction far along a long step, or a short one's on."""
_STRAIGHT = np.radians(0.2)
_MOST_REPAIRS = 8
_Array = TypeVar("_Array", Floats, Mask)


def profile(points: ArrayLike) -> Shape:
    """A closed cubic spline through the points, which keeps its corners and its flats. They may run either way."""
    loop = as_points(points)
    loop = _without_crossed_tip(loop[distinct_points(loop, _SAME_POINT)])
    refuse_crossing(loop)
    loop = _without_stutters(_without_hair(loop[::-1] if is_clockwise(loop) else loop))
    is_flat = _flats(loop, corners := find_corners(loop))
    chords = segments(loop, _ahead(loop, 1))
    for _ in range(_MOST_REPAIRS):
        curves = _curves(loop, corners | is_flat | _ahead(is_flat, -1))
        line = np.concatenate([curve.polyline[:-1] for curve in curves])
        if (place := crossing(line)) is None:
            break
        # The points do not cross, so at a thin cusp their chords will do where the splines cannot.
        is_flat[np.argmin(np.where(is_flat, np.inf, shapely.distance(chords, shapely.Point(place))))] = True
    refuse_crossing(
        line,
        "The smooth curve swings wide between the points there: add points, or use `polygon` for straight edges.",
    )
    return Shape(tuple(curves), ("",) * len(curves))


def _curves(loop: Floats, is_break: Mask) -> list[Curve]:
    if not len(breaks := np.flatnonzero(is_break)):
        return [Spline(np.concatenate([loop, loop[:1]]), periodic=True)]
    twice = np.concatenate([loop, loop])
    runs = (twice[first : last + 1] for first, last in pairwise([*breaks, breaks[0] + len(loop)]))
    return [Line(run[0], run[1]) if len(run) == 2 else Spline(run) for run in runs]


def _without_crossed_tip(loop: Floats) -> Floats:
    """Rounding can make the two sides of a cusp meet or cross just before its tip, which then ends there."""
    if crossing(loop) is None:
        return loop
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.Polygon(loop))))
    body = max(parts, key=shapely.area)
    is_tip = shapely.area(parts).sum() - body.area < 2e-4 * body.area
    if is_tip and shapely.distance(body, shapely.points(loop)).max() < 0.05 * extent(loop) and not body.interiors:
        kept = shapely.get_coordinates(body)
        return np.asarray(kept[distinct_points(kept, _SAME_POINT)])
    return loop


def _without_hair(loop: Floats) -> Floats:
    """Nor can a cusp be meshed where its two sides are too close to tell apart."""
    size, end = extent(loop), loop[np.argmax(_steps_and_turns(loop)[1])]
    while len(loop) > 4:
        steps, turn = _steps_and_turns(loop)
        tip = int(np.argmax(turn))
        thickness = min(steps[tip], steps[tip - 1]) * np.sin(turn[tip])
        if turn[tip] < np.radians(170) or thickness > _SAME_POINT * size or norm(loop[tip] - end) > 0.02 * size:
            break
        loop = np.delete(loop, tip, axis=0)
    return loop


def _without_stutters(loop: Floats) -> Floats:
    """A point that all but repeats its neighbour, and makes no corner, adds only noise."""
    steps, corners = _steps_and_turns(loop)[0], find_corners(loop)
    is_short = steps < _SHORT_STEP * np.minimum(_ahead(steps, 1), _ahead(steps, -1))
    is_stutter = is_short & ~corners & ~_ahead(corners, 1)
    return loop[~is_stutter] if np.count_nonzero(~is_stutter) > 3 else loop


def _flats(loop: Floats, corners: Mask) -> Mask:
    """Which steps, each from its point to the next, are straight sides that are given by their ends alone."""
    steps, turn = _steps_and_turns(loop)
    after_short = (steps > _LONG_STEP * _ahead(steps, -1)) & ~corners
    before_short = (steps > _LONG_STEP * _ahead(steps, 1)) & ~_ahead(corners, 1)
    is_free = corners | (np.abs(turn) < _STRAIGHT)
    return np.asarray((after_short | is_free) & (before_short | _ahead(is_free, 1)) & (after_short | before_short))


def _steps_and_turns(loop: Floats) -> tuple[Floats, Floats]:
    """For each point, the distance to the next, and the angle through which the loop turns left there."""
    leaving = _ahead(loop, 1) - loop
    arriving = _ahead(leaving, -1)
    return norm(leaving), np.arctan2(cross(arriving, leaving), dot(arriving, leaving))


def _ahead(values: _Array, steps: int) -> _Array:
    return np.roll(values, -steps, axis=0)


def find_corners(loop: Floats) -> Mask:
    """Which points of an anticlockwise loop are corners.

    A sharp turn is a corner unless it is a coarsely drawn nose. The difference lies in the neighbours:
    curvature builds up towards a nose from both sides, and not towards a corner.
    """
    steps, turn = _steps_and_turns(loop)
    curvature = turn / (steps + _ahead(steps, -1))
    sharp = np.abs(turn) > CORNER_TURN

    def builds_up(side: int) -> Mask:
        return np.asarray(
            ~_ahead(sharp, side)
            & ~_ahead(sharp, 2 * side)
            & (_ahead(turn, side) > np.maximum(np.radians(4), turn / 12))
            & (_ahead(curvature, side) > 1.5 * _ahead(curvature, 2 * side))
        )

    convex = sharp & (turn > 0) & (turn < np.radians(150))
    before, after = convex & builds_up(-1), convex & builds_up(1)
    nose = (before & after) | (before & _ahead(after, 1)) | (after & _ahead(before, -1))
    # Where it faces a trailing edge, one side is evidence enough.
    one_sided = before | after | (convex & (_ahead(before, -1) | _ahead(after, 1)))
    tail = int(np.argmax(tail_turn := turn + _ahead(turn * sharp, 1) * sharp))
    if tail_turn[tail] > np.radians(150):
        reach = norm(loop - loop[tail])
        nose |= one_sided & (reach > 0.97 * reach.max())
    corner = sharp & ~nose

    # A trailing edge cut off at a slant has one sharp end and one milder one.
    def mild_end(side: int) -> Mask:
        return np.asarray(_ahead(corner, side) & (turn > np.maximum(np.radians(30), 5 * np.abs(_ahead(turn, -side)))))

    return np.asarray(corner | mild_end(1) | mild_end(-1))
