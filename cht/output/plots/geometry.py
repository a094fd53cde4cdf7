"""The section before it is solved, with each edge coloured by what it has been given."""

import re
import textwrap
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withTickedStroke
from shapely.geometry.base import BaseGeometry
from shapely.plotting import patch_from_polygon

from cht.arrays import Floats, Ints, is_within, midpoints, to_left
from cht.case.model import Walls
from cht.case.solving.layout import Layout
from cht.coupling.network import wetted_spans
from cht.fluid.duct import Duct, Side
from cht.geometry.chains import chains
from cht.geometry.tracks import Perimeter
from cht.mesh import Mesh
from cht.output.conditions import describe, describe_contact, describe_region, ruler_in_use
from cht.output.plots.labels import add_names
from cht.output.plots.style import plane_figure
from cht.solid.system import System

_CONDITIONS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#882255", "#999933", "#332288", "#ee3377", "#8c510a")
_DASHES = ("solid", (0, (3, 1)), (0, (3, 1, 1, 1)))
"""For when the colours that can be told apart run out."""
_METALS = ("0.86", "#e9dcc0", "0.7", "#d5e3c8", "#ddd0e6", "#c9b79c")
_COOLANT, _WETTED = "#cfe8fa", "#0072b2"
_LETTERS_PER_INCH, _INCHES_PER_LINE = 14, 0.2
_INSULATED: dict[str, Any] = {
    "label": "insulated",
    "color": "black",
    "linewidth": 0.9,
    "path_effects": [withTickedStroke(spacing=5, angle=-60, length=0.9)],
}
"""Hatched on the right of the line, which is away from the solid."""


def conditions(layout: Layout) -> Figure:
    setup, system = layout.setup, layout.system
    outlines = [_outline(duct) for duct in setup.ducts.values()]
    outlines += [] if system is None else [system.problem.mesh.points]
    figure, axes = plane_figure(np.concatenate(outlines), setup, setup.case.title or "Geometry", margin=1.1)
    pens = cycle({"color": colour, "linestyle": dash} for dash in _DASHES for colour in _CONDITIONS)
    if system is not None:
        _solid(axes, layout, system, pens)
    _coolants(axes, layout, pens)
    _places(axes, layout)
    _add_legend(figure, axes)
    add_names(axes, [(name, place / setup.units.metres) for name, place in _names(layout)])
    return figure


def _solid(axes: Axes, layout: Layout, system: System, pens: Iterator[dict[str, Any]]) -> None:
    setup, mesh = layout.setup, system.problem.mesh

    def trace(edges: Ints, **style: Any) -> None:
        for run in _runs(mesh, edges):
            _line(axes, layout, run, **style)

    rims = np.concatenate([mesh.exposed, mesh.bonds.ravel(), mesh.seams.ravel()])
    for (index, name), shade in zip(enumerate(mesh.region_names), cycle(_METALS)):
        rim = mesh.ends(rims[mesh.region[rims // 3] == index])
        area = shapely.build_area(shapely.MultiLineString(list(mesh.points[rim])))
        _fill(axes, layout, area, shade, f"{name}: {describe_region(setup, name)}")
        trace(rim, color="0.4", linewidth=0.4)
    for name, edges in system.claims.items():
        label = f"{name}: {describe(setup.case.boundaries[name], setup.units)}"
        trace(mesh.surface[edges], linewidth=2.2, label=label, **next(pens))
    for name, term in system.contacts.items():
        label = f"{name}: {describe_contact(setup.case.contacts[name])}"
        trace(term.cells, color=next(pens)["color"], linewidth=1.8, linestyle=(0, (1, 1)), label=label)
    for name in layout.coolants:
        trace(mesh.surface[layout.wetted(name)], color=_WETTED, linewidth=1.4, label="coupled to a coolant")
    trace(mesh.surface[layout.insulated], **_INSULATED)
    trace(mesh.surface[system.problem.on_axis], color="0.3", linewidth=0.9, linestyle="-.", label="axis")


def _runs(mesh: Mesh, edges: Ints) -> Iterator[Floats]:
    return (mesh.points[np.append(edges[run, 0], edges[run[-1], 1])] for run in chains(edges))


def _coolants(axes: Axes, layout: Layout, pens: Iterator[dict[str, Any]]) -> None:
    setup, styles = layout.setup, dict[str, dict[str, Any]]()
    for passage in setup.passages.values():
        _fill(axes, layout, passage.shape.polygon, _COOLANT, "coolant")
    for name, duct in setup.ducts.items():
        _fill(axes, layout, shapely.Polygon(_outline(duct)), _COOLANT, "coolant")
        tail, head = duct.to_plane(np.array([0.35, 0.65]) * duct.length, duct.offset("right") + duct.gap / 2)
        arrow = {"arrowstyle": "-|>", "color": "#003f66", "linewidth": 1.0, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(head / setup.units.metres), tuple(tail / setup.units.metres), arrowprops=arrow)
        walls = setup.case.channels[name].walls or Walls()
        for side in duct.sides:
            style = _INSULATED
            if side in duct.walls:
                label = f"{name}.walls: {describe(getattr(walls, side) or walls, setup.units)}"
                style = styles[label] = styles.get(label) or {"label": label, "linewidth": 2.2, **next(pens)}
            for stretch in _dry(layout, name, side):
                _line(axes, layout, stretch, **style)


def _outline(duct: Duct) -> Floats:
    """A pipe's stops at its axis."""
    points = shapely.get_coordinates(duct.shape.polygon)
    return np.maximum(points, [0, -np.inf]) if duct.axisymmetric else points


def _dry(layout: Layout, name: str, side: Side) -> Iterator[Floats]:
    """The stretches of a channel's side that touch no solid, with the coolant on their left."""
    duct = layout.setup.ducts[name]
    spans: Floats = np.empty((0, 2))
    if layout.system is not None and len(wetted := layout.wetted(name)):
        mesh = layout.system.problem.mesh
        spans = wetted_spans(mesh, duct, mesh.surface[wetted])[side]
    cuts = np.unique([0.0, *spans.ravel(), duct.length])
    for k in np.flatnonzero(~is_within(spans, midpoints(cuts)) & (np.diff(cuts) > 1e-4 * duct.length)):
        yield duct.to_plane(cuts[k : k + 2], duct.offset(side))[:: 1 if side == "right" else -1]


def _places(axes: Axes, layout: Layout) -> None:
    setup = layout.setup
    for point in setup.probes.values():
        _line(axes, layout, point[None], color="black", marker="+", linestyle="none", label="probe")
    for ruler in filter(None, (ruler_in_use(setup, name) for name in setup.surfaces)):
        along = _heading(ruler)
        dart = np.array([along, 0.25 * to_left(along), -0.25 * to_left(along), along])
        label = "s = 0, and the way that it grows"
        _line(axes, layout, ruler.start[None], color="black", marker=dart, markersize=22, linestyle="none", label=label)
    for measured in setup.measurements.values():
        _line(axes, layout, measured.points, color="black", marker=".", ms=3, linestyle="none", label="measurement")


def _heading(ruler: Perimeter) -> Floats:
    points = np.concatenate([curve.at(np.linspace(0, curve.length, 200)) for curve in ruler.shape.curves])
    return np.asarray(points[np.argmin(np.abs(ruler.locate(points)[0] - 0.01 * ruler.length))] - ruler.start)


def _line(axes: Axes, layout: Layout, points: Floats, **style: Any) -> None:
    axes.plot(*points.T / layout.setup.units.metres, solid_capstyle="butt", **style)


def _fill(axes: Axes, layout: Layout, area: BaseGeometry, shade: str, label: str) -> None:
    scaled = shapely.transform(area, lambda points: points / layout.setup.units.metres)
    for part in shapely.get_parts(shapely.orient_polygons(scaled)):
        if isinstance(part, shapely.Polygon) and not part.is_empty:
            axes.add_patch(patch_from_polygon(part, facecolor=shade, linewidth=0, label=label))
    axes.autoscale_view()


def _names(layout: Layout) -> Iterator[tuple[str, Floats]]:
    setup = layout.setup
    for name, passage in setup.passages.items():
        label = name if name == passage.on else f"{name} in {passage.on}"
        yield label, shapely.get_coordinates(passage.shape.polygon.point_on_surface())[0]
    for name, duct in setup.ducts.items():
        yield name, duct.to_plane(0.2 * duct.length, duct.offset("right") + duct.gap / 2)
    yield from setup.probes.items()


def _add_legend(figure: Figure, axes: Axes) -> None:
    """With one entry for each label, below the axes. The figure grows to hold it."""
    drawn = {str(each.get_label()): each for each in (*axes.patches, *axes.lines)}
    drawn = {label: each for label, each in drawn.items() if not re.fullmatch(r"_child\d+", label)}
    width, height = figure.get_size_inches()
    labels = [textwrap.fill(label, int(_LETTERS_PER_INCH * (width - 1))) for label in drawn]
    figure.set_size_inches(width, height + _INCHES_PER_LINE * sum(label.count("\n") + 1 for label in labels))
    # Matplotlib leaves out a label that starts with _, as a user's name may.
    figure.legend(
        drawn.values(),
        [f" {label}" if label[0] == "_" else label for label in labels],
        loc="outside lower center",
        markerscale=0.7,
    )
