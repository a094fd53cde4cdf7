"""Lloyd relaxation of a mesh: each free node moves to the weighted centroid of its Voronoi cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, norm, pick, sum_by, to_left
from cht.mesh.flips import make_delaunay
from cht.mesh.mesh import NO_TWIN, Mesh
from cht.mesh.quality import Quality, least_sines, quality

DEFAULT_ITERATIONS = 12
_OVERSHOOT = 1.7
"""Going past the centroid leaves the fixed point where it is, and reaches it in about half the steps."""
_GUARDED_SINE = np.sin(np.radians(33))
_NARROW_SINE = np.sin(np.radians(37))
_SETTLED = 0.005
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


@dataclass(frozen=True)
class Relaxation:
    """A relaxed mesh and how it got there.

    `movement` is each step's root-mean-square move as a share of the local size. `history` holds the quality
    at the start and after each step, without any thin coatings.
    """

    mesh: Mesh
    movement: tuple[float, ...]
    history: tuple[Quality, ...]


def relax(
    mesh: Mesh, size: Callable[[Floats], Floats] | None = None, iterations: int = DEFAULT_ITERATIONS
) -> Relaxation:
    """Relax a mesh towards the edge length `size(points)`, or towards an even one.

    In the plane the spacing of a centroidal tessellation goes as its density to the power -1/4, so the
    density is size^-4. Nodes on the surface and on joints stay where they are, no node is lost, no
    triangle inverts, and the least angle never falls. Thin coatings stay as they are.
    """
    points, triangles = mesh.points.copy(), mesh.triangles.copy()
    region = np.repeat(mesh.region, 3)
    is_layer = np.repeat(mesh.in_layers, 3)
    twins = np.where((region[mesh.twins] == region) & ~is_layer, mesh.twins, NO_TWIN)
    free = np.ones(len(points), dtype=bool)
    free[mesh.half_edges[twins == NO_TWIN]] = False

    history, movement = [quality(mesh, with_layers=False)], list[float]()
    sizes = np.full(len(points), np.sqrt(mesh.areas.mean() / np.sin(np.pi / 3) * 2))
    if iterations > 0:
        make_delaunay(points, triangles, twins)
    for step in range(iterations if free.any() else 0):
        if size is not None and step % 4 == 0:
            sizes = size(points)
        sines = least_sines(pick(points, triangles))
        move = _OVERSHOOT * to_centroids(points, triangles, twins, sizes)
        if step % 2:
            _open_up(points, triangles, sines, move)
        move = _guard(points, triangles, sines, move * free[:, None])
        points += move
        make_delaunay(points, triangles, twins)
        movement.append(float(np.sqrt(np.mean((norm(move) / sizes)[free] ** 2))))
        history.append(quality(replace(mesh, points=points, triangles=triangles), with_layers=False))
        if movement[-1] < _SETTLED:
            break
    return Relaxation(replace(mesh, points=points, triangles=triangles), tuple(movement), tuple(history))


def present_sizes(mesh: Mesh) -> Callable[[Floats], Floats]:
    """The sizes that a mesh has, so that relaxing it keeps its grading."""
    edges, tree = mesh.half_edges, KDTree(mesh.points)
    sizes = sum_by(edges[:, 0], mesh.lengths(edges), len(mesh.points)) / np.bincount(edges[:, 0])
    return lambda points: sizes[tree.query(points)[1]]


def to_centroids(points: Floats, triangles: Ints, twins: Ints, sizes: Floats) -> Floats:
    """The vector from each node to the centroid of its Voronoi cell, with density sizes^-4.

    A cell is a fan of right triangles, each from its node to the middle of an edge and to a circumcentre.
    Their areas are signed, which makes the sum exact for obtuse triangles too. The density is linear on each.
    """
    # Complex numbers, corner first: each row is then contiguous, and a quarter turn is a product with i.
    corner, h = (points @ np.array([1, 1j]))[triangles.T], sizes[triangles.T]
    ahead = corner[_NEXT] - corner
    product = -ahead[_NEXT].conj() * ahead[_LAST]
    cotangent = -product.real / product.imag
    centre = ahead[0] * (1 + 1j * cotangent[0]) / 2
    centre = np.stack([centre, centre - ahead[0], centre + ahead[2]])
    # A circumcentre beyond a fixed edge is brought back to that edge, which keeps the cells in the solid.
    edge, triangle = np.nonzero((cotangent < 0) & (twins.reshape(-1, 3).T == NO_TWIN))
    centre[:, triangle] -= 0.5j * (ahead * cotangent)[edge, triangle]

    def density(size: Floats) -> Floats:
        return np.asarray(np.square(np.square(sizes.max() / size)))

    barycentric = (1 - cotangent * cotangent[_LAST]) / 2
    at_node, at_edge = density(h), density((h + h[_NEXT]) / 2)
    at_centre = density(np.maximum((barycentric * h).sum(axis=0), 0.8 * h.min(axis=0)))
    at_centre[triangle] = at_edge[edge, triangle]
    mass, moment = np.zeros(h.shape), np.zeros_like(corner)
    for middle, at_middle, sense in ((ahead / 2, at_edge, 1), (-ahead[_LAST] / 2, at_edge[_LAST], -1)):
        area, summed = sense * (middle.conj() * centre).imag, at_node + at_middle + at_centre
        mass += area * summed
        moment += area / 4 * ((summed + at_middle) * middle + (summed + at_centre) * centre)
    total, x, y = (sum_by(triangles.T, part, len(points)) for part in (mass, moment.real, moment.imag))
    return np.asarray(np.column_stack([x, y]) / np.where(total > 0, total, np.inf)[:, None])


def _open_up(points: Floats, triangles: Ints, sines: Floats, move: Floats) -> None:
    """Send the nodes of narrow triangles towards an equilateral shape instead.

    Beside fixed nodes a centroidal tessellation can hold a narrow triangle for good.
    """
    narrow = triangles[sines < _NARROW_SINE]
    corner = points[narrow]
    base = corner[:, _LAST] - corner[:, _NEXT]
    to_apex = corner[:, _NEXT] + base / 2 + np.sin(np.pi / 3) * to_left(base) - corner
    # No further than a fraction of the shortest side, which a long base would otherwise dwarf.
    reach = 0.15 * norm(base).min(axis=1, keepdims=True) / np.maximum(norm(to_apex), np.finfo(float).tiny)
    move[narrow] = 0
    np.add.at(move, narrow, np.minimum(reach, 1.0)[..., None] * to_apex)


def _guard(points: Floats, triangles: Ints, sines: Floats, move: Floats) -> Floats:
    """Shorten the moves that would make a triangle's least angle both small and smaller than it is."""
    allowed = np.minimum(sines, max(_GUARDED_SINE, sines.min()))
    share = np.ones(len(points))
    suspect: Ints = np.arange(len(triangles))
    while True:
        moved = points + share[:, None] * move
        worse = suspect[~(least_sines(pick(moved, triangles[suspect])) >= allowed[suspect])]
        if len(worse) == 0:
            return share[:, None] * move
        held = np.zeros(len(points), dtype=bool)
        held[triangles[worse]] = True
        share[held] = np.where(share[held] > 0.2, share[held] / 2.5, 0.0)
        suspect = np.flatnonzero(held[triangles[:, 0]] | held[triangles[:, 1]] | held[triangles[:, 2]])
