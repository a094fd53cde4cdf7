"""Temperatures against time."""

import numpy as np
from matplotlib.figure import Figure

from cht.case.solving.history import History
from cht.case.solving.solution import Solution
from cht.output.plots.style import stacked_figure
from cht.output.tables import measurement_columns

_SOLID = {"max": ("hottest", "--"), "mean": ("mean", "-."), "min": ("coldest", ":")}
_MOST_IN_LEGEND = 12


def history(solution: Solution, history: History) -> Figure:
    units, series = solution.setup.units, history.series
    figure, (axes,) = stacked_figure(
        solution.setup.case.title or "History", "Time (s)", f"Temperature ({units.temperature})"
    )
    figure.set_figheight(4.2)
    time = series.pop("time")
    for key, values in series.items():
        table, _, name = key.partition(".")
        degrees = np.array(values) - units.zero
        if key in _SOLID:
            axes.plot(time, degrees, _SOLID[key][1], color="0.35", linewidth=1, label=f"solid, {_SOLID[key][0]}")
        elif table == "probes":
            axes.plot(time, degrees, label=f"probe {name}")
        else:
            axes.plot(time, degrees, label=f"outlet of {name.removesuffix('.outlet_temperature')}")
    axes.set_xlim(0, time[-1])
    figure.legend(loc="outside lower center", ncols=min(len(series), 4))
    return figure


def measurements(solution: Solution, name: str) -> Figure:
    """One colour for each place."""
    units, columns = solution.setup.units, measurement_columns(solution, name)
    rms = np.sqrt(np.mean(columns["error"] ** 2))
    figure, (top, bottom) = stacked_figure(
        f"Measurements {name} (rings) and computed (lines): rms difference {rms:.2f} K",
        "Time (s)",
        f"Temperature ({units.temperature})",
        "Computed less measured (K)",
    )
    points = solution.setup.measurements[name].points
    for place in (places := np.unique(points, axis=0)):
        rows = np.flatnonzero((points == place).all(axis=1))
        rows = rows[np.argsort(columns["t"][rows])]
        time, label = columns["t"][rows], units.write_point(place)
        colour = top.plot(time, columns["computed"][rows] - units.zero, label=label)[0].get_color()
        top.plot(time, columns["measured"][rows] - units.zero, "o", markersize=3.5, fillstyle="none", color=colour)
        bottom.plot(time, columns["error"][rows], "o", markersize=3, color=colour)
    bottom.axhline(0, color="0.4", linewidth=0.8)
    if len(places) <= _MOST_IN_LEGEND:
        figure.legend(loc="outside lower center", ncols=min(len(places), 4))
    return figure
