"""Smooth closed profiles through measured or tabulated points."""

from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats, Mask, cross, dot, norm
from cht.geometry.curves import Curve, Line, Spline
from cht.geometry.shapes import Shape, as_points, distinct_points, is_clockwise, refuse_crossing
from cht.textfiles import read_table

CORNER_TURN = np.radians(60.5)
_Array = TypeVar("_Array", Floats, Mask)


def read_points(path: str | Path) -> Floats:
    """The x, y points (n, 2) of a section file, in its own units."""
    return read_table(Path(path)).points()


def profile(points: ArrayLike) -> Shape:
    """A closed cubic spline through the points, which keeps its corners. They may run in either direction."""
    loop = as_points(points)
    loop = loop[distinct_points(loop)]
    refuse_crossing(loop)
    if is_clockwise(loop):
        loop = loop[::-1]
    corners = np.flatnonzero(find_corners(loop))
    curves: list[Curve] = []
    if len(corners) == 0:
        curves.append(Spline(np.concatenate([loop, loop[:1]]), periodic=True))
    else:
        twice = np.concatenate([loop, loop])
        for first, last in pairwise([*corners, corners[0] + len(loop)]):
            run = twice[first : last + 1]
            curves.append(Line(run[0], run[1]) if len(run) == 2 else Spline(run))
    refuse_crossing(
        np.concatenate([curve.polyline[:-1] for curve in curves]),
        "The smooth curve swings wide between the points there: add points, or use `polygon` for straight edges.",
    )
    return Shape(tuple(curves), ("",) * len(curves))


def _ahead(values: _Array, steps: int) -> _Array:
    return np.roll(values, -steps)


def find_corners(loop: Floats) -> Mask:
    """Which points of an anticlockwise loop are corners.

    A sharp turn is a corner unless it is a coarsely drawn nose. The difference lies in the neighbours:
    curvature builds up towards a nose from both sides, and not towards a corner.
    """
    leaving = np.roll(loop, -1, axis=0) - loop
    arriving = np.roll(leaving, 1, axis=0)
    turn = np.arctan2(cross(arriving, leaving), dot(arriving, leaving))
    curvature = turn / (norm(arriving) + norm(leaving))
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
    corner = sharp & ~nose

    # A trailing edge cut off at a slant has one sharp end and one milder one.
    def mild_end(side: int) -> Mask:
        return np.asarray(_ahead(corner, side) & (turn > np.maximum(np.radians(30), 5 * np.abs(_ahead(turn, -side)))))

    return np.asarray(corner | mild_end(1) | mild_end(-1))
