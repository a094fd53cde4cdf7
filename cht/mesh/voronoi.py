"""Voronoi cells as polygons, and Lloyd's method on bare points."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from cht.arrays import Floats, extent, norm, sum_by
from cht.errors import InputError, suggest
from cht.geometry.shapes import Shape, as_points
from cht.quadrature import quadrature
from cht.values import Field, Samples


@dataclass(frozen=True)
class RelaxedPoints:
    """The points (n, 2), in the order given, and the longest move of each step."""

    points: Floats
    movement: tuple[float, ...]


def voronoi_cells(points: Floats, domain: BaseGeometry | None = None) -> NDArray[Any]:
    """Each point's Voronoi cell as a Shapely geometry, clipped to `domain` if there is one."""
    everything = points if domain is None else np.concatenate([points, shapely.get_coordinates(domain)])
    far = 1e3 * extent(everything)
    frame = shapely.box(*(points.min(axis=0) - far), *(points.max(axis=0) + far))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True))
    if domain is not None:
        shapely.prepare(domain)
        cut = ~shapely.contains(domain, cells)
        cells[cut] = shapely.intersection(shapely.make_valid(cells[cut]), domain)
    return cells


def lloyd(
    points: ArrayLike,
    domain: Shape,
    *,
    fixed: ArrayLike | None = None,
    density: Callable[[Floats, Floats], Floats] | None = None,
    move_to: Literal["centroid", "vertex-mean"] = "centroid",
    iterations: int = 100,
    tolerance: float = 0.0,
) -> RelaxedPoints:
    """Move each point to the middle of its Voronoi cell, again and again.

    The `fixed` points have cells too, but stay. The middle is the "centroid" of the part of the cell that lies in
    the domain, weighted by `density(x, y)`; or the "vertex-mean" of the whole cell, which needs fixed points all
    round. A point whose middle is outside the domain stays for that step. The iteration ends early once no point
    moves further than `tolerance`.
    """
    moving = as_points(points).copy()
    held = np.empty((0, 2)) if fixed is None else as_points(fixed)
    if move_to not in (choices := ("centroid", "vertex-mean")):
        raise InputError(f"'{move_to}' is not known. {suggest(move_to, choices)}", "move_to")
    if move_to == "vertex-mean" and (fixed is None or density is not None):
        raise InputError("'vertex-mean' needs `fixed` points round the domain, and takes no density.", "move_to")
    if len(outside := moving[~shapely.intersects_xy(domain.polygon, moving)]):
        raise InputError("the point {at} is outside the domain. Move it in.", "points", outside[0])
    places, repeats = np.unique(np.concatenate([moving, held]), axis=0, return_counts=True)
    if repeats.max() > 1:
        raise InputError("the point {at} is given twice. Remove one.", "points", places[np.argmax(repeats)])

    movement: list[float] = []
    for _ in range(iterations):
        cells = voronoi_cells(np.concatenate([moving, held]), domain.polygon if move_to == "centroid" else None)
        cells = cells[: len(moving)]
        middles = _centroids(cells, density) if move_to == "centroid" else _vertex_means(cells)
        middles = np.where(shapely.contains_xy(domain.polygon, middles)[:, None], middles, moving)
        movement.append(float(norm(middles - moving).max()))
        moving = middles
        if movement[-1] <= tolerance:
            break
    return RelaxedPoints(moving, tuple(movement))


def _centroids(cells: NDArray[Any], density: Callable[[Floats, Floats], Floats] | None) -> Floats:
    if density is None:
        return shapely.get_coordinates(shapely.centroid(cells))
    pieces, cell = shapely.get_parts(shapely.constrained_delaunay_triangles(cells), return_index=True)
    weigh = Field(lambda at: density(at.points[:, 0], at.points[:, 1]), frozenset({"place"}), "density", "positive")
    rule = quadrature(shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3], [weigh])
    mass, owner = rule.weights * weigh(Samples.uniform(rule.points, 0.0)), cell[rule.cell]
    return sum_by(owner, mass[:, None] * rule.points, len(cells)) / sum_by(owner, mass, len(cells))[:, None]


def _vertex_means(cells: NDArray[Any]) -> Floats:
    return np.array([shapely.get_coordinates(cell)[:-1].mean(axis=0) for cell in cells])
