"""An estimated distribution, with its band."""

import numpy as np
from matplotlib.figure import Figure

from cht.case.solving.solution import Solution
from cht.output.plots.style import stacked_figure
from cht.studies.distribution import Distribution
from cht.studies.units import varied_unit


def along_boundary(solution: Solution, found: Distribution) -> Figure:
    setup, load = solution.setup, found.load
    label = f"{load.quantity.rpartition('.')[2]} ({varied_unit(load.key, setup.case)})"
    figure, (axes,) = stacked_figure(f"{load.key}, as estimated", f"{load.along} ({setup.units.length})", label)
    figure.set_figheight(4.2)
    gaps = np.flatnonzero(np.diff(found.knots.runs)) + 1
    at, values, low, high = (np.insert(v, gaps, np.nan) for v in (found.places, found.values, found.low, found.high))
    axes.plot(at, values, label="estimate")
    axes.fill_between(at, low, high, alpha=0.25, linewidth=0, label="95 % band")
    if np.ptp(found.guess[1]) > 1e-6 * np.abs(found.guess[1]).max():
        axes.plot(*found.guess, ".", markersize=1.2, color="C1", label="as the case gave it")
    measured = load.coordinate(np.concatenate([table.points for table in setup.measurements.values()]), found.knots)
    marks = measured / setup.units.metres, np.full(len(measured), 0.02)
    axes.plot(*marks, "|", color="0.3", transform=axes.get_xaxis_transform(), label="where it is measured")
    figure.legend(loc="outside lower center", ncols=4)
    return figure
