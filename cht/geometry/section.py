"""The section: what is left of the regions once holes and channels are cut out, with names on its edges."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cht.arrays import Floats, Ints, Mask, extent
from cht.errors import InputError
from cht.geometry.arrangement import SAMPLE_SHARES, Stretch, arrange
from cht.geometry.curves import Curve
from cht.geometry.shapes import Shape

VOID = -1
SNAP = 1e-5
"""Outlines closer than this share of the section's size are joined, so coordinates may be typed to six figures."""


@dataclass(frozen=True, eq=False)
class Edge:
    """A smooth stretch of the solid's surface, or of a joint between two regions."""

    curve: Curve
    first: int
    last: int
    left: int
    right: int
    """The regions on either side, as places in `Section.regions`, or VOID."""
    names: frozenset[str] = frozenset()
    """What an exposed edge answers to, such as "plate" and "plate.top"."""
    covered_names: frozenset[str] = frozenset()
    """Names of outlines that also run along it, but whose regions lost the overlap here."""
    channel: str | None = None
    """The channel that wets it."""

    @property
    def is_joint(self) -> bool:
        return VOID not in (self.left, self.right)


@dataclass(frozen=True, eq=False)
class Section:
    """Edges that meet only at `vertices` (n, 2), and the shapes that they came from."""

    regions: Mapping[str, Shape]
    holes: Mapping[str, Shape]
    channels: Mapping[str, Shape]
    vertices: Floats
    edges: tuple[Edge, ...]
    tolerance: float

    @cached_property
    def extent(self) -> float:
        return extent(np.concatenate([edge.curve.polyline for edge in self.edges]))

    @cached_property
    def area(self) -> float:
        total = 0.0
        for edge in self.edges:
            path = np.concatenate([self.vertices[[edge.first]], edge.curve.polyline, self.vertices[[edge.last]]])
            x, y = (path - self.vertices[0]).T
            total += ((edge.left != VOID) - (edge.right != VOID)) * float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2
        return total

    def region_polygon(self, name: str) -> BaseGeometry:
        """What is left of a region, with polylines for its curves."""
        later = list(self.regions.values())[list(self.regions).index(name) + 1 :]
        covers = [shape.polygon for shape in (*later, *self.holes.values(), *self.channels.values())]
        return (
            self.regions[name].polygon.difference(shapely.union_all(covers)) if covers else self.regions[name].polygon
        )

    def distance(self, points: Floats) -> Floats:
        """How far each point lies outside the solid."""
        places = shapely.points(points)
        return np.asarray(
            np.min([shapely.distance(self.region_polygon(name), places) for name in self.regions], axis=0)
        )

    @property
    def names(self) -> list[str]:
        """Every name of a region, a hole or a side, whether any of it is exposed or not."""
        shapes = {**self.regions, **self.holes}
        return [full for name, shape in shapes.items() for full in _names(name, *dict.fromkeys(shape.sides))]


def cut_section(
    regions: Mapping[str, Shape], holes: Mapping[str, Shape] | None = None, channels: Mapping[str, Shape] | None = None
) -> Section:
    """Lay each region over those before it, then cut out the holes and the channels.

    A channel is a `strip`. It wets the solid wherever its `left` or `right` side touches it.
    """
    holes, channels = dict(holes or {}), dict(channels or {})
    if not regions:
        raise InputError("there is no region. Add one.", "regions")
    for table, group in (("regions", regions), ("holes", holes)):
        for name in group:
            if "." in name or (table == "holes" and name in regions):
                raise InputError("give each region and hole a name of its own, without a dot.", f"{table}.{name}")
    shapes = [*regions.values(), *holes.values(), *channels.values()]
    names = [*regions, *holes, *channels]
    size = extent(np.array([shape.polygon.bounds for shape in regions.values()]))
    tolerance = min(SNAP * size, *(0.1 * shape.polygon.area / shape.perimeter for shape in shapes))
    vertices, stretches = arrange(shapes, tolerance)

    left, right = _inside(shapes, stretches)
    top_left, top_right = _topmost(left, len(regions)), _topmost(right, len(regions))
    edges = tuple(
        _edge(stretch, int(on_left), int(on_right), names, len(regions), len(regions) + len(holes))
        for stretch, on_left, on_right in zip(stretches, top_left, top_right, strict=True)
        if on_left != on_right
    )
    section = Section(dict(regions), holes, channels, vertices, edges, tolerance)
    _refuse_unused_shapes(section)
    _refuse_point_contact(section)
    return section


def _inside(shapes: list[Shape], stretches: list[Stretch]) -> tuple[Mask, Mask]:
    """Whether each shape lies on the left, and on the right, of each stretch: two arrays (shapes, stretches)."""
    x, y = np.array([stretch.samples for stretch in stretches]).T
    votes = np.array([shapely.contains_xy(shape.polygon, x, y).sum(axis=0) for shape in shapes])
    left = 2 * votes > len(SAMPLE_SHARES)
    right = left.copy()
    for column, stretch in enumerate(stretches):
        for shape, (_, on_left) in stretch.owners.items():
            left[shape, column], right[shape, column] = on_left, not on_left
    return left, right


def _topmost(inside: Mask, regions: int) -> Ints:
    """The last region that covers each place, unless a cut does too."""
    last = np.where(inside, np.arange(len(inside))[:, None], VOID).max(axis=0)
    return np.where(last < regions, last, VOID)


def _edge(stretch: Stretch, left: int, right: int, names: list[str], first_hole: int, first_channel: int) -> Edge:
    if VOID not in (left, right):
        return Edge(stretch.curve, stretch.first, stretch.last, left, right)
    own: set[str] = set()
    covered: set[str] = set()
    for shape, (side, on_left) in stretch.owners.items():
        if shape >= first_channel:
            if side in ("left", "right"):
                return Edge(stretch.curve, stretch.first, stretch.last, left, right, channel=names[shape])
        elif shape >= first_hole or shape in (left, right):
            own.update(_names(names[shape], side))
        elif on_left == (left != VOID):
            covered.update(_names(names[shape], side))
    return Edge(stretch.curve, stretch.first, stretch.last, left, right, frozenset(own), frozenset(covered))


def _names(shape: str, *sides: str) -> list[str]:
    return [shape, *(f"{shape}.{side}" for side in sides if side)]


def _refuse_unused_shapes(section: Section) -> None:
    present = {region for edge in section.edges for region in (edge.left, edge.right)}
    for index, name in enumerate(section.regions):
        if index not in present:
            raise InputError(
                "nothing is left of this region: later regions, holes or channels cover all of it. "
                "Raise its priority, or check the sizes.",
                f"regions.{name}",
            )
    solid = shapely.union_all([shape.polygon for shape in section.regions.values()])
    for name, hole in section.holes.items():
        if solid.intersection(hole.polygon).area < 0.1 * section.tolerance * min(hole.perimeter, section.extent):
            raise InputError(
                "the hole, near {at}, lies outside every region. Check its place and its units.",
                f"holes.{name}",
                hole.curves[0].polyline[0],
            )


def _refuse_point_contact(section: Section) -> None:
    """Heat through a single point would depend on nothing but the mesh."""
    remedy = "Move them apart, or make them overlap."
    exposed = [edge for edge in section.edges if not edge.is_joint]
    meeting = np.bincount([vertex for edge in exposed for vertex in (edge.first, edge.last)])
    if meeting.max() > 2:
        place = section.vertices[np.argmax(meeting)]
        there = [edge for edge in exposed if np.argmax(meeting) in (edge.first, edge.last)]
        raise InputError(f"outlines touch at the single point {{at}}. {remedy}", _keys(section, there), place)

    lines = np.array([shapely.LineString(edge.curve.polyline) for edge in exposed])
    for i, j in shapely.STRtree(lines).query(lines, "dwithin", section.tolerance / 2).T:
        a, b = exposed[i], exposed[j]
        if not {a.first, a.last} & {b.first, b.last}:
            place = shapely.get_coordinates(shapely.shortest_line(lines[i], lines[j]))[0]
            raise InputError(f"outlines touch at the single point {{at}}. {remedy}", _keys(section, [a, b]), place)


def _keys(section: Section, edges: list[Edge]) -> str:
    names = {name for edge in edges for name in edge.names}
    keys = [f"regions.{name}" for name in section.regions if name in names]
    keys += [f"holes.{name}" for name in section.holes if name in names]
    keys += [f"channels.{name}" for name in section.channels if any(edge.channel == name for edge in edges)]
    return " and ".join(keys)
