"""The designs that an optimisation tried."""

import textwrap

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cht.case.model import Case
from cht.output.plots.style import WIDTH
from cht.studies.plots.sweep import wrapped
from cht.studies.runner import OK
from cht.studies.study import Row
from cht.studies.units import as_shown, result_label, varied_label


def designs(case: Case, rows: list[Row], values: Row, best: Row, limits: dict[str, list[float]]) -> Figure:
    """Each result that `limits` names, with its limits, against each varied key."""
    keys = [key for key in limits if key not in values] or list(limits)
    figure = Figure(figsize=(WIDTH, 1.0 + (2.3 if len(keys) > 1 else 3.6) * len(keys)))
    grid = figure.subplots(len(keys), len(values), sharex="col", sharey="row", squeeze=False)
    solved = [row for row in rows if row["status"] == OK]
    feasible = np.array([row["feasible"] for row in solved])
    for key, panels in zip(keys, grid, strict=True):
        zero = 0.0 if key in values else as_shown(key, case)[1]
        y, reached = np.array([row[key] for row in solved]) - zero, best[key] - zero
        for (varied, value), panel in zip(values.items(), panels, strict=True):
            x = np.array([row[varied] for row in solved])
            panel.plot(x[feasible], y[feasible], "o", markersize=3.5, color="C0", label="feasible")
            if not feasible.all():
                panel.plot(x[~feasible], y[~feasible], "x", markersize=4, color="0.6", label="beyond a limit")
            panel.plot(value, reached, "*", markersize=13, color="C1", markeredgecolor="white", label="optimum")
            for limit in limits[key]:
                panel.axhline(limit - zero, color="0.3", linestyle=":", label="limit")
            panel.xaxis.set_major_locator(MaxNLocator("auto", integer=isinstance(value, int), steps=[1, 2, 5, 10]))
            panel.set_xlabel(wrapped(varied_label(varied, case), 100 // len(values)) if key == keys[-1] else "")
            panel.grid()
        panels[0].set_ylabel(wrapped((varied_label if key in values else result_label)(key, case), 30))
    handles = {line.get_label(): line for panel in grid.flat for line in panel.lines}
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=4)
    figure.suptitle(textwrap.fill(case.title or "Designs tried", 80))
    return figure
