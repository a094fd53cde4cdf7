"""Interior points that already form nearly equilateral triangles, so that Lloyd's method starts close to its goal.

A hexagonal lattice fills the places where the size is uniform. Rows then grow inward from the boundary to meet
it, each point at the apex of an equilateral triangle on two earlier ones. Last, rows grow from the lattice
into any finer patch that it encloses.
"""

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, norm, sum_by, to_left
from cht.geometry.section import VOID
from cht.mesh.lattice import lattice_in
from cht.mesh.outline import Outline
from cht.mesh.sizing import SizeField

# Distances as shares of the local size.
_CLEARANCE = 0.68
_MERGE = 0.8
_NEIGHBOUR = 1.5
_LATTICE_MARGIN = 2.4
_ROW = np.sin(np.pi / 3)


def seed(outline: Outline, size: SizeField) -> Floats:
    lattice = _lattice(outline, size)
    in_lattice = KDTree(lattice)
    # Rows can only meet the rim of the lattice, so the rest stays out of the tree that is rebuilt for each row.
    rim = lattice[np.asarray(in_lattice.query_ball_point(lattice, 1.1 * size.largest, return_length=True)) < 7]
    placed = np.concatenate([outline.points, rim])
    rim_edges = len(outline.points) + KDTree(rim).query_pairs(1.1 * size.largest, output_type="ndarray")
    tree = KDTree(placed, balanced_tree=False)
    for first_front in (outline.segments, rim_edges):
        front: Ints = first_front
        while True:
            row = _next_row(placed, front, tree, outline, size)
            row = row[np.isinf(in_lattice.query(row, distance_upper_bound=0.6 * size.largest)[0])]
            if len(row) == 0:
                break
            placed = np.concatenate([placed, row])
            tree = KDTree(placed, balanced_tree=False)
            distance, neighbour = (np.asarray(found) for found in tree.query(row, k=6))
            new = np.broadcast_to(np.arange(len(placed) - len(row), len(placed))[:, None], neighbour.shape)
            linked = (distance < _NEIGHBOUR * size(row)[:, None]) & (neighbour < new)
            front = np.column_stack([new[linked], neighbour[linked]])
    return np.concatenate([lattice, placed[len(outline.points) + len(rim) :]])


def _lattice(outline: Outline, size: SizeField) -> Floats:
    spacing, solid = size.largest, [face for face, _ in outline.solid_faces()]
    points = lattice_in(solid, outline.points.min(axis=0), (spacing, _ROW * spacing), stagger=0.5)
    points = points[np.isinf(KDTree(outline.points).query(points, distance_upper_bound=_LATTICE_MARGIN * spacing)[0])]
    return np.asarray(points[size(points) > 0.95 * spacing])


def _next_row(placed: Floats, front: Ints, tree: KDTree, outline: Outline, size: SizeField) -> Floats:
    """The apexes on both sides of the front's edges that have room."""
    a, b = placed[front[:, 0]], placed[front[:, 1]]
    base = np.tile(norm(b - a), 2)
    middle = np.tile((a + b) / 2, (2, 1))
    outward = np.concatenate([to_left(b - a), to_left(a - b)]) / base[:, None]
    # Most apexes fall on points that are already there; a guess at the height finds those cheaply.
    guess = middle + _ROW * base[:, None] * outward
    free = tree.query(guess, distance_upper_bound=base.max(initial=0.0))[0] > 0.4 * base
    free[free] = outline.region_at(guess[free]) != VOID
    base, middle, outward = base[free], middle[free], outward[free]
    h = size((middle + guess[free]) / 2)
    apex = middle + np.sqrt(np.maximum(h**2 - base**2 / 4, h**2 / 2))[:, None] * outward
    free = tree.query(apex)[0] > _CLEARANCE * h
    row, h = apex[free], h[free]
    crowded = len(row) > 0
    while crowded:
        before = len(row)
        row, h = _thin(row, h)
        crowded = len(row) < before
    # Every new point keeps its distance from all others, so the rows must come to an end.
    return np.asarray(row[(tree.query(row)[0] > _CLEARANCE * h / 2) & (outline.region_at(row) != VOID)])


def _thin(points: Floats, h: Floats) -> tuple[Floats, Floats]:
    """Keep one of each crowd of points, moved to the mean of those that nearly coincide with it."""
    near = np.asarray(KDTree(points).query(points, k=8, distance_upper_bound=float(h.max()))[1])
    real = near < len(points)
    near = np.where(real, near, 0)
    gap = np.where(real, norm(points[near] - points[:, None]) / h[:, None], np.inf)
    one, rank = np.nonzero(gap < _MERGE)
    other = near[one, rank]

    # An independent set, chosen in parallel (Luby): a point is kept when it outranks its undecided neighbours.
    priority = np.random.default_rng(0).permutation(len(points))
    undecided, kept = np.ones(len(points), dtype=bool), np.zeros(len(points), dtype=bool)
    while undecided.any():
        live = undecided[one] & undecided[other] & (one != other)
        winner = undecided.copy()
        winner[np.where(priority[one] < priority[other], one, other)[live]] = False
        kept |= winner
        undecided &= ~winner
        undecided[other[winner[one]]] = undecided[one[winner[other]]] = False

    same = gap[one, rank] < 0.5
    total = sum_by(one[same], points[other[same]], len(points))
    return (total / np.bincount(one[same], minlength=len(points))[:, None])[kept], h[kept]
