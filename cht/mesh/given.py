"""Fit a mesh from a file to a problem: choose its regions, take out its holes, and find the walls of its channels."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from cht.arrays import Floats, Ints, Mask, dot, extent, norm
from cht.errors import InputError, suggest
from cht.geometry.curves import segments
from cht.geometry.section import SNAP
from cht.geometry.shapes import Shape
from cht.mesh.files.tidy import MeshFile, without_unused
from cht.mesh.mesh import Mesh, half_edges
from cht.mesh.rim import MeshedSection, section_of

UNNAMED = "solid"
"""The region of the cells that are in no group, unless it is given another name."""
_REMOVED, _UNCLAIMED = -1, -2


def fit_mesh(
    file: MeshFile,
    regions: Sequence[str] | None = None,
    holes: Collection[str] = (),
    channels: Mapping[str, Shape] | None = None,
) -> MeshedSection:
    """Each of the `regions` and `holes` names a group; where groups overlap the later wins. By default all are regions.

    One region that names none takes the cells that are in none. A channel wets the surface along its `left` and
    `right` sides. Cells inside it are removed, if their edges follow it.
    """
    channels, tolerance = channels or {}, 2 * SNAP * extent(file.points)
    names = _default_regions(file) if regions is None else list(regions)
    region, lines = _assign(file, names, holes), dict(file.lines)
    lines |= {name: half_edges(file.triangles[file.areas[name]]) for name in holes}
    for name, shape in channels.items():
        region[_inside(file, region != _REMOVED, shape, tolerance, f"channels.{name}")] = _REMOVED
    if len(left := np.flatnonzero(region == _UNCLAIMED)):
        raise _unclaimed(file, left)
    if regions is None:
        present = np.unique(region[region >= 0])
        names, region = [names[k] for k in present], np.where(region < 0, region, np.searchsorted(present, region))
    for name in (name for index, name in enumerate(names) if index not in region):
        raise InputError(
            "nothing is left of this region: later regions, holes or channels cover all of it. Raise its priority, or "
            "remove it.",
            f"regions.{name}",
        )
    kept, triangles, lines = without_unused(len(file.points), file.triangles[region >= 0], lines)
    mesh = Mesh(file.points[kept], triangles, region[region >= 0], tuple(names), lines)
    walls = {name: _walls(shape) for name, shape in channels.items()}
    for corner in (corner for own in walls.values() for corner in own.reshape(-1, 2)):
        mesh = _with_node_at(mesh, corner, tolerance)
    return section_of(replace(mesh, walls={name: _along(mesh, own, tolerance) for name, own in walls.items()}))


def _default_regions(file: MeshFile) -> list[str]:
    """The smaller of two groups that overlap comes later."""
    names = sorted(file.areas, key=lambda name: -len(file.areas[name])) if _overlap(file) else list(file.areas)
    spare = next(name for k in range(len(names) + 1) if (name := UNNAMED + "-" * k) not in names)
    return [*names, spare] if len(file.ungrouped) else names


def _overlap(file: MeshFile) -> bool:
    return sum(map(len, file.areas.values())) + len(file.ungrouped) > len(file.triangles)


def _assign(file: MeshFile, names: Sequence[str], holes: Collection[str]) -> Ints:
    region, spare = np.full(len(file.triangles), _UNCLAIMED), file.ungrouped
    claims = [*((f"regions.{n}", n, k) for k, n in enumerate(names)), *((f"holes.{n}", n, _REMOVED) for n in holes)]
    for key, name, number in claims:
        is_slip = suggest(name, set(file.areas).difference(names, holes)).startswith("Did")
        if name in file.areas:
            region[file.areas[name]] = number
        elif len(spare) and number != _REMOVED and not is_slip:
            region[spare], spare = number, spare[:0]
        else:
            remedy = suggest(name, file.areas) if file.areas else "It has none, so give the case one region only."
            raise InputError(f"the mesh has no group of cells named '{name}'. {remedy}", key)
    return region


def _unclaimed(file: MeshFile, cells: Ints) -> InputError:
    place = file.points[file.triangles[cells[0]]].mean(axis=0)
    if groups := [name for name, members in file.areas.items() if cells[0] in members]:
        return InputError(
            f"the mesh's group '{groups[0]}', as at {{at}}, has no material. Add a table of that name to the regions, "
            "or an empty one to the holes.",
            "regions",
            place,
        )
    return InputError(
        "the mesh's cells at {at} are in no group. Add a region for them, with a name that no group has.",
        "regions",
        place,
    )


def _inside(file: MeshFile, is_solid: Mask, shape: Shape, tolerance: float, key: str) -> Ints:
    corners, (low, high) = file.points[file.triangles], np.reshape(shape.polygon.bounds, (2, 2))
    near = np.flatnonzero(is_solid & (corners.max(axis=1) > low).all(axis=1) & (corners.min(axis=1) < high).all(axis=1))
    cells = shapely.polygons(corners[near])
    core, whole = (shape.polygon.buffer(reach, join_style="mitre") for reach in (-tolerance, tolerance))
    shapely.prepare([core, whole])
    is_in = shapely.contains_xy(shape.polygon, corners[near].mean(axis=1))
    if len(cut := near[np.where(is_in, ~shapely.covers(whole, cells), shapely.intersects(core, cells))]):
        raise InputError(
            "it cuts through the mesh's cell at {at}, and a mesh from a file is not cut. Lay its side along the mesh's "
            "wall, with start and end half its width away; or leave room for it in the mesh.",
            key,
            corners[cut[0]].mean(axis=0),
        )
    return np.asarray(near[is_in])


def _walls(shape: Shape) -> Floats:
    """The ends (k, 2, 2) of a channel's wetted sides, which have the coolant on their left."""
    sides = zip(shape.curves, shape.sides, strict=True)
    return np.array([curve.polyline for curve, side in sides if side in ("left", "right")])


def _with_node_at(mesh: Mesh, point: Floats, tolerance: float) -> Mesh:
    """Split the edge of the surface on which a wall ends, so that each part can have its own condition."""
    start, end = mesh.points[mesh.surface].transpose(1, 0, 2)
    share = np.clip(dot(point - start, end - start) / dot(end - start, end - start), 0, 1)
    feet = start + share[:, None] * (end - start)
    edge = int(np.argmin(norm(feet - point)))
    if norm(feet[edge] - point) > tolerance or norm(mesh.points[mesh.surface[edge]] - feet[edge]).min() < tolerance:
        return mesh
    (first, last), cell, new = mesh.surface[edge], mesh.surface_triangles[edge], len(mesh.points)
    triangles = np.concatenate([mesh.triangles, mesh.triangles[[cell]]])
    triangles[cell, triangles[cell] == last] = triangles[-1, triangles[-1] == first] = new
    halves = np.array([[first, new], [new, last]])
    return replace(
        mesh,
        points=np.concatenate([mesh.points, feet[[edge]]]),
        triangles=triangles,
        region=np.append(mesh.region, mesh.region[cell]),
        boundaries={
            name: np.concatenate([own, halves]) if np.isin(own, (first, last)).all(axis=1).any() else own
            for name, own in mesh.boundaries.items()
        },
    )


def _along(mesh: Mesh, walls: Floats, tolerance: float) -> Ints:
    ends = mesh.points[mesh.surface]
    lines = shapely.STRtree(segments(walls[:, 0], walls[:, 1]))
    edge, wall = lines.query(shapely.points(ends.mean(axis=1)), "dwithin", tolerance)
    way, span = walls[wall, 1] - walls[wall, 0], ends[edge, 1] - ends[edge, 0]
    is_on = shapely.distance(lines.geometries[wall, None], shapely.points(ends[edge])).max(axis=1) <= 2 * tolerance
    return np.asarray(mesh.surface[np.unique(edge[is_on & (dot(way, span) < -0.98 * norm(way) * norm(span))])])
