"""Cut every triangle in four. The finer mesh is like the coarser in all but size, as an order of convergence needs."""

from dataclasses import replace

import numpy as np

from cht import limits
from cht.arrays import Floats, Ints, Mask, pick
from cht.errors import InputError
from cht.geometry.section import VOID, Section
from cht.geometry.tracks import Track
from cht.linalg import by_rows, cholesky, diagonal, restrict
from cht.mesh.mesh import Mesh, edge_keys, half_edges

_CHILDREN = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
"""Numbered through the corners, and then the middles of the sides."""


class FoldedError(InputError):
    """Moving the new nodes on to their curves turns a triangle over, as it can in a cusp."""


def subdivide(mesh: Mesh, section: Section) -> Mesh:
    """New nodes on the surface and on joints go on the section's curves.

    Each old node is followed by the middles of its edges, so that neighbours in the plane stay close in memory.
    """
    edges, count = mesh.edges, len(mesh.points)
    limits.NODES.check(count + len(edges), "a finer mesh has", "Start from a larger mesh.size")
    old, new = np.arange(count) + edges.starts[:-1], np.arange(len(edges)) + edges.lower + 1
    middle, points = edges.hand_out(new, new), np.empty((count + len(edges), 2))
    points[old], points[new] = mesh.points, (pick(mesh.points, edges.lower) + pick(mesh.points, edges.higher)) / 2
    keys = edges.lower.astype(np.int64) * count + edges.higher

    def halves(whole: Ints) -> Ints:
        middles = new[np.searchsorted(keys, edge_keys(whole, count))]
        return np.column_stack([old[whole[:, 0]], middles, middles, old[whole[:, 1]]]).reshape(-1, 2)

    fine = replace(
        mesh,
        points=points,
        triangles=np.hstack([old[mesh.triangles], middle.reshape(-1, 3)]).take(_CHILDREN, axis=1).reshape(-1, 3),
        region=np.repeat(mesh.region, 4),
        boundaries={name: halves(own) for name, own in mesh.boundaries.items()},
        walls={name: halves(own) for name, own in mesh.walls.items()},
    )
    if not section.has_curves:
        return fine
    shift, is_fixed = np.zeros_like(points), np.zeros(len(points), dtype=bool)
    is_fixed[old] = True
    rim = np.append(mesh.exposed, mesh.bonds[:, 0])
    sides = mesh.region[rim // 3], np.append(np.full(len(mesh.exposed), VOID), mesh.region[mesh.bonds[:, 1] // 3])
    # Pair by pair of regions, since a chord of a thin coating may lie nearer to its other face than to its own.
    for pair in {frozenset((each.left, each.right)) for each in section.edges}:
        curves = [each.curve for each in section.edges if {each.left, each.right} == pair]
        nodes = middle[rim[(np.maximum(*sides) == max(pair)) & (np.minimum(*sides) == min(pair))]]
        if len(pair) == 2 and len(nodes):
            feet = Track.along(curves, [1] * len(curves), closed=False).project(points[nodes])[2]
            shift[nodes], is_fixed[nodes] = feet - points[nodes], True
    fine = replace(fine, points=fine.points + _through_coatings(fine, shift, is_fixed))
    if fine.areas.min() <= 0:
        place = fine.corners[np.argmin(fine.areas), 0]
        raise FoldedError(
            "near {at} the mesh is too coarse for its curves to be cut finer. Lower it.", "mesh.size", place
        )
    return fine


def _through_coatings(mesh: Mesh, shift: Floats, is_fixed: Mask) -> Floats:
    """A coating's rows are thinner than its curves' sag, so they must follow. Short edges pull hardest."""
    if not mesh.layers:
        return shift
    edges = half_edges(mesh.triangles[mesh.in_layers])
    free = np.setdiff1d(edges, np.flatnonzero(is_fixed))
    if len(free):
        drops = by_rows(edges, np.array([1.0, -1.0]), len(shift))
        springs = (drops.T @ diagonal(mesh.lengths(edges) ** -4) @ drops).tocsr()
        solve = cholesky(restrict(springs, free))
        shift[free] = np.column_stack([solve(pull) for pull in -(springs @ shift)[free].T])
    return shift
