"""The section that a given mesh stands for: its surface as named loops, so that all else treats it like any other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

import numpy as np
import shapely

from cht.arrays import Floats, Ints, extent
from cht.errors import InputError
from cht.geometry.chains import chains
from cht.geometry.compounds import BOX_SIDES, box_sides, loop_names
from cht.geometry.curves import Curve, Polyline, segments
from cht.geometry.section import SNAP, VOID, Edge, NamedLoop, Section
from cht.geometry.shapes import Shape, is_clockwise
from cht.mesh.files.tidy import MESH_AS_ONE
from cht.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshedSection(Section):
    """It has no shapes, and its edges are the surface of its `mesh`, without the joints."""

    mesh: Mesh
    rim: list[NamedLoop]
    solid: Shape
    has_curves: ClassVar[bool] = False

    @cached_property
    def loops(self) -> list[NamedLoop]:
        return self.rim

    @cached_property
    def names(self) -> list[str]:
        return list(self.mesh.boundaries)

    def distance(self, points: Floats) -> Floats:
        return np.asarray(shapely.distance(self.solid.polygon, shapely.points(points)))


def section_of(mesh: Mesh) -> MeshedSection:
    """`mesh.boundaries` may hold any edges, either way round. Only those on the surface, and dry, keep their names."""
    _refuse_unjoined(mesh)
    rings = chains(mesh.surface)
    outlines = [Shape((_curve(mesh, ring, _is_hole(mesh, ring)),), ("",)) for ring in rings]
    solid = replace(outlines[0], others=tuple(outlines[1:]))
    for ring, loop in zip(rings, solid.loops, strict=True):
        if solid.lies_inside(loop) == _is_hole(mesh, ring):
            raise InputError(f"two parts of the mesh overlap near {{at}}. {MESH_AS_ONE}", at=loop.curves[0].polyline[0])

    wetted_by = np.full(len(mesh.surface), -1)
    for index, edges in enumerate(mesh.walls.values()):
        wetted_by[mesh.surface_index(edges)] = index
    groups = {name: np.setdiff1d(mesh.surface_index(edges), [-1]) for name, edges in mesh.boundaries.items()}
    groups |= {name: places for name, places in _place_names(mesh, rings, solid) if name not in groups}
    groups = {name: places[wetted_by[places] < 0] for name, places in groups.items()}
    names: list[tuple[str, ...]] = [()] * len(mesh.surface)
    for name, places in groups.items():
        for place in places.tolist():
            names[place] += (name,)

    region, channels = mesh.region[mesh.surface_triangles], [*mesh.walls, None]
    kinds = list(zip(names, region.tolist(), wetted_by.tolist(), strict=True))
    found, rim = list[Edge](), []
    for ring in rings:
        runs, is_hole = _runs(ring, kinds), _is_hole(mesh, ring)
        for run in runs:
            (own, inside, wall), first, last = kinds[run[0]], mesh.surface[run[0], 0], mesh.surface[run[-1], 1]
            found.append(Edge(_curve(mesh, run), first, last, inside, VOID, frozenset(own), channel=channels[wall]))
        runs = runs[::-1] if is_hole else runs
        shape = Shape(tuple(_curve(mesh, run, is_hole) for run in runs), ("",) * len(runs))
        owner = mesh.region_names[region[ring[0]]]
        rim.append(NamedLoop(owner, shape, tuple(names[run[0]] for run in runs), is_hole))
    named = replace(mesh, boundaries={name: mesh.surface[places] for name, places in groups.items()})
    tolerance = SNAP * extent(mesh.points)
    return MeshedSection({}, {}, {}, {}, mesh.points, tuple(found), tolerance, mesh=named, rim=rim, solid=solid)


def _is_hole(mesh: Mesh, ring: Ints) -> bool:
    return is_clockwise(mesh.points[mesh.surface[ring, 0]])


def _curve(mesh: Mesh, run: Ints, backward: bool = False) -> Curve:
    points = mesh.points[np.append(mesh.surface[run, 0], mesh.surface[run[-1], 1])]
    return Polyline(points[::-1] if backward else points)


def _runs(ring: Ints, kinds: list[tuple[tuple[str, ...], int, int]]) -> list[Ints]:
    """A ring of edges, cut wherever their kind changes."""
    starts = [k for k in range(len(ring)) if kinds[ring[k]] != kinds[ring[k - 1]]] or [0]
    twice = np.concatenate([ring, ring])
    return [twice[first:last] for first, last in pairwise([*starts, starts[0] + len(ring)])]


def _place_names(mesh: Mesh, rings: list[Ints], solid: Shape) -> Iterator[tuple[str, Ints]]:
    """A region's name takes in all its surface, and has parts by their place; unless a group of edges has that name."""
    parts: dict[str, list[Ints]] = {}
    for ring, labels in zip(rings, loop_names(solid), strict=True):
        for label in labels:
            parts.setdefault(label, []).append(ring)
    side = box_sides(mesh.points[mesh.surface], np.array(solid.polygon.bounds))
    parts |= {label: [np.flatnonzero(side == k)] for k, label in enumerate(BOX_SIDES)}
    for index, name in enumerate(mesh.region_names):
        if name not in mesh.boundaries:
            yield name, (own := np.flatnonzero(mesh.region[mesh.surface_triangles] == index))
            for label, places in parts.items():
                if len(shared := np.intersect1d(own, np.concatenate(places))):
                    yield f"{name}.{label}", shared


def _refuse_unjoined(mesh: Mesh) -> None:
    """Parts that touch without sharing their nodes would pass no heat, and at one node it would depend on the mesh."""
    surface, nodes = mesh.surface, np.unique(mesh.surface)
    lines = segments(*mesh.points[surface].transpose(1, 0, 2))
    reach = np.minimum(1e-3 * mesh.lengths(surface), SNAP * extent(mesh.points))
    edge, node = shapely.STRtree(np.asarray(shapely.points(mesh.points[nodes]))).query(lines, "dwithin", reach)
    hanging = nodes[node][(surface[edge] != nodes[node, None]).all(axis=1)]
    if len(places := np.append(hanging, surface[shapely.STRtree(lines).query(lines, "crosses")[0], 0])):
        message = f"parts of the mesh touch near {{at}} without sharing their nodes. {MESH_AS_ONE}"
        raise InputError(message, at=mesh.points[places[0]])
    if (leaving := np.bincount(surface[:, 0])).max() > 1:
        raise InputError(
            "parts of the mesh touch at the single node {at}. Part them or join them along an edge; or if the file is "
            "cut off, save it again.",
            at=mesh.points[np.argmax(leaving)],
        )
