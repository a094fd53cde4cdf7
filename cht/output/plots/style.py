"""The look that all figures share. They are drawn without pyplot, so they need no screen and leave no state."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cht.arrays import Floats
from cht.case.preparing.setup import Setup
from cht.case.solving.solution import Solution

STYLE: Any = {
    "contour.negative_linestyle": "solid",
    "figure.constrained_layout.use": True,
    "figure.dpi": 180,
    "savefig.dpi": "figure",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": "cycler(color=['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'])",
    "grid.color": "0.9",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    # Names and titles are the user's text, not mathematics.
    "text.parse_math": False,
    "text.usetex": False,
}
WIDTH = 8.0
_LONGEST_TRUE_SHAPE = 25
_TITLE_LETTERS_PER_INCH = 12


def plane_figure(points: Floats, setup: Setup, title: str, margin: float = 1.0) -> tuple[Figure, Axes]:
    """Axes in the user's lengths, shaped to hold these points; true to scale unless that would leave a sliver.

    `margin` is the height in inches of what is drawn beside the axes.
    """
    width, height = np.ptp(points, axis=0)
    ratio = float(np.clip(height / width, 0.1, 1.0))
    figure = Figure(figsize=(WIDTH * float(np.clip(width / height + 0.25, 0.6, 1.0)), margin + (WIDTH - 1.2) * ratio))
    axes = figure.add_subplot()
    if 1 / _LONGEST_TRUE_SHAPE < height / width < _LONGEST_TRUE_SHAPE:
        axes.set_aspect("equal", adjustable="datalim")
    else:
        title = f"{title} (not to scale)"
    if setup.is_axisymmetric:
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}" if value >= 0 else "")
    x, y = ("Radius, x", "Axis, y") if setup.is_axisymmetric else ("x", "y")
    unit = f" ({setup.units.length})" if setup.units.length else ""
    axes.set(xlabel=x + unit, ylabel=y + unit)
    _set_title(axes, title, figure.get_figwidth())
    axes.use_sticky_edges = False
    axes.margins(0.04)
    # Equal scales change the ticks after the layout is fixed, and longer labels need room.
    figure.set_layout_engine("constrained", w_pad=0.2)
    return figure, axes


def stacked_figure(title: str, x_label: str, *y_labels: str) -> tuple[Figure, list[Axes]]:
    """Line plots, one above another, on one x axis."""
    figure = Figure(figsize=(WIDTH - 1, 0.8 + 2.1 * len(y_labels)))
    stack = list(figure.subplots(len(y_labels), sharex=True, squeeze=False)[:, 0])
    for axes, label in zip(stack, y_labels, strict=True):
        axes.set_ylabel(label)
        axes.grid()
    _set_title(stack[0], title, figure.get_figwidth())
    stack[-1].set_xlabel(x_label)
    return figure, stack


def _set_title(axes: Axes, title: str, inches: float) -> None:
    # Matplotlib's own wrapping reads a pair of dollar signs as mathematics, whatever the style says.
    axes.set_title(textwrap.fill(title, int(_TITLE_LETTERS_PER_INCH * (inches - 1))))


def when(solution: Solution) -> str:
    """For the end of a title."""
    return "" if solution.history is None else f", at t = {solution.history.last.time:g} s"


def use_log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.tick_params(axis="y", which="minor", labelleft=False)
