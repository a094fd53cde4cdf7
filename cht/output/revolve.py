"""Turn an axisymmetric section about the y axis, into something to look at in three dimensions."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints, Mask
from cht.mesh import Mesh

_SECTORS = 32
_MOST_POINTS = 200_000
"""A larger body has fewer sectors, down to eight."""


@dataclass(frozen=True, eq=False)
class Revolved:
    """Points (n, 3), each a copy of a `node` of the section; and cells, each swept from a `triangle`."""

    points: Floats
    node: Ints
    kind: str
    cells: Ints
    triangle: Ints


def _turned(points: Floats, angles: Floats) -> Floats:
    """A copy of the points for each angle, turned about the y axis and away from a viewer at +z."""
    radius, height, angle = np.broadcast_arrays(points[:, 0], points[:, 1], angles[:, None])
    return np.stack([radius * np.cos(angle), height, -radius * np.sin(angle)], axis=-1).reshape(-1, 3)


def whole_body(mesh: Mesh) -> Revolved:
    """Wedges all the way round, which can be clipped and sliced."""
    nodes, triangles = len(mesh.points), len(mesh.triangles)
    sectors = int(np.clip(_MOST_POINTS // nodes // 4 * 4, 8, _SECTORS))
    # VTK wants the first face of a wedge to look outward.
    first, face = nodes * np.arange(sectors)[:, None, None], mesh.triangles[:, [0, 2, 1]]
    return Revolved(
        _turned(mesh.points, np.arange(sectors) * 2 * np.pi / sectors),
        np.tile(np.arange(nodes), sectors),
        "wedge",
        np.concatenate([face + first, face + np.roll(first, -1)], axis=2).reshape(-1, 6),
        np.tile(np.arange(triangles), sectors),
    )


def cutaway(mesh: Mesh, on_axis: Mask) -> Revolved:
    """The skin of the half behind the section, and its far cut face. That is light enough to write at every instant."""
    edges, behind = mesh.surface[~on_axis], mesh.surface_triangles[~on_axis]
    rim, local = np.unique(edges, return_inverse=True)
    angles = np.linspace(0, np.pi, _SECTORS // 2 + 1)
    a, b = local.reshape(-1, 2).T[:, None] + len(rim) * np.arange(len(angles) - 1)[:, None]
    skin = np.stack([[a, b + len(rim), b], [a, a + len(rim), b + len(rim)]]).transpose(0, 2, 3, 1).reshape(-1, 3)
    return Revolved(
        np.concatenate([_turned(mesh.points[rim], angles), _turned(mesh.points, angles[-1:])]),
        np.concatenate([np.tile(rim, len(angles)), np.arange(len(mesh.points))]),
        "triangle",
        np.concatenate([skin, len(rim) * len(angles) + mesh.triangles[:, ::-1]]),
        np.concatenate([np.tile(behind, 2 * len(a)), np.arange(len(mesh.triangles))]),
    )
