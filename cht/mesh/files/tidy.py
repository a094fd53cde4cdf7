"""From whatever cells a file holds to anticlockwise linear triangles that meet edge to edge."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cht import limits
from cht.arrays import Floats, Ints, extent, norm, pick
from cht.blocks import by_blocks
from cht.errors import InputError, write_place
from cht.geometry.arrangement import clusters
from cht.geometry.shapes import refuse_unworkable
from cht.mesh.files.contents import Block, Contents, not_flat
from cht.mesh.mesh import NO_TWIN, half_edges, side_lengths, signed_areas, twins

MESH_AS_ONE = "Mesh the surfaces so that they share their curves, as Gmsh's BooleanFragments does."
_SAME_NODE = 1e-6
_HALVES = np.array([[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]])


@dataclass(frozen=True, eq=False)
class MeshFile:
    """Points (n, 2) and triangles (m, 3), with the file's groups: of triangles in `areas`, and of edges in `lines`.

    A group with no name goes by its number. `is_in_metres` if the file says so. `notes` tell what had to be mended.
    """

    points: Floats
    triangles: Ints
    areas: dict[str, Ints]
    lines: dict[str, Ints]
    is_in_metres: bool = False
    notes: tuple[str, ...] = ()

    def scaled(self, factor: float) -> "MeshFile":
        refuse_unworkable(self.points, factor)
        return replace(self, points=self.points * factor)

    @property
    def ungrouped(self) -> Ints:
        """The triangles that are in none of the `areas`."""
        is_left = np.ones(len(self.triangles), dtype=bool)
        for members in self.areas.values():
            is_left[members] = False
        return np.flatnonzero(is_left)


def tidy(contents: Contents) -> MeshFile:
    faces = [block for block in contents.blocks if block.kind != "line" and len(block.corners)]
    if not faces:
        raise InputError(
            "it has no triangles or quadrilaterals. Mesh its surfaces; and in Gmsh, which saves only what is in a "
            "group once there is one, add a Physical Surface."
        )
    limits.NODES.check(len(contents.points), "it has", "Use a coarser mesh")
    is_used = np.zeros(len(contents.points), dtype=bool)
    for block in faces:
        is_used[block.corners] = True
    points = _in_plane(contents.points, contents.points[is_used])
    triangles, areas = _triangles(points, faces)

    same, notes = _same_nodes(points, _without_copies(triangles)[0]), list(contents.notes)
    if len(moved := np.flatnonzero(same != np.arange(len(same)))):
        place = write_place(points[moved[0]])
        notes.append(f"{len(moved)} nodes lie on others, as at {place}, and are joined to them so that heat passes")
    triangles, place_of = _without_copies(same[triangles])
    areas = {name: own for name, members in areas.items() if len(own := _distinct(place_of[members]))}
    triangles = _anticlockwise(points, triangles)

    lines: dict[str, list[Ints]] = defaultdict(list)
    for block in (block for block in contents.blocks if block.kind == "line"):
        for name, members in block.groups.items():
            lines[name] += [same[block.corners[members]]] if len(members) else []
    rim = _rim(triangles) if contents.node_groups else triangles[:0, :2]
    for name, nodes in contents.node_groups.items():
        if name not in areas and not lines[name] and len(own := rim[np.isin(rim, same[nodes]).all(axis=1)]):
            lines[name].append(own)
    edges = {name: np.concatenate(parts) for name, parts in lines.items() if parts}
    kept, triangles, edges = without_unused(len(points), triangles, edges)
    return MeshFile(points[kept], triangles, areas, edges, contents.is_in_metres, tuple(notes))


def without_unused(nodes: int, triangles: Ints, lines: dict[str, Ints]) -> tuple[Ints, Ints, dict[str, Ints]]:
    """The nodes that the triangles use, and the triangles and lines renumbered to those."""
    kept, number = _distinct(triangles.ravel()), np.full(nodes, -1)
    number[kept] = np.arange(len(kept))
    return kept, number[triangles], {name: number[own][(number[own] >= 0).all(axis=1)] for name, own in lines.items()}


def _in_plane(points: Floats, used: Floats) -> Floats:
    if not np.isfinite(used).all():
        raise InputError("a node has a coordinate that is not a finite number. Save the mesh again.")
    refuse_unworkable(used)
    spans = np.ptp(used, axis=0)
    if len(spans) == 3 and spans[2] > _SAME_NODE * spans.max():
        if spans.min() <= _SAME_NODE * spans.max():
            plane = "y-z" if np.argmin(spans) == 0 else "x-z"
            raise InputError(f"it lies in the {plane} plane. Turn it into the x-y plane.")
        raise not_flat(f"nodes from z = {used[:, 2].min():.6g} to {used[:, 2].max():.6g}")
    return np.ascontiguousarray(points[:, :2], dtype=float)


def _triangles(points: Floats, faces: Sequence[Block]) -> tuple[Ints, dict[str, Ints]]:
    parts, areas, count = [], defaultdict(list), 0
    for block in faces:
        parts.append(block.corners if block.kind == "triangle" else _halved(points, block.corners))
        each = len(parts[-1]) // len(block.corners)
        for name, members in block.groups.items():
            areas[name].append((count + each * members[:, None] + np.arange(each)).ravel())
        count += len(parts[-1])
    return np.concatenate(parts), {name: np.concatenate(own) for name, own in areas.items()}


def _halved(points: Floats, quads: Ints) -> Ints:
    """Along the shorter diagonal, unless that lies outside the cell."""
    ways = quads[:, _HALVES]
    areas = signed_areas(points[ways.reshape(-1, 3)]).reshape(-1, 2, 2)
    is_inside = areas.prod(axis=2) > 1e-12 * areas.sum(axis=2) ** 2
    diagonals = norm(points[quads[:, :2]] - points[quads[:, 2:]])
    second = np.where(
        is_inside[:, 0] == is_inside[:, 1], diagonals[:, 1] < (1 - 1e-6) * diagonals[:, 0], is_inside[:, 1]
    )
    return np.asarray(ways[np.arange(len(quads)), second.astype(int)].reshape(-1, 3))


def _without_copies(triangles: Ints) -> tuple[Ints, Ints]:
    """And each old triangle's new place; or -1 if it has a node twice. Gmsh 2.2 repeats a cell for each group."""
    low, middle, high = np.sort(triangles, axis=1).T
    pair = low.astype(np.int64) * (high.max() + 1) + middle
    order = np.lexsort((high, pair))
    is_first = np.append(True, (np.diff(pair[order]) != 0) | (np.diff(high[order]) != 0))
    first = np.empty(len(order), dtype=int)
    first[order] = order[is_first][np.cumsum(is_first) - 1]
    is_kept = (first == np.arange(len(first))) & (low != middle) & (middle != high)
    if not is_kept.any():
        raise InputError("none of its cells has three different corners. Save the mesh again.")
    return triangles[is_kept], np.where(is_kept, np.cumsum(is_kept) - 1, -1)[first]


def _distinct(places: Ints) -> Ints:
    """In order, and without -1. Counting is many times quicker than `np.unique` on a large mesh."""
    return np.flatnonzero(np.bincount(places[places >= 0]))


def _rim(triangles: Ints) -> Ints:
    return np.asarray(half_edges(triangles)[twins(triangles) == NO_TWIN])


def _same_nodes(points: Floats, triangles: Ints) -> Ints:
    """For each node, the first at its place. Surfaces that were meshed apart have two along each joint."""
    same = np.arange(len(points))
    if len(rim := _rim(triangles)):
        nodes, lengths = np.unique(rim), norm(points[rim[:, 0]] - points[rim[:, 1]])
        cluster = clusters(points[nodes], min(_SAME_NODE * extent(points[nodes]), 0.01 * lengths.min()))
        same[nodes] = nodes[np.unique(cluster, return_index=True)[1]][cluster]
    return same


def _anticlockwise(points: Floats, triangles: Ints) -> Ints:
    def measure(block: slice) -> Floats:
        corners = pick(points, triangles[block])
        return np.column_stack([signed_areas(corners), side_lengths(corners).max(axis=0)])

    areas, longest = by_blocks(measure, len(triangles)).T
    if len(flat := np.flatnonzero(np.abs(areas) <= 1e-10 * longest**2)):
        raise InputError("the cell at {at} has no area. Mesh it again.", at=points[triangles[flat[0]]].mean(axis=0))
    triangles = np.where(areas[:, None] > 0, triangles, triangles[:, ::-1])
    edges = half_edges(triangles)
    keys = np.sort(edges[:, 0].astype(np.int64) * len(points) + edges[:, 1])
    if len(twice := keys[1:][np.diff(keys) == 0]):
        place = points[list(divmod(twice[0], len(points)))].mean(axis=0)
        raise InputError(f"cells fold over or overlap near {{at}}. {MESH_AS_ONE}", at=place)
    return triangles
