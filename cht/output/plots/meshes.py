"""The mesh, its Voronoi cells, and what Lloyd's method did for it."""

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cht.case.preparing.setup import Setup
from cht.mesh import Mesh
from cht.mesh.quality import radius_ratios
from cht.mesh.relax import Relaxation
from cht.mesh.voronoi import voronoi_cells
from cht.output.plots.style import plane_figure, stacked_figure

_MOST_SHOWN, _IN_DETAIL = 100_000, 10_000
"""More triangles than the first cannot be told apart, so then about as many as the second are drawn."""


def _shown(mesh: Mesh) -> tuple[Mesh, str]:
    """The mesh, or a square of it round its worst triangle; and the end of a title that says which."""
    if len(mesh.triangles) <= _MOST_SHOWN:
        return mesh, ""
    worst = np.argmin(np.where(mesh.in_layers, np.inf, mesh.by_triangle(radius_ratios)))
    near = np.argpartition(np.maximum(*np.abs(mesh.centres - mesh.centres[worst]).T), _IN_DETAIL)[:_IN_DETAIL]
    nodes, triangles = np.unique(mesh.triangles[near], return_inverse=True)
    part = Mesh(mesh.points[nodes], triangles.reshape(-1, 3), mesh.region[near], mesh.region_names)
    return part, ": a detail round the worst triangle"


def _line_width(mesh: Mesh) -> float:
    return float(np.clip(20 / np.sqrt(len(mesh.points)), 0.02, 0.5))


def triangles(setup: Setup, whole: Mesh) -> Figure:
    mesh, part = _shown(whole)
    figure, axes = plane_figure(mesh.points, setup, f"{len(whole.triangles):,} triangles{part}", margin=1.5)
    cells = PolyCollection(
        list(mesh.corners / setup.units.metres),
        array=radius_ratios(mesh.corners),
        cmap="Oranges_r",
        clim=(0.5, 1.0),
        edgecolors="0.15",
        linewidths=_line_width(mesh),
    )
    axes.add_collection(cells)
    axes.add_collection(LineCollection(list(mesh.points[mesh.joints] / setup.units.metres), colors="#0072b2"))
    axes.autoscale_view()
    figure.colorbar(cells, location="bottom", aspect=45, pad=0.02, extend="min", label="Quality, 2 r_in / r_circ")
    return figure


def voronoi(setup: Setup, whole: Mesh) -> Figure:
    mesh, part = _shown(whole)
    figure, axes = plane_figure(mesh.points, setup, f"Voronoi cells of the {len(whole.points):,} nodes{part}")
    solid = shapely.build_area(shapely.MultiLineString(list(mesh.points[mesh.surface])))
    parts = shapely.get_parts(voronoi_cells(mesh.points, solid))
    points, cell = shapely.get_coordinates(parts[shapely.area(parts) > 0], return_index=True)
    outlines = np.split(points / setup.units.metres, np.flatnonzero(np.diff(cell)) + 1)
    axes.add_collection(PolyCollection(outlines, facecolors="#e8f1f8", edgecolors="0.15", linewidths=_line_width(mesh)))
    x, y = mesh.points.T / setup.units.metres
    axes.plot(x, y, ".", markersize=3 * _line_width(mesh), markeredgewidth=0, color="#d55e00")
    return figure


def convergence(meshing: Relaxation) -> Figure:
    figure, (moves, mean, least) = stacked_figure(
        "Lloyd relaxation", "Iteration", "Move (rms, share of local size)", "Mean quality", "Least angle (degrees)"
    )
    steps = np.arange(len(meshing.history))
    moves.plot(steps[1:], meshing.movement, "o-", markersize=3.5)
    moves.set_ylim(bottom=0)
    mean.plot(steps, [state.mean_quality for state in meshing.history], "o-", markersize=3.5)
    least.plot(steps, [state.min_angle for state in meshing.history], "o-", markersize=3.5)
    least.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
