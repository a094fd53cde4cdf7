"""A developing flow: its streamlines, and its pressure, friction and heat transfer along the walls."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cht.arrays import Floats, midpoints
from cht.case.solving.solution import Solution
from cht.fluid import Duct, DuctSolution
from cht.fluid.duct import SIDES
from cht.output.plots.fields import add_scale, as_laid, level_channel, limits_beside
from cht.output.plots.lines import hold_most, wall_name
from cht.output.plots.style import WIDTH, stacked_figure, when

_MAIN_LINES = 14
_EDDY_LINES = np.array([1e-3, 0.03, 0.2, 0.5, 0.85])
"""As shares of the strongest eddy on that side."""
_CLOSE_UP = 6
"""The close-up's length, in gaps."""
_LINE = "#35d0ff"


def streamlines(solution: Solution, name: str) -> Figure:
    """Over the temperature: along the whole channel, and true to scale round its last ribs or else its inlet."""
    channel, metres = solution.ducts[name], solution.setup.units.metres
    duct, figure = channel.duct, Figure(figsize=(WIDTH, 6.0))
    whole, close = figure.subplots(2)
    reach = 0.7 * duct.width if channel.touches_solid else duct.width / 2
    limits = limits_beside(solution, duct, 0.0, reach)
    for axes in (whole, close):
        bands = level_channel(axes, solution, duct, limits, 0.0, reach, isotherms=False)
        _trace(axes, channel, metres)
        axes.set_ylabel(axes.get_ylabel().replace("To the left of the centre line", "Across"))
    whole.set(xlabel="", title=f"Streamlines in channel {name}{when(solution)}: {as_laid(duct)}")
    close.set(xlim=np.array(_close_up(duct)) / metres, aspect="equal", title="True to scale")
    add_scale(close, bands, solution)
    return figure


def _close_up(duct: Duct) -> tuple[float, float]:
    if (ribs := duct.ribs) is None:
        return 0.0, min(_CLOSE_UP * duct.gap, duct.length)
    length = min(max(min(_CLOSE_UP * duct.gap, 40 * ribs.height), 3 * ribs.width), duct.length)
    last = max(duct.rib_spans(side).max(initial=0.0) for side in SIDES)
    start = float(np.clip(last - 0.6 * length, 0.0, duct.length - length))
    return start, start + length


def _trace(axes: Axes, channel: DuctSolution, metres: float) -> None:
    """The main stream's lines bound equal flows. The eddies are far weaker, and have white lines of their own."""
    assert channel.developing is not None
    along, across = channel.grid.along, channel.grid.across
    share = channel.developing.stream_function(along, across).T / channel.mass_flow
    main = midpoints(np.linspace(0, 1, _MAIN_LINES + 1))
    axes.contour(along / metres, across / metres, share, main, colors=_LINE, linewidths=0.6)
    for beyond in (-share, share - 1):
        if (strongest := beyond.max()) > 1e-9:
            levels = strongest * _EDDY_LINES
            axes.contour(along / metres, across / metres, beyond, levels, colors="white", linewidths=0.6)


def along_walls(solution: Solution, name: str) -> Figure:
    channel, units = solution.ducts[name], solution.setup.units
    assert channel.developing is not None
    figure, (top, middle, bottom) = stacked_figure(
        f"Flow along channel {name}{when(solution)}",
        f"Distance from the inlet ({units.length})",
        "Pressure above the outlet's (Pa)",
        "Darcy friction factor",
        "Nusselt number",
    )
    duct, centres = channel.duct, midpoints(channel.grid.along) / units.metres
    top.plot(channel.grid.along / units.metres, channel.flow.pressure, color="0.1")
    for side, style in zip(duct.sides, ("-", "--"), strict=False):
        middle.plot(centres, channel.friction(side), style, label=wall_name(duct, side))
        bottom.plot(centres, channel.wall(side).nusselt, style)
    for axes in (middle, bottom):
        hold_most(axes, np.diff(channel.grid.along), has_poles=axes is bottom)
    if (smooth := solution.without_ribs_of(name)) is not None:
        _add_smooth((top, middle, bottom), smooth.ducts[name], units.metres)

    bubbles = channel.developing.separations
    ends = [each.separation for each in bubbles], [each.reattachment for each in bubbles if each.reattachment]
    for places, style, label in zip(ends, ("C2^", "C3v"), ("separation", "reattachment"), strict=True):
        if places:
            middle.plot(np.divide(places, units.metres), np.zeros(len(places)), style, markersize=4, label=label)
    middle.axhline(0, color="0.4", linewidth=0.6)
    for span in np.unique(np.concatenate([duct.rib_spans(side) for side in SIDES]), axis=0):
        for axes in (top, middle, bottom):
            axes.axvspan(*span / units.metres, color="0.88", linewidth=0, zorder=0)
    figure.legend(loc="outside lower center", ncols=5)
    return figure


def _add_smooth(stack: tuple[Axes, Axes, Axes], smooth: DuctSolution, metres: float) -> None:
    def draw(axes: Axes, places: Floats, values: Floats, label: str | None = None) -> None:
        axes.plot(places / metres, values, ":", color="0.3", linewidth=1.1, label=label)

    draw(stack[0], smooth.grid.along, smooth.flow.pressure, "no ribs")
    for side in smooth.duct.sides:
        draw(stack[1], midpoints(smooth.grid.along), smooth.friction(side))
        draw(stack[2], midpoints(smooth.grid.along), smooth.wall(side).nusselt)
