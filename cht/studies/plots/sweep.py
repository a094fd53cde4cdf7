"""A sweep's results against the key that has most values, with a line for each combination of the others."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator

from cht.case.model import Case
from cht.output.plots.style import WIDTH, use_log_scale
from cht.studies.runner import OK
from cht.studies.study import Row, as_text, spell
from cht.studies.units import as_shown, result_label, varied_label

_COLOURS, _MARKERS = 6, "os"


def wrapped(key: str, width: int) -> str:
    """Broken after its dots."""
    return textwrap.fill(key.replace(".", ". "), width).replace(". ", ".")


def panels(case: Case, axes: dict[str, list[Any]], rows: list[Row], keys: list[str]) -> Figure:
    along = max(reversed(axes), key=lambda key: len(axes[key]))
    lines: dict[str, list[Row]] = {}
    for row in rows:
        lines.setdefault(spell({key: row[key] for key in axes if key != along and len(axes[key]) > 1}), []).append(row)
    styles = _styles(len(lines))
    labelled = range(len(lines)) if len(lines) <= _COLOURS * len(_MARKERS) else (0, len(lines) // 2, len(lines) - 1)
    handles = [Line2D([], [], label=label, **styles[k]) for k, label in enumerate(lines) if label and k in labelled]
    if any(row["status"] != OK for row in rows):
        handles.append(Line2D([], [], color="0.3", marker="x", linestyle="", label="no answer"))

    columns = min(len(keys), 2)
    count = math.ceil(len(keys) / columns)
    figure = Figure(figsize=(WIDTH, 0.5 + (2.3 if columns > 1 else 4.0) * count + 0.2 * len(handles)))
    for number, key in enumerate(keys, 1):
        panel = figure.add_subplot(count, columns, number, title=wrapped(result_label(key, case), 45))
        _draw(panel, along, axes[along], list(lines.values()), styles, key, as_shown(key, case)[1])
        panel.set_xlabel(wrapped(varied_label(along, case), 50))
    figure.suptitle(textwrap.fill(case.title or "Sweep", 80))
    if handles:
        figure.legend(handles=handles, loc="outside lower center")
    return figure


def _styles(count: int) -> list[dict[str, Any]]:
    if count > _COLOURS * len(_MARKERS):
        return [{"color": colormaps["viridis"](0.9 * k / count), "marker": "."} for k in range(count)]
    return [{"color": f"C{k % _COLOURS}", "marker": _MARKERS[k // _COLOURS], "markersize": 3.5} for k in range(count)]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _draw(
    panel: Axes, along: str, values: list[Any], lines: list[list[Row]], styles: list[Any], key: str, zero: float
) -> None:
    """Values that are not all numbers stand evenly in the order given, and only neighbouring numbers are joined."""
    is_numeric, failing = all(map(_is_number, values)), 0
    for rows, style in zip(lines, styles, strict=True):
        rows = sorted(rows, key=lambda row: row[along]) if is_numeric else rows
        x = np.array([row[along] if is_numeric else values.index(row[along]) for row in rows], dtype=float)
        y = np.array([row.get(key) for row in rows], dtype=float) - zero
        panel.plot(x, np.where([_is_number(row[along]) for row in rows], y, np.nan), **style | {"marker": ""})
        panel.plot(x, y, linestyle="", **style)
        if len(failed := x[[row["status"] != OK for row in rows]]):
            heights = np.full(len(failed), 0.96 - 0.05 * (failing % 4))
            panel.plot(failed, heights, "x", color=style["color"], transform=panel.get_xaxis_transform())
            failing += 1
    if not is_numeric:
        labels = [textwrap.shorten(as_text(value), 28, placeholder="…") for value in values]
        panel.set_xticks(range(len(values)), labels, rotation=35, horizontalalignment="right", rotation_mode="anchor")
    elif min(values) > 0 and max(values) > 50 * min(values) and np.median(values) < 0.2 * max(values):
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    elif all(isinstance(value, int) for value in values):
        panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if key.endswith("iterations") and 0 < 10 * panel.dataLim.y0 < panel.dataLim.y1:
        use_log_scale(panel)
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if failing:
        # Points without an answer stand in a strip of their own, clear of the data.
        strip = 0.03 + 0.05 * min(failing, 4)
        scale = panel.yaxis.get_transform()
        low, high = scale.transform(panel.get_ylim())
        panel.set_ylim(*scale.inverted().transform([low, low + (high - low) / (1 - strip)]))
        panel.add_patch(Rectangle((0, 1 - strip), 1, strip, transform=panel.transAxes, color="0.9", zorder=1.9))
    panel.grid()
