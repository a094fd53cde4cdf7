"""Move temperature and heat between a mesh's nodes and wall faces that need not match them."""

import numpy as np
import shapely

from cht.arrays import Floats, Ints, cross, dot, extent, norm
from cht.errors import InputError
from cht.geometry.curves import segments
from cht.geometry.section import SNAP
from cht.linalg import Matrix, assemble, diagonal
from cht.mesh.mesh import Mesh
from cht.quadrature import depth


def overlaps(edges: Floats, faces: Floats, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """Where edges (k, 2, 2) lie along faces (n, 2, 2).

    Gives the edge and the face of each overlap, and where it starts and ends (·, 2) as shares of the edge.
    """
    low, high = faces.min(axis=(0, 1), initial=np.inf) - tolerance, faces.max(axis=(0, 1), initial=-np.inf) + tolerance
    near = np.flatnonzero(((edges.max(axis=1) >= low) & (edges.min(axis=1) <= high)).all(axis=1))
    lines = shapely.STRtree(segments(edges[near, 0], edges[near, 1]))
    face, edge = lines.query(segments(faces[:, 0], faces[:, 1]), "dwithin", tolerance)
    edge = near[edge]
    start, span = edges[edge, 0], edges[edge, 1] - edges[edge, 0]
    shares = np.sort(dot(faces[face] - start[:, None], span[:, None]) / dot(span, span)[:, None]).clip(0, 1)
    direction = (faces[:, 1] - faces[:, 0])[face]
    direction /= norm(direction)[:, None]
    aside = cross(direction[:, None], start[:, None] + shares[..., None] * span[:, None] - faces[face, :1])
    parallel = np.abs(cross(direction, span)) < 0.2 * norm(span)
    along = parallel & (shares[:, 1] > shares[:, 0]) & (np.abs(aside).max(axis=1) <= tolerance)
    return edge[along], face[along], shares[along]


def wall_tolerance(mesh: Mesh) -> float:
    """How far from a wall the mesh's edge may lie, given that the section joined outlines that nearly met."""
    return 4 * SNAP * extent(mesh.points)


def transfer(mesh: Mesh, faces: Floats, *, edges: Ints | None = None, axisymmetric: bool = False) -> Matrix:
    """W (nodes, faces), where W[i, f] is the mean of hat function i over face f.

    Face temperatures are Wᵀ T, and face heats Q load the nodes by W Q. Each column sums to one, so both a uniform
    temperature and the total heat come through exactly. `edges` (k, 2) narrows the search from the whole surface.
    """
    edges = mesh.surface if edges is None else edges
    edge, face, shares = overlaps(mesh.points[edges], faces, wall_tolerance(mesh))
    lengths = mesh.lengths(edges)[edge] * (shares[:, 1] - shares[:, 0])
    wanted = norm(faces[:, 1] - faces[:, 0])
    covered = np.bincount(face, lengths, len(faces))
    if len(bare := np.flatnonzero((covered == 0) | (covered < wanted - wall_tolerance(mesh)))):
        raise InputError(
            "the wall face at {at} does not lie on free surface of the solid. Cut the channel from the section, leave "
            "its walls out of every boundary, and start a new face wherever the solid ends.",
            at=faces[bare[0]].mean(axis=0),
        )

    # Two Gauss points on each overlap integrate a hat function times the ring's depth exactly.
    at = shares.mean(axis=1, keepdims=True) + np.array([-1, 1]) * np.diff(shares) / np.sqrt(12)
    hats = np.stack([1 - at, at], axis=-1)
    weights = lengths[:, None] * depth(hats @ mesh.points[edges[edge]], axisymmetric)
    integrals = assemble(
        edges[edge], face[:, None], (weights[..., None] * hats).sum(axis=1), (len(mesh.points), len(faces))
    )
    return (integrals @ diagonal(1 / integrals.sum(axis=0))).tocsr()
