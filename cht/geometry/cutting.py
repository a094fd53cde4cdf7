"""Make a section: lay the regions, cut the holes, grow the coatings, and cut the channels."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from cht.arrays import Ints, Mask, extent
from cht.errors import InputError, blame
from cht.geometry.arrangement import SAMPLE_SHARES, Stretch, arrange
from cht.geometry.coatings import BASE, ENDS, Coating, Run, grow
from cht.geometry.curves import Reversed
from cht.geometry.section import (
    SNAP,
    VOID,
    Edge,
    Layer,
    Section,
    full_names,
    negative_radius,
    refuse_unexposed,
    surface_runs,
)
from cht.geometry.shapes import Shape
from cht.geometry.tracks import Track

_THINNEST_COATING = 5e-5
"""As a share of the section's size."""


def cut_section(
    regions: Mapping[str, Shape],
    holes: Mapping[str, Shape] | None = None,
    channels: Mapping[str, Shape] | None = None,
    coatings: Mapping[str, Coating] | None = None,
    axisymmetric: bool = False,
    *,
    ribs: Mapping[str, Shape] | None = None,
) -> Section:
    """Lay each region over those before it, and cut out the holes. Then grow the coatings, and cut the channels.

    A coating is a region that fills only empty space, and may lie on another. A channel is a `strip`, or a duct's
    `shape`. It wets the solid wherever its `left` or `right` side touches it. `ribs` are regions that fill the notches
    of such a shape. In an `axisymmetric` section, the axis takes no coating.
    """
    regions, holes, waiting = dict(regions), dict(holes or {}), dict(coatings or {})
    if not regions:
        raise InputError("there is no region with a shape of its own. Add one.", "regions")
    for table, group, taken in (
        ("regions", regions, ()),
        ("regions", waiting, regions),
        ("holes", holes, regions | waiting),
    ):
        for name in group:
            if "." in name or name in taken:
                raise InputError("give each region and hole a name of its own, without a dot.", f"{table}.{name}")
    layers: dict[str, Layer] = {}
    while waiting:
        name = _next_coating(waiting)
        shape, layers[name] = _coat(_cut(regions, holes, {}, dict(layers)), name, waiting.pop(name), axisymmetric)
        regions = {name: shape} | regions
    regions |= ribs or {}
    section = _cut(regions, holes, dict(channels or {}), layers, tuple(ribs or ()))
    _refuse_unused_shapes(section)
    _refuse_point_contact(section)
    for edge in section.edges if axisymmetric else ():
        if (line := edge.curve.polyline)[:, 0].min() < -section.tolerance:
            raise negative_radius(list(regions)[max(edge.left, edge.right)], line[np.argmin(line[:, 0])])
    return section


def _next_coating(waiting: Mapping[str, Coating]) -> str:
    for name, coating in waiting.items():
        if not any(base.split(".")[0] in waiting for base in coating.names):
            return name
    raise InputError("it lies on itself, or on a coating that lies on it. Name a region.", f"regions.{name}.coating.on")


def _coat(bare: Section, name: str, coating: Coating, axisymmetric: bool) -> tuple[Shape, Layer]:
    key = f"regions.{name}.coating"
    if not coating.thickness >= _THINNEST_COATING * bare.extent:
        raise InputError(
            f"it is {coating.thickness / bare.extent:.2g} of the section's size, too thin to mesh. Make it at least "
            f"{_THINNEST_COATING:g} of it, or use a boundary's `resistance`.",
            f"{key}.thickness",
        )
    on_axis = axisymmetric & (np.abs(bare.vertices[:, 0]) <= bare.tolerance)
    edges = [edge for edge in bare.edges if not axisymmetric or edge.curve.polyline[:, 0].max() > bare.tolerance]
    for base in coating.names:
        refuse_unexposed(base, bare.names, any(base in edge.names for edge in edges), f"{key}.on")
    runs = []
    for chain in surface_runs([edge for edge in edges if edge.names.intersection(coating.names)]):
        first, last = chain[0].ends[0], chain[-1].ends[1]
        curves = [edge.curve if edge.right == VOID else Reversed(edge.curve) for edge in chain]
        runs.append(Run(curves, first == last, (on_axis[first], on_axis[last])))
    base_curves = [curve for run in runs for curve in run.curves]
    with blame(key):
        shape = grow(runs, coating.thickness)
    return shape, Layer(Track.along(base_curves, [1] * len(base_curves), closed=False), coating.thickness)


def _cut(
    regions: dict[str, Shape],
    holes: dict[str, Shape],
    channels: dict[str, Shape],
    layers: dict[str, Layer],
    ribs: tuple[str, ...] = (),
) -> Section:
    """The coatings come first among the regions, so that all others cover them."""
    shapes = [*regions.values(), *holes.values(), *channels.values()]
    size = extent(np.array([shape.polygon.bounds for shape in regions.values()]))
    tolerance = min(SNAP * size, *(0.1 * shape.polygon.area / shape.perimeter for shape in shapes))
    vertices, stretches = arrange(shapes, tolerance)
    section = Section(regions, holes, channels, layers, vertices, (), tolerance, ribs)
    left, right = (_topmost(inside, section) for inside in _inside(shapes, stretches))
    sides = zip(stretches, left.tolist(), right.tolist(), strict=True)
    return replace(section, edges=tuple(_edge(section, *each) for each in sides if each[1] != each[2]))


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


def _topmost(inside: Mask, section: Section) -> Ints:
    """The last region that covers each place and is not cut away there. Holes do not cut coatings or ribs."""
    regions, holes, channels = np.split(inside, np.cumsum([len(section.regions), len(section.holes)]))
    regions = regions & ~channels.any(axis=0)
    regions[len(section.layers) : len(regions) - len(section.ribs)] &= ~holes.any(axis=0)
    return np.asarray(np.where(regions, np.arange(len(regions))[:, None], VOID).max(axis=0))


def _edge(section: Section, stretch: Stretch, left: int, right: int) -> Edge:
    edge = Edge(stretch.curve, stretch.first, stretch.last, left, right)
    if edge.is_joint:
        return edge
    names, first_hole = [*section.regions, *section.holes, *section.channels], len(section.regions)
    own: set[str] = set()
    covered: set[str] = set()
    for shape, ((side, *aliases), on_left) in stretch.owners.items():
        is_back = shape < len(section.layers) and side in (BASE, ENDS)
        if shape >= first_hole + len(section.holes):
            if side in ("left", "right"):
                return replace(edge, channel=names[shape])
        elif shape >= first_hole or shape in (left, right):
            own.update(full_names(names[shape], side, *aliases)[is_back:])
        elif on_left == (left != VOID) and not is_back:
            covered.update(full_names(names[shape], side, *aliases))
    return replace(edge, names=frozenset(own), covered_names=frozenset(covered))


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
                "the hole at {at} lies outside every region, and they measure {length} by {length} in all. Check its "
                "place, and the scale and the units of both.",
                f"holes.{name}",
                shapely.get_coordinates(hole.polygon.centroid)[0],
                lengths=np.ptp(shapely.get_coordinates(solid), axis=0).tolist(),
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
