"""Open joints between regions, so that each side has nodes of its own and the temperature can jump."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from cht.arrays import Ints
from cht.linalg import assemble
from cht.mesh.mesh import NO_TWIN, Mesh, around, half_edges


def joint_between(mesh: Mesh, first: str, second: str) -> Ints:
    """The pairs (k, 2) of half-edges that face each other across the joint, with that of region `first` first."""
    closed = np.unique(np.concatenate([mesh.bonds, mesh.bonds[:, ::-1]]), axis=0)
    pairs = np.concatenate([closed, mesh.seams, mesh.seams[:, ::-1]])
    wanted = [mesh.region_names.index(name) for name in (first, second)]
    return np.asarray(pairs[(mesh.region[pairs // 3] == wanted).all(axis=1)])


def open_joints(mesh: Mesh, pairs: Ints) -> Mesh:
    """Part these pairs of half-edges. Triangles keep their order, and old nodes their numbers.

    The corners that meet at a node stay one node as far as closed edges link them. So where a joint ends on a third
    region that is bonded to both, its last node is still shared.
    """
    closed = np.setdiff1d(np.flatnonzero(mesh.twins != NO_TWIN), pairs)
    links = assemble(closed, around(mesh.twins[closed]), np.ones(1), (mesh.triangles.size,) * 2)
    fan = connected_components(links, directed=False)[1]
    old = mesh.triangles.ravel()[np.unique(fan, return_index=True)[1]]
    copies = np.setdiff1d(np.arange(len(old)), np.unique(old, return_index=True)[1])
    new = old.copy()
    new[copies] = len(mesh.points) + np.arange(len(copies))
    triangles = new[fan].reshape(-1, 3)

    surface = half_edges(triangles)[mesh.exposed]

    def renumbered(edges: Ints) -> Ints:
        places = mesh.surface_index(edges)
        return np.asarray(surface[places[places >= 0]])

    return replace(
        mesh,
        points=np.concatenate([mesh.points, mesh.points[old[copies]]]),
        triangles=triangles,
        boundaries={name: renumbered(edges) for name, edges in mesh.boundaries.items()},
        walls={name: renumbered(edges) for name, edges in mesh.walls.items()},
        seams=np.unique(np.sort(np.concatenate([mesh.seams, pairs])), axis=0),
    )
