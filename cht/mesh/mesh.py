"""A triangle mesh with named parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from cht.arrays import Floats, Ints, Mask, norm, pick, to_left
from cht.blocks import by_blocks
from cht.linalg import assemble
from cht.mesh.edges import NO_TWIN as NO_TWIN, Edges


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points (n, 2) in metres and anticlockwise triangles (m, 3).

    `region` (m,) is each triangle's place in `region_names`. `boundaries` holds the exposed edges (k, 2) that
    answer to each name, and `walls` those that each channel wets; both have the solid on their left. `seams` (k, 2)
    pairs the half-edges that face each other where a joint has been opened; they are no part of the surface.
    `layers` names the regions that are thin coatings, meshed in rows of flat triangles.

    Half-edge 3 t + i runs from corner i of triangle t to its next corner.
    """

    points: Floats
    triangles: Ints
    region: Ints
    region_names: tuple[str, ...]
    boundaries: Mapping[str, Ints] = field(default_factory=dict)
    walls: Mapping[str, Ints] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    seams: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=int))

    @cached_property
    def corners(self) -> Floats:
        return pick(self.points, self.triangles)

    def by_triangle(self, rows: Callable[[Floats], Floats]) -> Floats:
        """`rows(corners)`, without holding the corners of all triangles at once."""
        return by_blocks(lambda block: rows(pick(self.points, self.triangles[block])), len(self.triangles))

    @cached_property
    def areas(self) -> Floats:
        return self.by_triangle(signed_areas)

    @cached_property
    def centres(self) -> Floats:
        return self.by_triangle(lambda corners: (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3)

    @cached_property
    def longest_edge(self) -> float:
        return float(self.by_triangle(lambda corners: side_lengths(corners).max(axis=0)).max())

    @cached_property
    def hat_gradients(self) -> Floats:
        """The gradient (m, 3, 2) of each corner's hat function."""
        return self.by_triangle(hat_gradients)

    @cached_property
    def edges(self) -> Edges:
        return Edges.of(self.triangles, len(self.points))

    @cached_property
    def half_edges(self) -> Ints:
        return half_edges(self.triangles)

    def ends(self, halves: Ints) -> Ints:
        """`half_edges[halves]`, without listing them all."""
        return np.stack([self.triangles.take(halves), self.triangles.take(around(halves))], axis=-1)

    @cached_property
    def twins(self) -> Ints:
        """The half-edge that runs the other way, or NO_TWIN on the surface and on seams."""
        return self.edges.hand_out(self.edges.down, self.edges.up)

    @cached_property
    def exposed(self) -> Ints:
        """The half-edges of `surface`."""
        up, down = self.edges.up, self.edges.down
        return np.setdiff1d(np.append(up[down == NO_TWIN], down[up == NO_TWIN]).astype(int), self.seams)

    @cached_property
    def surface(self) -> Ints:
        """All the edges (k, 2) that have solid on their left only."""
        return self.ends(self.exposed)

    @cached_property
    def bonds(self) -> Ints:
        """The pairs (k, 2) of half-edges that face each other across a joint which has not been opened."""
        if len(self.region_names) == 1:
            return np.empty((0, 2), dtype=int)
        up, down = self.edges.up, self.edges.down
        is_joint = (self.region.take(up // 3) != self.region.take(down // 3)) & (np.minimum(up, down) != NO_TWIN)
        pairs = np.sort(np.column_stack([up[is_joint], down[is_joint]]).astype(int))
        return pairs[np.argsort(pairs[:, 0])]

    @cached_property
    def joints(self) -> Ints:
        """The edges (k, 2) between two regions."""
        return self.ends(np.concatenate([self.bonds[:, 0], self.seams[:, 0]]))

    @cached_property
    def bodies(self) -> Ints:
        """For each node, the number of the connected body that it is in."""
        links = self.edges.matrix(np.ones(len(self.edges)))
        if len(self.seams):
            near, far = self.triangles.take(self.seams).T
            links = links + assemble(near, far, np.ones(1), links.shape)
        return np.asarray(connected_components(links, directed=False)[1])

    def lengths(self, edges: Ints) -> Floats:
        return norm(self.points[edges[:, 1]] - self.points[edges[:, 0]])

    def inward(self, edges: Ints) -> Floats:
        """The unit normal (k, 2) into the solid on each of these edges of the surface."""
        return to_left(self.points[edges[:, 1]] - self.points[edges[:, 0]]) / self.lengths(edges)[:, None]

    def surface_index(self, edges: Ints) -> Ints:
        """The place in `surface` of each of these edges, whichever way it runs; -1 for one that is not there."""
        known, wanted = (edge_keys(group, len(self.points)) for group in (self.surface, edges))
        order = np.argsort(known)
        found = order[np.minimum(np.searchsorted(known, wanted, sorter=order), len(known) - 1)]
        return np.where(known[found] == wanted, found, -1)

    @property
    def surface_triangles(self) -> Ints:
        """The triangle behind each edge of `surface`."""
        return self.exposed // 3

    @cached_property
    def in_layers(self) -> Mask:
        return np.array([name in self.layers for name in self.region_names]).take(self.region)

    def in_region(self, region: str) -> Mask:
        return np.asarray(self.region == self.region_names.index(region))

    def nodes_of(self, region: str) -> Ints:
        is_used = np.zeros(len(self.points), dtype=bool)
        is_used[self.triangles_of(region)] = True
        return np.flatnonzero(is_used)

    def triangles_of(self, region: str) -> Ints:
        inside = self.in_region(region)
        return self.triangles if inside.all() else self.triangles.compress(inside, axis=0)

    def gradient(self, values: Floats) -> Floats:
        """The gradient (m, 2) of a nodal field on each triangle."""

        def slopes(block: slice) -> Floats:
            (x, y), own = pick(self.points, self.triangles[block]).T, values.take(self.triangles[block].T)
            (x1, x2), (y1, y2), (rise1, rise2) = (each[1:] - each[0] for each in (x, y, own))
            twice = x1 * y2 - x2 * y1
            return np.column_stack([(rise1 * y2 - rise2 * y1) / twice, (rise2 * x1 - rise1 * x2) / twice])

        return by_blocks(slopes, len(self.triangles))


def signed_areas(corners: Floats) -> Floats:
    x, y = corners.T
    return np.asarray(((x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0])) / 2)


def side_lengths(corners: Floats) -> Floats:
    """Of the first, the second and the third half-edge (3, m) of each triangle."""
    x, y = corners.T
    return np.sqrt([np.square(x[i] - x[j]) + np.square(y[i] - y[j]) for i, j in ((1, 0), (2, 1), (0, 2))])


def hat_gradients(corners: Floats) -> Floats:
    opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    return to_left(opposite) / (2 * signed_areas(corners)[:, None, None])


def half_edges(triangles: Ints) -> Ints:
    return np.column_stack([triangles.ravel(), triangles[:, [1, 2, 0]].ravel()])


def around(half_edge: Ints, steps: int = 1) -> Ints:
    """The half-edge that many steps further round the same triangle."""
    return half_edge + steps - 3 * ((half_edge + steps) // 3 - half_edge // 3)


def edge_keys(edges: Ints, nodes: int) -> Ints:
    """One number for each edge, the same in both directions."""
    return np.minimum(edges[:, 0], edges[:, 1]).astype(np.int64) * nodes + np.maximum(edges[:, 0], edges[:, 1])


def twins(triangles: Ints) -> Ints:
    """As `Mesh.twins`, for triangles that may yet run either way or overlap."""
    keys = edge_keys(half_edges(triangles), int(triangles.max()) + 1)
    order = np.argsort(keys)
    paired = np.flatnonzero(np.diff(keys[order]) == 0)
    twin = np.full(len(keys), NO_TWIN)
    twin[order[paired]], twin[order[paired + 1]] = order[paired + 1], order[paired]
    return twin
