"""The report of a run, and those of its sections that studies show too."""

import json
from pathlib import Path
from typing import Any

from cht.case.model import Case
from cht.case.model.data import as_data, join_key, leaves
from cht.case.solving.solution import Solution
from cht.output.folder import REPORT
from cht.output.headlines import headlines, per_depth
from cht.output.report.field import field_data
from cht.output.report.page import Page
from cht.output.thinning import is_thinned

_LONGEST_VALUE = 600
_WAYS = {"boundaries": "Boundary", "regions": "Source in", "channels": "Channel", "passages": "Passage"}


def write_report(solution: Solution, summary: dict[str, Any], folder: Path) -> None:
    """With the figures that are in the folder."""
    case = solution.setup.case
    page = Page(case.title or "Report", describe(case))
    page.warnings(summary["warnings"])
    add_run(page, solution, summary, "Results")
    add_figures(page, folder)
    add_inputs(page, case)
    page.write(folder / REPORT)


def describe(case: Case) -> str:
    flows = "for the whole ring" if case.geometry == "axisymmetric" else "per metre of depth"
    return f"A {'transient' if case.time else 'steady'}, {case.geometry} case, solved by cht. Heat flows are {flows}."


def add_run(page: Page, solution: Solution, summary: dict[str, Any], heading: str) -> None:
    page.heading(heading)
    page.facts(headlines(summary, solution.setup.case))
    page.heading("Temperature" + ("" if solution.history is None else f" at t = {solution.history.last.time:g} s"))
    page.field(field_data(solution))
    if any(is_thinned(part) for part in (solution.solid, *solution.ducts.values()) if part is not None):
        page.note("The mesh is thinned for this page, so readings between its nodes are approximate.")
    _add_balance(page, solution)


def _add_balance(page: Page, solution: Solution) -> None:
    ways: dict[str, float] = {}
    for key, heat in solution.heat_terms:
        table, _, name = key.partition(".")
        label = f"{_WAYS[table]} {name}" if name else "Stored"
        ways[label] = ways.get(label, 0.0) + heat
    unit = ("W" if solution.history is None else "J") + per_depth(solution.setup.case)
    page.heading("Heat balance" + ("" if solution.history is None else ", over the run"))
    rows = [(label, *((heat, None) if heat >= 0 else (None, -heat))) for label, heat in ways.items()]
    totals = [sum(max(sign * heat, 0.0) for heat in ways.values()) for sign in (1, -1)]
    page.table(["", f"In ({unit})", f"Out ({unit})"], [*rows, ("All", *totals)])
    page.note(
        f"The terms add up to {solution.heat_balance:.1e} of the largest. A coolant's term is what it carries away, "
        "less what it takes from anything but the solid."
    )


def add_figures(page: Page, folder: Path) -> None:
    if paths := sorted(folder.glob("*.png"), key=lambda path: (path.stem != "temperature", path.name)):
        page.heading("Figures")
        page.figures(paths)


def add_inputs(page: Page, case: Case) -> None:
    page.heading("Inputs")
    page.note(f"Lengths are in {case.units.length}, temperatures in {case.units.temperature}, and the rest in SI.")
    page.facts((join_key(path), _as_written(value)) for path, value in leaves(as_data(case), into_lists=False))


def _as_written(value: Any) -> str:
    if isinstance(value, list):
        text = f"[{', '.join(map(_as_written, value))}]"
        return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]} … ({len(value):,} items in all)"
    return f"{value:.15g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
