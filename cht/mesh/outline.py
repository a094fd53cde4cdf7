"""A section's edges as straight segments, spaced by the size field and with every node on its curve."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import shapely

from cht.arrays import Floats, Ints, dot, midpoints, norm
from cht.errors import InputError
from cht.geometry.curves import Curve, segments as as_lines
from cht.geometry.section import VOID, Edge, Section
from cht.mesh.sizing import GROWTH, SizeField, whole_rows
from cht.spacing import Spacing

_MOST_TURN = np.radians(29)


@dataclass(frozen=True, eq=False)
class Outline:
    """Points (n, 2) joined by segments (k, 2) that do not cross.

    `edge` (k,) is the section's edge that each segment lies on. Surface segments have the solid on their left.
    `faces` are the areas that the segments enclose, and `face_region` says what fills each: a region, or VOID.
    """

    points: Floats
    segments: Ints
    edge: Ints
    faces: tuple[shapely.Polygon, ...]
    face_region: tuple[int, ...]

    def solid_faces(self) -> list[tuple[shapely.Polygon, int]]:
        return [(face, region) for face, region in zip(self.faces, self.face_region, strict=True) if region != VOID]

    def region_at(self, points: Floats) -> Ints:
        found = np.full(len(points), VOID)
        for face, region in self.solid_faces():
            found[shapely.contains_xy(face, points)] = region
        return found

    def inner_nodes(self, edges: Collection[int]) -> Ints:
        """The nodes on these of the section's edges, without their ends."""
        follows = np.isin(self.edge[1:], list(edges)) & (self.edge[1:] == self.edge[:-1])
        return np.asarray(self.segments[1:, 0][follows])

    def without(self, section: Section, regions: Collection[int]) -> tuple["Outline", Ints]:
        """The outline with these regions left empty, and the number here of each of its points."""
        stays = np.array([not {edge.left, edge.right} <= {VOID, *regions} for edge in section.edges])[self.edge]
        kept, segments = np.unique(self.segments[stays], return_inverse=True)
        filling = tuple(VOID if region in regions else region for region in self.face_region)
        return Outline(self.points[kept], segments.reshape(-1, 2), self.edge[stays], self.faces, filling), kept


def trace(section: Section, size: SizeField) -> Outline:
    """Place the boundary nodes, closer together wherever straight segments would cut across a narrow gap."""
    for _ in range(12):
        points, segments, edge = _discretise(section, size)
        lines = as_lines(points[segments[:, 0]], points[segments[:, 1]])
        i, j = shapely.STRtree(lines).query(lines, "intersects")
        apart = (segments[i, :, None] != segments[j, None, :]).all(axis=(1, 2))
        folded = (i != j) & (np.sort(segments[i]) == np.sort(segments[j])).all(axis=1)
        ends = points[segments[i[apart | folded]]]
        if len(ends) == 0:
            return Outline(points, segments, edge, *_faces(section, points, segments, edge))
        size = size.refined(ends.mean(axis=1), norm(ends[:, 1] - ends[:, 0]) / 3)
    raise InputError(
        "two outlines run too close together near {at} to be meshed. Move them apart, or make them coincide.",
        "regions",
        ends[0, 0],
    )


def _discretise(section: Section, size: SizeField) -> tuple[Floats, Ints, Ints]:
    used, ends = np.unique([(edge.first, edge.last) for edge in section.edges], return_inverse=True)
    points, segments = [section.vertices[used]], []
    count = len(used)
    for inner, edge, (first, last) in zip(_inner_nodes(section, size), section.edges, ends.reshape(-1, 2), strict=True):
        points.append(inner)
        chain = np.concatenate([[first], count + np.arange(len(inner)), [last]])[:: -1 if edge.left == VOID else 1]
        segments.append(np.column_stack([chain[:-1], chain[1:]]))
        count += len(inner)
    edge_of = np.repeat(np.arange(len(segments)), [len(group) for group in segments])
    return np.concatenate(points), np.concatenate(segments), edge_of


def _inner_nodes(section: Section, size: SizeField) -> list[Floats]:
    """For each edge. A thin coating has a node for each row on its ends, and one above each node of its base."""
    under = [section.layer_under(edge) if size.rows else None for edge in section.edges]
    nodes, names = {}, list(section.regions)
    for k, edge in enumerate(section.edges):
        curve = edge.curve
        if rows := [size.rows[name] for name in section.layers_ended_by(edge) if name in size.rows]:
            if not {names[region] for region in (edge.left, edge.right) if region != VOID} <= size.rows.keys():
                rows.append(whole_rows(curve.length / size(curve.polyline).min()))
            nodes[k] = curve.at(np.linspace(0, curve.length, max(rows) + 1)[1:-1])
        elif under[k] not in size.rows:
            nodes[k] = curve.at(_spaced(curve, size, 0.0, curve.length, 8 if edge.first == edge.last else 1))
    for name in size.rows:
        region, layer = names.index(name), section.layers[name]
        beside = [k for k in nodes if region in (section.edges[k].left, section.edges[k].right)]
        corners = np.unique([(section.edges[k].first, section.edges[k].last) for k in beside])
        base = np.concatenate([section.vertices[corners], *(nodes[k] for k in beside)])
        base = base[layer.heights(base) < 0.01]
        for k in (k for k in range(len(under)) if under[k] == name and k not in nodes):
            nodes[k] = _above(
                section.edges[k], base, layer.thickness, lambda at: size(section.down_to_base(at, size.rows))
            )
    return [nodes[k] for k in range(len(under))]


def _spaced(curve: Curve, size: Callable[[Floats], Floats], start: float, end: float, fewest: int) -> Floats:
    spacing = Spacing.measure(np.linspace(start, end, 9), lambda s: size(curve.at(s)))
    return spacing.divide(max(int(spacing.total + 0.5 + GROWTH), fewest))[1:-1]


def _above(edge: Edge, base: Floats, thickness: float, size: Callable[[Floats], Floats]) -> Floats:
    """Nodes straight above those of the `base`; and others where that leaves a gap, as round a corner."""
    curve = edge.curve
    base = base[curve.distance(base) < 1.05 * thickness]
    s = curve.project(base)
    margin = 0.3 * np.minimum(size(base), thickness)
    # The centre of a rounded corner lies below the whole of it.
    is_centre = np.abs(1 - np.abs(curve.curvature(s)) * thickness) < 1e-6
    s = np.unique([0.0, *s[(s > margin) & (s < curve.length - margin) & ~is_centre], curve.length])
    s = s[np.diff(s, append=np.inf) > 1e-3 * thickness]
    turns = np.arccos(np.clip(dot(curve.tangent(s[:-1]), curve.tangent(s[1:])), -1, 1))
    fewest = np.maximum(np.ceil(turns / _MOST_TURN), 8 if len(s) == 2 and edge.first == edge.last else 1).astype(int)
    is_gap = (fewest > 1) | (np.diff(s) > 3 * size(curve.at(midpoints(s))))
    added = [_spaced(curve, size, s[k], s[k + 1], fewest[k]) for k in np.flatnonzero(is_gap)]
    return curve.at(np.sort(np.concatenate([s[1:-1], *added])))


def _faces(
    section: Section, points: Floats, segments: Ints, edge: Ints
) -> tuple[tuple[shapely.Polygon, ...], tuple[int, ...]]:
    on_left: dict[tuple[float, ...], int] = {}
    for (a, b), index in zip(points[segments].tolist(), edge, strict=True):
        left, right = section.edges[index].left, section.edges[index].right
        on_left[*a, *b], on_left[*b, *a] = (right, left) if left == VOID else (left, right)
    faces, *loose = shapely.polygonize_full(as_lines(points[segments[:, 0]], points[segments[:, 1]]))
    if len(stray := shapely.get_coordinates(loose)):
        raise InputError(
            "outlines graze each other near {at}, so it is unclear what is solid. Move them apart, or overlap them.",
            "regions",
            stray[0],
        )
    polygons = tuple(shapely.get_parts(shapely.orient_polygons(faces)))
    shapely.prepare(polygons)
    return polygons, tuple(on_left[*shapely.get_coordinates(face.exterior)[:2].ravel()] for face in polygons)
