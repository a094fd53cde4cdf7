"""The section: what is left of the regions once holes and channels are cut out, with names on its edges."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cht.arrays import Floats, Mask, cross, dot, extent, norm
from cht.errors import InputError, suggest
from cht.geometry.chains import chains
from cht.geometry.coatings import BASE, ENDS, ROUNDED
from cht.geometry.curves import Curve
from cht.geometry.shapes import Shape
from cht.geometry.tracks import Track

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

    @property
    def ends(self) -> tuple[int, int]:
        """The vertices of an exposed edge, in the order that has the solid on the left."""
        return (self.first, self.last) if self.right == VOID else (self.last, self.first)


def surface_runs(edges: Sequence[Edge]) -> list[list[Edge]]:
    """Exposed edges, put into runs that follow one another with the solid on their left."""
    return [[edges[k] for k in run] for run in chains(np.array([edge.ends for edge in edges]).reshape(-1, 2))]


@dataclass(frozen=True, eq=False)
class NamedLoop:
    """A closed outline of the region or hole `owner`, and the full names that each of its curves answers to."""

    owner: str
    shape: Shape
    names: tuple[tuple[str, ...], ...]
    is_hole: bool


@dataclass(frozen=True, eq=False)
class Layer:
    """What is known of a coating beyond its shape."""

    base: Track
    thickness: float

    def heights(self, points: Floats) -> Floats:
        """How far each point stands from the base, as a share of the thickness."""
        return self.base.locate(points)[1] / self.thickness

    def near_corners(self, points: Floats) -> Mask:
        """Which points lie round a corner of the base. The gradient in the layer is unbounded there."""
        is_near = np.zeros(len(points), dtype=bool)
        curves = self.base.curves
        gaps, following = KDTree([curve.polyline[0] for curve in curves]).query(
            [curve.polyline[-1] for curve in curves]
        )
        for k in np.flatnonzero(gaps < 0.1 * self.thickness):
            before, after = curves[k], curves[np.asarray(following)[k]]
            into, out = before.tangent(np.array([before.length]))[0], after.tangent(np.zeros(1))[0]
            if abs(turn := np.arctan2(cross(into, out), dot(into, out))) > ROUNDED:
                reach = 0.5 if turn > 0 else 0.5 + 1 / np.cos(turn / 2)
                is_near |= norm(points - after.polyline[0]) < reach * self.thickness
        return is_near

    def place(self, curve: Curve) -> Literal["base", "above", "across"]:
        """How a curve that borders the layer lies."""
        heights = self.heights(curve.at(np.array([0.1, 0.5, 0.9]) * curve.length))
        if heights.max() < 0.02:
            return "base"
        return "above" if np.ptp(heights) * self.thickness < 0.2 * curve.length else "across"


@dataclass(frozen=True, eq=False)
class Section:
    """Edges that meet only at `vertices` (n, 2), and the shapes that they came from.

    `layers` holds the regions that are coatings, in the order in which they grew. `ribs` names those that stand in
    channels. They come last, and no hole cuts them.
    """

    regions: Mapping[str, Shape]
    holes: Mapping[str, Shape]
    channels: Mapping[str, Shape]
    layers: Mapping[str, Layer]
    vertices: Floats
    edges: tuple[Edge, ...]
    tolerance: float
    ribs: tuple[str, ...] = ()
    has_curves: ClassVar[bool] = True
    """Whether the edges are known better than by the chords of a mesh."""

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
        if name in self.ribs:
            return self.regions[name].polygon
        later = list(self.regions.values())[list(self.regions).index(name) + 1 :]
        covers = [shape.polygon for shape in (*later, *self.holes.values())]
        if name in self.layers:
            covers = [self.region_polygon(other) for other in list(self.regions)[-len(later) :]]
        covers += [shape.polygon for shape in self.channels.values()]
        return (
            self.regions[name].polygon.difference(shapely.union_all(covers)) if covers else self.regions[name].polygon
        )

    def distance(self, points: Floats) -> Floats:
        """How far each point lies outside the solid."""
        return np.asarray(shapely.distance(self._polygons[:, None], shapely.points(points)).min(axis=0))

    @cached_property
    def _polygons(self) -> NDArray[np.object_]:
        return np.array([self.region_polygon(name) for name in self.regions])

    @cached_property
    def loops(self) -> list[NamedLoop]:
        def names(owner: str, labels: tuple[str, ...]) -> tuple[str, ...]:
            if owner in self.layers and labels[0] in (BASE, ENDS):
                return () if labels[0] == BASE else (f"{owner}.{ENDS}",)
            return tuple(full_names(owner, *labels))

        return [
            NamedLoop(
                owner,
                loop,
                tuple(names(owner, labels) for labels in loop.labels),
                shape.lies_inside(loop) == (owner in self.holes),
            )
            for owner, shape in {**self.regions, **self.holes}.items()
            for loop in shape.loops
        ]

    @cached_property
    def names(self) -> list[str]:
        """Every name of a region, a hole or a side, whether any of it is exposed or not."""
        return list(dict.fromkeys(name for loop in self.loops for names in loop.names for name in names))

    @cached_property
    def bores(self) -> dict[str, Shape]:
        """What a passage may flow through: each hole, and each name that takes in one inner loop and no more."""
        users = Counter(name for loop in self.loops for name in set().union(*loop.names))
        inner = (loop for loop in self.loops if loop.is_hole and loop.owner not in (*self.holes, *self.layers))
        found = {name: loop.shape for loop in inner for name in set(loop.names[0]).intersection(*loop.names)}
        return {**self.holes, **{name: found[name] for name in sorted(found) if users[name] == 1}}

    def _layers_beside(self, edge: Edge) -> list[str]:
        names = list(self.regions)
        return [names[region] for region in (edge.left, edge.right) if VOID < region < len(self.layers)]

    def layer_under(self, edge: Edge) -> str | None:
        """The coating whose outer side this edge follows, if any."""
        return next(
            (name for name in self._layers_beside(edge) if self.layers[name].place(edge.curve) == "above"), None
        )

    def layers_ended_by(self, edge: Edge) -> list[str]:
        return [name for name in self._layers_beside(edge) if self.layers[name].place(edge.curve) == "across"]

    def down_to_base(self, points: Floats, names: Collection[str]) -> Floats:
        """Points in or on these coatings, moved straight down through them."""
        points = points.copy()
        for layer in (self.layers[name] for name in reversed(list(self.layers)) if name in names):
            feet = layer.base.project(points)[2]
            is_in = norm(feet - points) < 1.02 * layer.thickness
            points[is_in] = feet[is_in]
        return points


def full_names(shape: str, *sides: str) -> list[str]:
    return [shape, *(f"{shape}.{side}" for side in sides if side)]


def refuse_unexposed(name: str, known: Collection[str], is_exposed: bool, key: str) -> None:
    if name not in known:
        sides = [full for full in known if full.partition(".")[2].lower() == name.lower()]
        remedy = suggest(sides[0] if sides else name, known)
        raise InputError(f"no region, hole, side or group is named '{name}'. {remedy}", key)
    if not is_exposed:
        raise InputError(
            f"no part of '{name}' is exposed: it lies inside the solid, or coatings, holes or channels take all of it. "
            "Name an exposed side, or the coating that covers it.",
            key,
        )


def negative_radius(region: str, place: Floats) -> InputError:
    return InputError(
        "the radius is negative at {at}. An axisymmetric section is the half at x >= 0: move the shape there, or cut "
        "the rest away with a hole.",
        f"regions.{region}",
        place,
    )
