"""Distributions along walls, the comparison with measurements, and the coupling's history."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cht.arrays import Floats, extent
from cht.case.solving.solution import Solution
from cht.coupling import Settings
from cht.coupling.loop import Exchange
from cht.fluid.duct import SIDES, Duct, Side
from cht.geometry.tracks import locate_on
from cht.output.plots.style import stacked_figure, use_log_scale, when
from cht.output.tables import boundary_columns, measurement_columns


def boundary(solution: Solution, name: str) -> Figure:
    """Against x or y if the boundary is a level or an upright line, and otherwise against s."""
    units, columns = solution.setup.units, boundary_columns(solution, name)
    width, height = np.ptp(columns["x"]), np.ptp(columns["y"])
    along = "y" if width < 1e-6 * height else "x" if height < 1e-6 * width else "s"
    figure, (top, bottom, *more) = stacked_figure(
        f"Boundary {name}{when(solution)}",
        f"{'s, anticlockwise round the shape' if along == 's' else along} ({units.length})",
        f"Temperature ({units.temperature})",
        "Heat flux into the solid (kW/m²)",
        *(["Overall cooling effectiveness"] if "cooling_effectiveness" in columns else []),
    )
    site = solution.setup.surfaces[name].site
    rulers = site.rulers
    shape = locate_on(rulers, np.column_stack([columns["x"], columns["y"]]))[0]
    for index, label in enumerate(site.shapes):
        rows = shape == index
        gaps = np.flatnonzero(np.diff(columns["part"][rows])) + 1
        s, temperature, flux = (np.insert(columns[key][rows], gaps, np.nan) for key in (along, "temperature", "flux"))
        (line,) = top.plot(s / units.metres, temperature - units.zero, label=label)
        if "surface_temperature" in columns:
            outside = np.insert(columns["surface_temperature"][rows], gaps, np.nan) - units.zero
            top.plot(s / units.metres, outside, "--", color=line.get_color(), label="outside its coating")
        bottom.plot(s / units.metres, flux / 1e3)
        for axes in more:
            axes.plot(s / units.metres, np.insert(columns["cooling_effectiveness"][rows], gaps, np.nan))
    for axes in (top, bottom, *more):
        _show_no_round_off(axes)
    if len(top.lines) > 1:
        figure.legend(loc="outside right upper")
    return figure


def _show_no_round_off(axes: Axes) -> None:
    """Keep a constant value from being drawn as noise."""
    low, high = axes.get_ylim()
    if high - low < (least := 1e-3 * max(abs(low), abs(high))):
        axes.set_ylim(low - least, high + least)


def wall_name(duct: Duct, side: Side) -> str:
    if duct.axis_side is not None:
        return "axis" if side == duct.axis_side else "wall"
    if duct.axisymmetric and not duct.is_radial:
        return f"{side} ({'inner' if (side == 'left') == (duct.direction[1] > 0) else 'outer'}) wall"
    return f"{side} wall"


def channel_walls(solution: Solution, name: str) -> Figure:
    units, channel = solution.setup.units, solution.ducts[name]
    figure, (top, middle, bottom) = stacked_figure(
        f"Along channel {name}{when(solution)}",
        f"Distance from the inlet ({units.length})",
        f"Temperature ({units.temperature})",
        "Flux into the coolant (kW/m²)",
        "Nusselt number",
    )
    axis = channel.duct.axis_side
    for side, style in zip(SIDES, ("-", "--"), strict=True):
        wall = channel.wall(side)
        distance = wall.distance / units.metres
        top.plot(distance, wall.temperature - units.zero, style, label=wall_name(channel.duct, side))
        middle.plot(distance, wall.flux / (np.nan if side == axis else 1e3), style)
        is_past_pole = np.diff(np.sign(wall.temperature - channel.bulk_temperature), prepend=np.nan) ** 2 == 4
        bottom.plot(distance, np.where(is_past_pole, np.nan, wall.nusselt), style)
    top.plot(distance, channel.bulk_temperature - units.zero, label="bulk")
    figure.legend(loc="outside lower center", ncols=3)

    for axes in (middle, bottom):
        hold_most(axes, np.diff(channel.grid.along), has_poles=axes is bottom)
    per_nusselt = channel.bulk_state.conductivity / channel.duct.hydraulic_diameter
    label = "h (W/m²K)" if np.ptp(per_nusselt) < 0.01 * per_nusselt[0] else "h (W/m²K) at the inlet's k"
    bottom.twinx().set(ylim=np.multiply(bottom.get_ylim(), per_nusselt[0]), ylabel=label)
    return figure


def hold_most(axes: Axes, lengths: Floats, has_poles: bool) -> None:
    """Values on a wall are singular where it starts and at each rib, so let the axes hold most of their `lengths`.

    Nu also `has_poles`, wherever a wall passes through the bulk temperature.
    """
    values = np.concatenate([np.asarray(line.get_ydata()) for line in axes.lines])
    if (known := np.isfinite(values)).any():
        weights = np.tile(lengths, len(axes.lines))[known]
        low, usual, high = np.quantile(values[known], [0.01, 0.5, 0.99], weights=weights, method="inverted_cdf")
        if has_poles and low < 0:
            low, high = max(low, -2 * abs(usual)), min(high, 5 * abs(usual))
        if (room := 0.15 * (max(high, 0) - min(low, 0))) > 0:
            axes.set_ylim(low - room if low < 0 else 0, max(high, 0) + room)


def measurements(solution: Solution, name: str) -> Figure:
    """Against s where the points all lie on one boundary; otherwise in the order of their table."""
    units, columns = solution.setup.units, measurement_columns(solution, name)
    points = solution.setup.measurements[name].points
    position, label, curve = np.arange(1.0, len(points) + 1), "Row of the table", None
    for key, site in ((key, surface.site) for key, surface in solution.setup.surfaces.items()):
        _, s, distance = locate_on(site.rulers, points)
        if solution.solid and len(site.rulers) == 1 and distance.max() < 0.005 * extent(solution.solid.mesh.points):
            along, mesh = boundary_columns(solution, key), solution.solid.mesh
            longest = mesh.lengths(mesh.surface[solution.solid.system.claims[key]]).max()
            if np.abs(s[:, None] - along["s"]).min(axis=1).max() < 2 * longest:
                position, label, curve = s / units.metres, f"s on boundary {key} ({units.length})", along
                break

    rms = np.sqrt(np.mean(columns["error"] ** 2))
    figure, (top, bottom) = stacked_figure(
        f"Measurements {name}: rms difference {rms:.2f} K",
        label,
        f"Temperature ({units.temperature})",
        "Computed less measured (K)",
    )
    if curve is None:
        top.plot(position, columns["computed"] - units.zero, "x", label="computed")
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        gaps = np.flatnonzero(np.diff(curve["part"])) + 1
        s, temperature = (np.insert(curve[key], gaps, np.nan) for key in ("s", "temperature"))
        top.plot(s / units.metres, temperature - units.zero, label="computed")
    top.plot(position, columns["measured"] - units.zero, "o", markersize=3.5, fillstyle="none", label="measured")
    bottom.axhline(0, color="0.4", linewidth=0.8)
    bottom.plot(position, columns["error"], "o", markersize=3, color="0.2")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def coupling(history: Exchange, settings: Settings, instant: str = "") -> Figure:
    """`instant` ends the title: in a transient run, the history is that of the last step alone."""
    figure, stack = stacked_figure(
        f"Coupling: {settings.exchange} exchange, relaxation {settings.relaxation}{instant}",
        "Iteration",
        "Change in wall temperature (K)",
        "Heat imbalance (share)",
    )
    series = ((history.residuals, settings.tolerance), (history.imbalances, settings.balance_tolerance))
    for axes, (values, tolerance) in zip(stack, series, strict=True):
        axes.plot(np.arange(1, len(values) + 1), np.maximum(values, 1e-16), "o-", markersize=3.5)
        axes.axhline(tolerance, color="0.4", linestyle=":", label="tolerance")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        use_log_scale(axes)
    stack[0].legend()
    return figure
