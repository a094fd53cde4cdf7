"""The points of a lattice that lie in an area, found row by row, so that empty space costs nothing."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cht.arrays import Floats, Ints


def lattice_in(
    areas: Sequence[BaseGeometry], origin: Floats, steps: tuple[float, float], stagger: float = 0.0
) -> Floats:
    """The `areas` do not overlap. Every other row is moved along by `stagger` of a step."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(areas), return_index=True)
    corners = (corners - origin) / steps
    a, b = corners[:-1][ring[1:] == ring[:-1]], corners[1:][ring[1:] == ring[:-1]]
    side, row = _whole_numbers(np.minimum(a[:, 1], b[:, 1]), np.maximum(a[:, 1], b[:, 1]))
    (x0, y0), (x1, y1) = a[side].T, b[side].T
    crossings = x0 + (row - y0) / (y1 - y0) * (x1 - x0) - stagger * (row % 2)
    order = np.lexsort((crossings, row))
    span, column = _whole_numbers(crossings[order][::2], crossings[order][1::2])
    row = row[order][::2][span]
    return np.asarray(origin + np.column_stack([column + stagger * (row % 2), row]) * steps)


def _whole_numbers(low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Those from each `low` up to but not including its `high`: the place of their range, and themselves."""
    first, counts = np.ceil(low).astype(np.int64), (np.ceil(high) - np.ceil(low)).astype(np.int64)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, (first - np.cumsum(counts) + counts)[owner] + np.arange(len(owner))
