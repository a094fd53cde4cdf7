"""Temperature fields: metal and coolant on one colour scale."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from cht.arrays import Floats, Mask, extent
from cht.case.solving.solution import Solution
from cht.fluid import Duct
from cht.fluid.duct import SIDES, Side
from cht.mesh.mesh import half_edges
from cht.output.plots.style import WIDTH, plane_figure, when
from cht.output.thinning import is_thinned, thinned_grid, thinned_triangles

_COLOURS = "inferno"
_DARK = 0.3
"""Below this share of the colour scale, an outline must be light to show."""
_UPWARD: tuple[tuple[Side, int], ...] = (("right", -1), ("left", 1))
_NARROW = 1 / 30
"""In a channel narrower than this share of the picture, isotherms would crowd together and hide its colour."""


@dataclass(frozen=True, eq=False)
class Bands:
    """What a colour scale needs: the filled contours, round temperatures within them, and whether those are drawn."""

    filled: ScalarMappable
    ticks: Floats
    are_isotherms: bool


def temperature(solution: Solution) -> Figure:
    """The whole section, with the hot spot marked. A lone channel would be a mere line, so it is enlarged."""
    units, solid = solution.setup.units, solution.solid
    if solid is None and len(solution.ducts) == 1:
        return channel(solution, *solution.ducts)
    outlines = [_corners(channel.duct) for channel in solution.ducts.values()]
    points = np.concatenate([*outlines, *([] if solid is None else [solid.mesh.points[solid.mesh.surface[:, 0]]])])
    figure, axes = plane_figure(
        points, solution.setup, (solution.setup.case.title or "Temperature") + when(solution), margin=1.7
    )
    bands = _paint(axes, solution, lambda points: points / units.metres, solution.limits, _NARROW * extent(points))
    add_scale(axes, bands, solution)
    if solid is not None:
        hottest = int(np.argmax(solid.temperature))
        x, y = solid.mesh.points[hottest] / units.metres
        label = f"hot spot, {units.write_temperature(solid.temperature[hottest])}"
        axes.plot(
            x, y, "o", markersize=9, fillstyle="none", color="#00b7eb", markeredgewidth=1.8, label=label, clip_on=False
        )
        figure.legend(loc="outside lower center")
    return figure


def _corners(duct: Duct) -> Floats:
    return duct.to_plane(np.array([[0], [duct.length]]), np.array([duct.offset(side) for side in SIDES])).reshape(-1, 2)


def channel(solution: Solution, name: str) -> Figure:
    """One channel laid level and stretched across, with the metal beside it, on a scale for what is in view."""
    duct = solution.ducts[name].duct
    has_metal = solution.ducts[name].touches_solid
    reach, overhang = (2.0 * duct.width, 0.03 * duct.length) if has_metal else (duct.width / 2, 0.0)
    figure = Figure(figsize=(WIDTH, 4.2))
    axes = figure.add_subplot(title=f"Channel {name}{when(solution)}: {as_laid(duct)}")
    limits = limits_beside(solution, duct, overhang, reach)
    add_scale(axes, level_channel(axes, solution, duct, limits, overhang, reach), solution)
    return figure


def as_laid(duct: Duct) -> str:
    """For the title of a `level_channel`."""
    return f"{'flow' if duct.direction[0] > 1 - 1e-6 else 'turned to flow'} from left to right (not to scale)"


def level_channel(
    axes: Axes,
    solution: Solution,
    duct: Duct,
    limits: tuple[float, float],
    overhang: float,
    reach: float,
    isotherms: bool = True,
) -> Bands:
    """Paint what lies within `overhang` of a duct's ends and `reach` of its centre line, in the duct's own axes."""
    units = solution.setup.units
    bands = _paint(
        axes,
        solution,
        lambda at: np.stack(duct.to_duct(at), axis=-1) / units.metres,
        limits,
        0.0 if isotherms else np.inf,
    )
    axes.set(
        xlim=(-overhang / units.metres, (duct.length + overhang) / units.metres),
        ylim=[(duct.offset(side) if side == duct.axis_side else sign * reach) / units.metres for side, sign in _UPWARD],
        xlabel=f"Distance from the inlet ({units.length})",
        ylabel=f"To the left of the centre line ({units.length})",
    )
    if (axis := duct.axis_side) is not None:
        axes.set_ylabel(f"Radius ({units.length})")
        axes.yaxis.set_major_formatter(lambda across, _: f"{abs(across - duct.offset(axis) / units.metres):g}")
    return bands


def limits_beside(solution: Solution, duct: Duct, overhang: float, reach: float) -> tuple[float, float]:
    """The least and the greatest temperature on the cells that show in a box round a duct."""

    def shows(points: Floats) -> Mask:
        along, across = duct.to_duct(points)
        return np.asarray((np.abs(along - duct.length / 2) <= duct.length / 2 + overhang) & (np.abs(across) <= reach))

    seen = []
    for other in solution.ducts.values():
        along, across = other.grid.along[:, None], other.grid.across
        in_view = shows(other.duct.to_plane(along, across)) | (other.duct is duct)
        seen.append(other.temperature_at(along, across)[in_view])
    for solved in solution.passages.values():
        seen.append(np.full(int(shows(solved.faces).any()), solved.bulk_temperature))
    if (solid := solution.solid) is not None:
        a, b, c = shows(solid.mesh.points).take(solid.mesh.triangles.T)
        seen.append(solid.temperature[solid.mesh.triangles[a | b | c]].ravel())
    values = np.concatenate(seen)
    return float(values.min()), float(values.max())


def _paint(
    axes: Axes,
    solution: Solution,
    place: Callable[[Floats], Floats],
    limits: tuple[float, float],
    narrow: float,
) -> Bands:
    """Each point is drawn at `place(point)`. Channels up to `narrow` have no isotherms; if it is inf, none do."""
    units, solid = solution.setup.units, solution.solid
    low, high = (limit - units.zero for limit in limits)
    if high - low < 1e-3:
        low, high = low - 0.5, high + 0.5
    margin = 1e-6 * (high - low)
    bands = np.linspace(low - margin, high + margin, 97)
    isotherms = np.asarray(MaxNLocator(16, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    isotherms = isotherms[(isotherms > low + 1e3 * margin) & (isotherms < high - 1e3 * margin)]

    def draw(fill: Callable[..., Any], trace: Callable[..., Any] | None, where: tuple[Any, ...], kelvin: Floats) -> Any:
        values = np.clip(kelvin - units.zero, low, high)
        if trace and len(crossed := isotherms[(isotherms > values.min()) & (isotherms < values.max())]):
            shades = ["white" if level < (low + high) / 2 else "black" for level in crossed]
            trace(*where, values, levels=crossed, colors=shades, linewidths=0.4, alpha=0.6)
        return fill(*where, values, levels=bands, cmap=_COLOURS)

    for solved in solution.passages.values():
        shade = colormaps[_COLOURS](float(np.interp(solved.bulk_temperature - units.zero, [low, high], [0, 1])))
        outline = place(shapely.get_coordinates(solved.passage.shape.polygon))
        axes.fill(*outline.T, color=shade, linewidth=0, zorder=0.5)
    for duct in solution.ducts.values():
        along, across, is_open = thinned_grid(duct.grid)
        x, y = np.moveaxis(place(duct.duct.to_plane(along, across)), -1, 0)
        filled = draw(
            axes.contourf,
            axes.contour if duct.duct.width > narrow else None,
            (x, y),
            np.ma.masked_array(duct.temperature_at(along, across), _inside_ribs(is_open)),
        )
    if solid is not None:
        nodes, triangles = np.unique(thinned_triangles(solid)[0], return_inverse=True)
        x, y = place(solid.mesh.points[nodes]).T
        grid = Triangulation(x, y, triangles.reshape(-1, 3))
        # Matplotlib's contours cannot follow triangles that overlap.
        fill = partial(_shade, axes) if is_thinned(solid) else axes.tricontourf
        trace = partial(_trace, axes) if is_thinned(solid) else axes.tricontour
        filled = draw(fill, trace if narrow < np.inf else None, (grid,), solid.temperature[nodes])
        edges = np.concatenate([solid.mesh.surface, solid.mesh.joints])
        is_dark = solid.temperature[edges].mean(axis=1) - units.zero < low + _DARK * (high - low)
        for grey, own in (("0.7", is_dark), ("0.2", ~is_dark)):
            _strokes(axes, place(solid.mesh.points[edges[own]]), color=grey, linewidth=0.5, zorder=3)
    return Bands(filled, isotherms, narrow < np.inf)


def _shade(axes: Axes, grid: Triangulation, values: Floats, levels: Floats, cmap: str) -> ScalarMappable:
    return axes.tripcolor(grid, values, shading="gouraud", cmap=cmap, vmin=levels[0], vmax=levels[-1])


def _trace(
    axes: Axes, grid: Triangulation, values: Floats, levels: Floats, colors: list[str], linewidths: float, alpha: float
) -> None:
    """Isotherms, as a stroke across each triangle that they cross."""
    points, sides = np.column_stack([grid.x, grid.y]), half_edges(grid.triangles)
    first, last = values[sides].T
    for level, colour in zip(levels, colors, strict=True):
        cut = np.flatnonzero((first > level) != (last > level))
        share, (a, b) = ((level - first[cut]) / (last - first)[cut])[:, None], points[sides[cut].T]
        _strokes(axes, (a + share * (b - a)).reshape(-1, 2, 2), color=colour, linewidth=linewidths, alpha=alpha)


def _strokes(axes: Axes, ends: Floats, **style: Any) -> None:
    """Straight lines (k, 2, 2) as one broken line, which is drawn far faster than a collection."""
    broken = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    axes.plot(*broken.T, solid_capstyle="butt", snap=False, **style)


def _inside_ribs(is_open: Mask) -> Mask:
    """The corners that touch no open cell."""
    padded = np.pad(is_open, 1)
    return np.asarray(~(padded[:-1, :-1] | padded[1:, :-1] | padded[:-1, 1:] | padded[1:, 1:]))


def add_scale(axes: Axes, bands: Bands, solution: Solution) -> None:
    ticks, label = bands.ticks, f"Temperature ({solution.setup.units.temperature})"
    if bands.are_isotherms and len(ticks) > 1:
        label += f", with an isotherm every {ticks[1] - ticks[0]:.3g} K"
    axes.figure.colorbar(
        bands.filled,
        ax=axes,
        location="bottom",
        aspect=45,
        pad=0.02,
        ticks=list(ticks[:: 1 + len(ticks) // 10]),
        label=label,
    )
