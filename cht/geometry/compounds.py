"""Shapes of several loops, and the names that tell those apart when a file gives none."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import shapely

from cht.arrays import Floats, Ints, extent
from cht.errors import InputError
from cht.geometry.section import SNAP
from cht.geometry.shapes import Shape

BOX_SIDES = ("left", "bottom", "right", "top")


def compound(loops: Sequence[Shape]) -> Shape:
    """The area that an odd number of the loops enclose."""
    rings = shapely.boundary(np.array([loop.polygon for loop in loops]))
    one, other = shapely.STRtree(rings).query(rings, "intersects")
    if len(met := np.flatnonzero(one < other)):
        raise InputError(
            "two of its outlines cross or touch near {at}. Move them apart, or make each a shape of its own.",
            at=shapely.get_coordinates(shapely.intersection(rings[one[met[0]]], rings[other[met[0]]]))[0],
        )
    first, *others = sorted(loops, key=lambda loop: -loop.polygon.area)
    return replace(first, others=tuple(others))


def with_place_names(shape: Shape) -> Shape:
    """Each curve also answers to its loop's names, and to the side of the whole's box that it lies on."""
    taken, box = {side for loop in shape.loops for side in loop.sides}, np.array(shape.polygon.bounds)
    loops = [
        replace(loop, aliases=tuple(_free([*own, *_box_side(curve.polyline, box)], taken) for curve in loop.curves))
        for loop, own in zip(shape.loops, loop_names(shape), strict=True)
    ]
    return replace(loops[0], others=tuple(loops[1:]))


def _free(names: Sequence[str], taken: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name not in taken)


def loop_names(shape: Shape) -> list[tuple[str, ...]]:
    """For each loop, "outer"; or "holes" and one of "hole1", "hole2"..., counted by their leftmost points."""
    step = 100 * SNAP * extent(np.array(shape.polygon.bounds))
    holes = [loop for loop in shape.loops if not shape.lies_inside(loop)]
    holes.sort(key=lambda loop: loop.polygon.bounds[0])
    columns = np.cumsum(np.diff([loop.polygon.bounds[0] for loop in holes], prepend=-np.inf) > step)
    order = np.lexsort(np.array([[loop.polygon.bounds[1] for loop in holes], columns]))
    number = {holes[k]: place for place, k in enumerate(order, 1)}
    return [("holes", f"hole{number[loop]}") if loop in number else ("outer",) for loop in shape.loops]


def box_sides(lines: Floats, box: Floats) -> Ints:
    """For lines (k, n, 2): the place in left, bottom, right, top of the side of the box that each lies on, or -1."""
    gaps = np.abs(np.tile(lines, 2) - box).max(axis=1)
    return np.where(gaps.min(axis=1) < 1e-7 * extent(box), np.argmin(gaps, axis=1), -1)


def _box_side(line: Floats, box: Floats) -> tuple[str, ...]:
    return tuple(BOX_SIDES[side] for side in box_sides(line[None], box) if side >= 0)
