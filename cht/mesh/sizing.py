"""The edge length wanted at each place: short at tight curves, thin walls, channel walls and re-entrant corners."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cht import limits
from cht.arrays import Floats, cross, dot, midpoints, norm, to_left
from cht.errors import InputError
from cht.geometry.curves import SAG, Curve, segments
from cht.geometry.section import VOID, Edge, Section
from cht.geometry.shapes import Shape
from cht.mesh.lattice import lattice_in

GROWTH = 0.2
"""The most that the size grows for each unit of distance."""

# The rules at the default size. A size given by the user scales them all.
EDGES_ACROSS_AREA = 50
TURN_PER_EDGE = np.radians(5)
EDGES_ACROSS_WALL = 4
EDGES_ACROSS_CHANNEL = 4
SINGULAR_CORNER = 1 / 8
LEADING_EDGE = 1 / 100
THINNEST_WALL = 1 / 40
THIN_COATING = 2
"""A coating thinner than this many default edges is meshed in rows of flat triangles, and sets no size."""
ROWS_IN_COATING = 2
MOST_ROWS = 64

_FEWEST_TO_HALVE = 8000
"""A fine mesh is cut from one that has at least so many nodes by its area. A coarser would pass on a lower quality."""


@dataclass(frozen=True, eq=False)
class SizeField:
    """h(x) = min(largest, min over i of sqrt(sizes[i]² + GROWTH² |x - points[i]|²)).

    The inner minimum is GROWTH times the distance from x to the nearest of the points, each lifted out of the
    plane by sizes[i] / GROWTH. So one tree search in three dimensions gives a field that is already smooth.

    `rows` gives the number of rows of triangles in each thin coating, which is a power of two.

    A fine field is a `coarse` one that has been scaled down, with its growth, by so many `halvings`.
    """

    largest: float
    points: Floats
    sizes: Floats
    rows: Mapping[str, int] = field(default_factory=dict)
    halvings: int = 0

    @property
    def _growth(self) -> float:
        return GROWTH * 0.5**self.halvings

    @cached_property
    def _lifted(self) -> KDTree:
        return KDTree(np.column_stack([self.points, self.sizes / self._growth]), balanced_tree=False)

    def __call__(self, points: Floats) -> Floats:
        flat = np.column_stack([points, np.zeros(len(points))])
        distance = self._lifted.query(flat, distance_upper_bound=self.largest / self._growth)[0]
        return np.asarray(np.minimum(self._growth * distance, self.largest))

    def halved(self, times: int) -> "SizeField":
        rows = {name: max(int(count * 2.0**times), 1) for name, count in self.rows.items()}
        return SizeField(self.largest / 2**times, self.points, self.sizes / 2**times, rows, self.halvings + times)

    @property
    def coarse(self) -> "SizeField":
        return self.halved(-self.halvings) if self.halvings else self

    def refined(self, points: Floats, sizes: Floats) -> "SizeField":
        """This field, but no larger than `sizes` at `points`."""
        finer = sizes < self.largest
        return replace(
            self, points=np.concatenate([self.points, points[finer]]), sizes=np.concatenate([self.sizes, sizes[finer]])
        )


def size_field(
    section: Section,
    size: float | None = None,
    region_sizes: Mapping[str, float] | None = None,
    *,
    corners: bool = True,
) -> SizeField:
    """The size field for a section.

    `size` is the edge length away from its features, whose own sizes scale with it. `region_sizes` replace it
    in the regions that they name. Without `corners`, it is not graded towards singular points.
    """
    default = float(np.sqrt(section.area)) / EDGES_ACROSS_AREA
    region_sizes = region_sizes or {}
    if size is not None:
        refuse_too_fine(section.area, size, "mesh.size")
    for name, own in region_sizes.items():
        refuse_too_fine(section.region_polygon(name).area, own, f"regions.{name}.mesh_size")
    if size is None:
        size = max(region_sizes.values()) if region_sizes.keys() >= section.regions.keys() else default
    by_region = {name: region_sizes.get(name, size) for name in section.regions}
    _refuse_too_slender(section, default, size / default)
    halvings = _halvings(section, by_region, default / max(size, *by_region.values()))
    size, by_region = size * 2**halvings, {name: own * 2**halvings for name, own in by_region.items()}
    largest, scale = max(by_region.values()), size / default

    chords = shapely.STRtree(
        np.concatenate([segments(edge.curve.polyline[:-1], edge.curve.polyline[1:]) for edge in section.edges])
    )
    features = [
        (section.vertices[vertices], np.full(len(vertices), share * size))
        for vertices, share in ((_singular_vertices(section), SINGULAR_CORNER), (_leading_edges(section), LEADING_EDGE))
        if corners
    ]
    rows = {
        name: whole_rows(max(ROWS_IN_COATING * default, layer.thickness) / by_region[name])
        for name, layer in section.layers.items()
        if layer.thickness < THIN_COATING * default
    }
    thin = [VOID, *(index for index, name in enumerate(section.regions) if name in rows)]
    for edge in section.edges:
        if edge.channel is not None or not {edge.left, edge.right} <= set(thin) or section.layer_under(edge) is None:
            features.append(_along_edge(section, edge, thin, chords, default, scale, largest))
    features += [_throughout(section.region_polygon(name), own) for name, own in by_region.items() if own < largest]
    points, sizes = (np.concatenate(part) for part in zip(*features, strict=True))
    return SizeField(largest, points[:0], sizes[:0], rows).refined(points, sizes).halved(halvings)


def _halvings(section: Section, sizes: Mapping[str, float], fineness: float) -> int:
    """The coarse mesh must still follow the features, so it is no coarser than the default."""
    if fineness < 2:
        return 0
    is_even = len(set(sizes.values())) == 1
    areas = (section.area / len(sizes) if is_even else section.region_polygon(name).area for name in sizes)
    nodes = sum(map(_nodes, areas, sizes.values()))
    return max(int(math.log2(min(fineness, math.sqrt(nodes / _FEWEST_TO_HALVE)))), 0)


def _nodes(area: float, size: float) -> float:
    return area / size / size / math.sin(math.pi / 3)


def whole_rows(wanted: float) -> int:
    return int(np.clip(2 ** np.ceil(np.log2(wanted) - 1e-6), 1, MOST_ROWS))


def _throughout(area: BaseGeometry, size: float) -> tuple[Floats, Floats]:
    grid = lattice_in(list(shapely.get_parts(area)), np.array(area.bounds[:2]), (1.5 * size, 1.5 * size))
    points = np.concatenate([grid, shapely.get_coordinates(shapely.segmentize(area, size))])
    return points, np.full(len(points), size)


def refuse_too_fine(area: float, size: float, key: str) -> None:
    if not size > 0:
        raise InputError(f"the size is {size:g}. Give an edge length above zero, or leave it out.", key)
    limits.NODES.check(_nodes(area, size), "this size needs about", "Give a larger one", key)


def _refuse_too_slender(section: Section, default: float, scale: float) -> None:
    length = sum(edge.curve.length for edge in section.edges if not edge.is_joint)
    size = _to_fit(np.array(2 * section.area / length), default, scale)
    nodes = length / min(float(size), default * min(scale, 1.0))
    limits.OUTLINE_NODES.check(nodes, "the section is so slender that its outline needs", "Check its sizes", "regions")


def _to_fit(wall: Floats, default: float, scale: float) -> Floats:
    """The size in a wall of this thickness."""
    return (min(scale / EDGES_ACROSS_WALL, 1.0) * wall).clip(min=THINNEST_WALL * default * min(scale, 1.0))


def _along_edge(
    section: Section, edge: Edge, thin: list[int], chords: shapely.STRtree, default: float, scale: float, largest: float
) -> tuple[Floats, Floats]:
    """Points along an edge, no further apart than the sizes that they call for, and those sizes.

    On a side that is in `thin`, the thickness of the wall does not count.
    """
    curve = edge.curve
    longest = min(largest, curve.length)
    if edge.channel is not None:
        shape = section.channels[edge.channel]
        width = _inlet(shape).length
        width = min(width, shape.perimeter / 2 - width)
        longest = min(longest, scale * max(width / EDGES_ACROSS_CHANNEL, default / 4))

    def wanted(s: Floats) -> Floats:
        turn = min(scale * TURN_PER_EDGE, np.radians(25))
        bend = turn / np.maximum(np.abs(curve.curvature(s)), turn / longest)
        wall = _wall_thickness(edge, thin, s, chords, EDGES_ACROSS_WALL * default, section.tolerance)
        return np.asarray(
            np.maximum(np.minimum(bend, _to_fit(wall, default, scale)), section.tolerance * min(scale, 1))
        )

    # Kept off the ends, where a ray would run along the neighbouring edge.
    margin = min(0.1 * curve.length, THINNEST_WALL * default)
    even = np.linspace(margin, curve.length - margin, int(curve.length / min(longest, default)) + 2)
    s = np.union1d(even, np.clip(curve.stations[::4], margin, curve.length - margin))
    sizes = wanted(s)
    while len(coarse := np.flatnonzero(np.diff(s) > 2 * np.minimum(sizes[1:], sizes[:-1]))):
        added = midpoints(s)[coarse]
        s, sizes = np.insert(s, coarse + 1, added), np.insert(sizes, coarse + 1, wanted(added))
    return curve.at(s), sizes


def _wall_thickness(
    edge: Edge, thin: list[int], s: Floats, chords: shapely.STRtree, reach: float, tolerance: float
) -> Floats:
    """How far solid goes on straight in from the edge, on its thinner side; infinite beyond `reach`."""
    thickness = np.full(len(s), np.inf)
    points, normals = edge.curve.at(s), to_left(edge.curve.tangent(s))
    for region, inward in ((edge.left, normals), (edge.right, -normals)):
        if region in thin:
            continue
        starts = points + max(2 * tolerance, 4 * SAG * edge.curve.length) * inward
        ray, chord = chords.query(segments(starts, points + reach * inward), "intersects")
        ends = shapely.get_coordinates(chords.geometries[chord]).reshape(-1, 2, 2)
        along = ends[:, 1] - ends[:, 0]
        facing = cross(inward[ray], along)
        # A wall met at a glancing angle is the next side of a corner, and not the far side of a thin part.
        opposite = np.abs(facing) > 0.75 * norm(along)
        distance = cross(ends[:, 0] - points[ray], along)[opposite] / facing[opposite]
        np.minimum.at(thickness, ray[opposite], distance)
    return thickness


def _singular_vertices(section: Section) -> list[int]:
    """Where the temperature's gradient may be unbounded.

    These are re-entrant corners, ends and corners of joints, and changes of boundary at more than a right angle.
    """
    arriving: dict[int, tuple[Edge, Floats]] = {}
    leaving: dict[int, tuple[Edge, Floats]] = {}
    joints: dict[int, list[Floats]] = {}
    for edge in section.edges:
        start, end = edge.curve.tangent(np.array([0.0, edge.curve.length]))
        if edge.is_joint:
            joints.setdefault(edge.first, []).append(start)
            joints.setdefault(edge.last, []).append(-end)
        elif edge.left != VOID:
            leaving[edge.first], arriving[edge.last] = (edge, start), (edge, end)
        else:
            leaving[edge.last], arriving[edge.first] = (edge, -end), (edge, -start)

    singular = {vertex for vertex, away in joints.items() if len(away) != 2 or dot(away[0], away[1]) > -0.9}
    for vertex in arriving.keys() & leaving.keys():
        (before, into), (after, out) = arriving[vertex], leaving[vertex]
        turn = np.degrees(np.arctan2(cross(into, out), dot(into, out)))
        if turn < -20 or (turn < 60 and (before.names, before.channel) != (after.names, after.channel)):
            singular.add(vertex)
    return sorted(singular)


def _leading_edges(section: Section) -> list[int]:
    """Where coolant first meets a wall. The flux is unbounded there, and the solid is often at its coldest."""
    upstream, meeting = set(), Counter[int]()
    for edge in section.edges:
        if edge.channel is not None:
            ends = [edge.first, edge.last]
            upstream.add(ends[np.argmin(_inlet(section.channels[edge.channel]).distance(section.vertices[ends]))])
            meeting.update(ends)
    return sorted(vertex for vertex in upstream if meeting[vertex] == 1)


def _inlet(channel: Shape) -> Curve:
    return channel.curves[channel.sides.index("inlet")]
