"""Fewer nodes for a picture, which could not show more."""

import numpy as np

from cht.arrays import Floats, Ints, Mask
from cht.fluid import DuctSolution
from cht.fluid.grid import Grid
from cht.solid import SolidSolution

MOST_NODES = 60_000
"""A solid or a channel with more is thinned to about this many."""


def is_thinned(part: SolidSolution | DuctSolution) -> bool:
    return part.temperature.size > MOST_NODES


def thinned_triangles(solid: SolidSolution) -> tuple[Ints, Ints]:
    """Triangles on some of the nodes, and the region of each. They cover the solid, but may overlap a little."""
    mesh = solid.mesh
    if not is_thinned(solid):
        return mesh.triangles, mesh.region
    a, b, c = (triangles := _stand_ins(solid).take(mesh.triangles)).T
    kept = np.flatnonzero((a != b) & (b != c) & (c != a))
    return triangles[kept], mesh.region[kept]


def _stand_ins(solid: SolidSolution) -> Ints:
    """For each node, one of its region in its square of a lattice.

    The outlines, the thin coatings and the extremes keep their own.
    """
    mesh = solid.mesh
    kept = [mesh.surface, mesh.joints, mesh.ends(mesh.seams), mesh.triangles[mesh.in_layers]]
    kept.append(np.array([np.argmin(solid.temperature), np.argmax(solid.temperature)]))
    is_free = np.ones(len(mesh.points), dtype=bool)
    is_free[np.concatenate([nodes.ravel() for nodes in kept])] = False
    region = np.zeros(len(is_free), dtype=int)
    region[mesh.triangles] = mesh.region[:, None]
    side, free = np.sqrt(mesh.areas.sum() / MOST_NODES), np.flatnonzero(is_free)
    keys = [*(((each[free] - each.min()) / side).astype(int) for each in mesh.points.T), region[free]]
    numbers = np.ravel_multi_index(keys, [key.max(initial=0) + 1 for key in keys])
    _, first, group = np.unique(numbers, return_index=True, return_inverse=True)
    stand_ins = np.arange(len(is_free))
    stand_ins[free] = free[first][group]
    return stand_ins


def thinned_grid(grid: Grid) -> tuple[Floats, Floats, Mask]:
    """Some of the lines along (k, 1) and across, and which cells between them are open.

    A line on which a rib starts or ends is always kept.
    """
    stride = int(np.ceil(np.sqrt(grid.is_open.size / MOST_NODES)))
    i, j = (
        np.union1d([*range(0, count, stride), count], np.flatnonzero(np.diff(grid.is_open, axis=k).any(1 - k)) + 1)
        for k, count in enumerate(grid.cells)
    )
    return grid.along[i, None], grid.across[j], grid.is_open[np.ix_(i[:-1], j[:-1])]
