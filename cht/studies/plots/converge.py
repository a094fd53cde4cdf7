"""Each result against the square of the spacing, on which second order is a straight line to the exact value."""

import math
import textwrap

import numpy as np
from matplotlib.figure import Figure

from cht.case.model import Case
from cht.output.plots.style import WIDTH
from cht.studies.plots.sweep import wrapped
from cht.studies.study import Row
from cht.studies.units import as_shown, result_label

_MOST_PANELS = 8


def trends(case: Case, rows: list[Row], levels: list[Row]) -> Figure:
    rows = ([row for row in rows if row["trend"] != "settled"] or rows[:1])[:_MOST_PANELS]
    columns, squares = min(len(rows), 2), 0.25 ** np.arange(len(levels))
    figure = Figure(figsize=(WIDTH, 0.9 + (2.2 if columns > 1 else 3.6) * (count := math.ceil(len(rows) / columns))))
    for number, row in enumerate(rows, 1):
        how = f"order {row['order']:.2f}" if row["trend"] == "converging" else row["trend"]
        title, zero = f"{wrapped(result_label(row['key'], case), 45)}\n{how}", as_shown(row["key"], case)[1]
        panel = figure.add_subplot(count, columns, number, title=title, xlim=(-0.05, 1.05))
        panel.plot(squares, [level[row["key"]] - zero for level in levels], "o-", markersize=4, label="each level")
        panel.axhline(row["as_run"] - zero, color="0.4", linestyle=":", label="the case as it stands")
        if row["extrapolated"] is not None:
            panel.plot(0, row["extrapolated"] - zero, "*", markersize=9, color="C1", label="extrapolated")
        if row["uncertainty"] is not None:
            band = row["finest"] - zero + row["uncertainty"] * np.array([-1, 1])
            panel.plot([squares[-1]] * 2, band, color="C0", linewidth=7, alpha=0.25, solid_capstyle="butt", label="GCI")
        if number > len(rows) - columns:
            panel.set_xlabel("Spacing squared, as a share of the first level's")
        panel.grid()
    handles = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=4)
    figure.suptitle(textwrap.fill(case.title or "Convergence", 80))
    return figure
