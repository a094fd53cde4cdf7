"""The grid on which a developing flow is solved.

It follows the duct's shape alone, and not its heating. So one flow serves every grid that the temperatures need.
"""

import numpy as np

from cht.arrays import Floats, Mask, distance_to, is_within, midpoints
from cht.fluid.duct import SIDES, Duct
from cht.spacing import graded, lines_through

RADIAL_CELL = 0.03
"""A cell's greatest length along the radius, as a share of it."""

# Sizes of cells as shares of the gap, and how fast they grow.
_AT_INLET, _GROWTH_FROM_INLET = 0.005, 0.08
_AT_WALL, _GROWTH_FROM_WALL = 0.003, 0.1
_WIDEST, _CELLS_ALONG = 1 / 48, 60
# As shares of a rib's smallest measure, and of its height.
_AT_CORNER, _GROWTH_FROM_CORNER = 1 / 40, 0.15
_IN_WAKE, _GROWTH_IN_WAKE = 0.5, 0.04


def rib_lines(duct: Duct) -> tuple[Floats, Floats]:
    """The distances along and across on which the ribs' faces lie."""
    tops = np.concatenate([duct.rib_corners(side)[:, 1:3] for side in SIDES]).reshape(-1, 2)
    along, across = (places[np.diff(places, prepend=-np.inf) > 1e-7 * duct.gap] for places in np.sort(tops.T))
    return along, across


def corner_cell(duct: Duct) -> float:
    """The size of the cells at a rib's corners, where the shear and the heat flux are unbounded."""
    if (ribs := duct.ribs) is None:
        return np.inf
    between = np.inf if ribs.count == 1 or ribs.pitch is None else ribs.pitch - ribs.width
    opening = ribs.opening(duct.gap, duct.axis_side is not None)
    return _AT_CORNER * min(ribs.height, ribs.width, opening, 4 * between)


def round_ribs(duct: Duct, at: Floats, axis: int) -> Floats:
    """The greatest size that the ribs allow a cell, along the duct (axis 0) or across it (1)."""
    if duct.ribs is None:
        return np.full(len(at), np.inf)
    distance, wake = distance_to(rib_lines(duct)[axis], at), _IN_WAKE * duct.ribs.height
    return np.minimum(corner_cell(duct) + _GROWTH_FROM_CORNER * distance, wake + _GROWTH_IN_WAKE * distance)


def blocked_cells(duct: Duct, along: Floats, across: Floats) -> Mask:
    x, y = midpoints(along), midpoints(across)
    blocked = np.zeros((len(x), len(y)), dtype=bool)
    for side in SIDES if duct.ribs else ():
        assert duct.ribs is not None
        blocked |= np.outer(is_within(duct.rib_spans(side), x), np.abs(y - duct.offset(side)) < duct.ribs.height)
    return blocked


def flow_lines(duct: Duct) -> tuple[Floats, Floats]:
    """Along and across. If the duct has `cells`, there are as many."""
    gap, corner, walls = duct.gap, corner_cell(duct), np.array([duct.offset(side) for side in duct.sides])
    radii = np.abs(duct.start[0]) if duct.axisymmetric and duct.axis_side is None else np.inf

    def length(x: Floats) -> Floats:
        size = np.minimum(_AT_INLET * gap + _GROWTH_FROM_INLET * x, round_ribs(duct, x, 0))
        if duct.is_radial:
            size = np.minimum(size, RADIAL_CELL * duct.to_plane(x, 0.0)[:, 0])
        return np.minimum(size, duct.length / _CELLS_ALONG)

    def height(y: Floats) -> Floats:
        first = min(_AT_WALL * gap, corner, np.inf if duct.is_radial else RADIAL_CELL * (radii - gap / 2))
        size = np.minimum(graded(y, walls, first, _GROWTH_FROM_WALL), round_ribs(duct, y, 1))
        return np.minimum(size, _WIDEST * gap)

    (along, across), counts = rib_lines(duct), duct.cells or (None, None)
    return (
        lines_through(np.array([0.0, *along, duct.length]), length, counts[0], least=2),
        lines_through(np.array([duct.offset("right"), *across, duct.offset("left")]), height, counts[1], least=2),
    )
