"""Find points in a mesh, and read nodal fields there."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, dot, extent, norm, pick
from cht.blocks import by_blocks
from cht.linalg import Matrix, assemble
from cht.mesh.mesh import Mesh, hat_gradients

_MOST_SQUARES = 2000


def interpolation(mesh: Mesh, points: Floats) -> tuple[Matrix, Floats]:
    """The matrix that takes nodal values to the points, and each point's distance from the solid.

    A point outside reads the nearest place on the surface.
    """
    nodes, weights, distance = np.zeros((len(points), 3), dtype=int), np.zeros((len(points), 3)), np.zeros(len(points))
    start, end = mesh.points[mesh.surface].transpose(1, 0, 2)
    for k, (point, cells) in enumerate(zip(points, _candidates(mesh, points), strict=True)):
        gradients = hat_gradients(pick(mesh.points, mesh.triangles[cells]))
        hats = 1 / 3 + dot(gradients, (point - mesh.centres[cells])[:, None])
        # Far from the origin, round-off in the places is a fair share of a small triangle.
        slack = 1e-12 + 8 * np.spacing(np.abs(point).max()) * norm(gradients)
        if (holds := (hats > -slack).all(axis=1)).any():
            best = np.argmax(np.where(holds, hats.min(axis=1), -np.inf))
            nodes[k], weights[k] = mesh.triangles[cells[best]], hats[best]
        else:
            share = np.clip(dot(point - start, end - start) / dot(end - start, end - start), 0, 1)
            gaps = norm(start + share[:, None] * (end - start) - point)
            best = np.argmin(gaps)
            nodes[k, :2], weights[k, :2], distance[k] = mesh.surface[best], (1 - share[best], share[best]), gaps[best]
    return assemble(np.arange(len(points))[:, None], nodes, weights, (len(points), len(mesh.points))), distance


def _candidates(mesh: Mesh, points: Floats) -> list[Ints]:
    """For each point, the triangles that may hold it. A lattice of squares first rules out most of a large mesh."""
    if not len(points):
        return []
    reach, low = mesh.longest_edge, np.array([coordinate.min() for coordinate in mesh.points.T])
    side = max(reach, (span := extent(mesh.points)) / _MOST_SQUARES)
    is_near = np.zeros((int(span / side) + 3,) * 2, dtype=bool)
    for i, j in np.clip((points - low) / side, 0, len(is_near) - 3).astype(int):
        is_near[i : i + 3, j : j + 3] = True

    def are_near(block: slice) -> Floats:
        i, j = ((coordinate - least) / side + 1 for coordinate, least in zip(mesh.centres[block].T, low, strict=True))
        return np.asarray(is_near[i.astype(int), j.astype(int)])

    near = np.flatnonzero(by_blocks(are_near, len(mesh.triangles)))
    found: Any = KDTree(mesh.centres[near], balanced_tree=False).query_ball_point(points, 0.67 * reach)
    return [near[cells] for cells in found]
