"""Find points in a mesh, and read nodal fields there."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, dot, norm
from cht.linalg import Matrix, assemble
from cht.mesh.mesh import Mesh


def interpolation(mesh: Mesh, points: Floats) -> tuple[Matrix, Floats]:
    """The matrix that takes nodal values to the points, and each point's distance from the solid.

    A point outside reads the nearest place on the surface.
    """
    centres = mesh.corners.mean(axis=1)
    radii = norm(mesh.corners - centres[:, None]).max(axis=1)
    nearby: Any = KDTree(centres, balanced_tree=False).query_ball_point(points, float(radii.max()))
    nodes, weights, distance = np.zeros((len(points), 3), dtype=int), np.zeros((len(points), 3)), np.zeros(len(points))
    start, end = mesh.points[mesh.surface].transpose(1, 0, 2)
    for k, (point, cells) in enumerate(zip(points, nearby, strict=True)):
        hats = 1 / 3 + dot(mesh.hat_gradients[cells], (point - centres[cells])[:, None])
        if len(cells) and hats.min(axis=1).max() > -1e-12:
            best = np.argmax(hats.min(axis=1))
            nodes[k], weights[k] = mesh.triangles[cells[best]], hats[best]
        else:
            share = np.clip(dot(point - start, end - start) / dot(end - start, end - start), 0, 1)
            gaps = norm(start + share[:, None] * (end - start) - point)
            best = np.argmin(gaps)
            nodes[k, :2], weights[k, :2], distance[k] = mesh.surface[best], (1 - share[best], share[best]), gaps[best]
    return assemble(np.arange(len(points))[:, None], nodes, weights, (len(points), len(mesh.points))), distance
