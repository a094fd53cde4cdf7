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
    mesh: Mesh, size: float | Callable[[Floats], Floats] | None = None, iterations: int = DEFAULT_ITERATIONS
) -> Relaxation:
    """Relax a mesh towards the edge length `size(points)`, or towards an even one if `size` is no function.

    In the plane the spacing of a centroidal tessellation goes as its density to the power -1/4, so the
    density is size^-4. Nodes on the surface and on joints stay where they are, no node is lost, no
    triangle inverts, and the least angle never falls. Thin coatings stay as they are.
    """
    history, movement = [quality(mesh, with_layers=False)], list[float]()
    if iterations == 0:
        return Relaxation(mesh, (), tuple(history))
    points, triangles, twins = mesh.points.copy(), mesh.triangles.copy(), _unconstrained_twins(mesh)
    free = np.ones(len(points), dtype=bool)
    free[mesh.ends(np.flatnonzero(twins == NO_TWIN))] = False
    sizes = np.full(len(points), np.sqrt(mesh.areas.mean() / np.sin(np.pi / 3) * 2))
    make_delaunay(points, triangles, twins)
    for step in range(iterations if free.any() else 0):
        if callable(size) and step % 4 == 0:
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


def _unconstrained_twins(mesh: Mesh) -> Ints:
    """Joints, and the edges of thin coatings, must stay. So they have none."""
    twins = mesh.twins.copy()
    twins[mesh.bonds] = NO_TWIN
    twins.reshape(-1, 3)[mesh.in_layers] = NO_TWIN
    return twins


def restore_delaunay(mesh: Mesh) -> Mesh:
    """Only the edges of obtuse triangles can need a flip, so only the patches round those are looked at."""

    def least_cosines(corners: Floats) -> Floats:
        """Only their signs are right."""
        x, y = (each[_NEXT] - each for each in corners.T)
        return np.asarray((-x * x[_NEXT] - y * y[_NEXT]).min(axis=0))

    triangles = mesh.triangles.copy()
    suspects = np.flatnonzero((mesh.by_triangle(least_cosines) < 0) & ~mesh.in_layers)
    while len(suspects):
        is_near = np.zeros(len(mesh.points), dtype=bool)
        is_near[triangles[suspects]] = True
        patch = np.unique(np.flatnonzero(is_near.take(triangles)) // 3)
        part = replace(mesh, triangles=triangles[patch], region=mesh.region[patch])
        make_delaunay(mesh.points, flipped := part.triangles.copy(), _unconstrained_twins(part))
        triangles[patch], suspects = flipped, patch[(flipped != part.triangles).any(axis=1)]
    return replace(mesh, triangles=triangles)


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
    nodes = np.ascontiguousarray(triangles.T)
    corner, h = (points[:, 0] + 1j * points[:, 1]).take(nodes), sizes.take(nodes)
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
    total, x, y = (sum_by(nodes, part, len(points)) for part in (mass, moment.real, moment.imag))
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
