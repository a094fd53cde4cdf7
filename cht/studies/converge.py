"""Can the mesh be trusted? Refine solid, channels and time steps together, and see where the results are going."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from cht import limits
from cht.case.reader import CaseOrPath, as_case
from cht.case.solving.estimates import PROMISED
from cht.case.solving.resolution import Resolution
from cht.case.solving.run import Report
from cht.case.solving.solution import Solution
from cht.errors import InputError
from cht.output.folder import write_json
from cht.output.report.page import Page
from cht.output.report.run import add_run
from cht.output.summary import summarise
from cht.studies.results import flatten, foreseen, main_keys, refuse_unknown
from cht.studies.richardson import trend
from cht.studies.runner import Runner, silently
from cht.studies.study import FORMAT, Row, Study, add_rows, write_rows
from cht.studies.units import as_shown, unit_of
from cht.studies.variables import plain_keys

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS, _MOST_DEAR_CELLS = 2_000_000, 250_000
"""A channel starts coarser than in the run if it would end with more; a flow that is solved, or marched, far fewer."""
_WORTH_A_WORD = 5e-3
"""An error in a result that is no temperature, as a share of the largest of its kind."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Convergence(Study):
    """A row for each main result, in SI and kelvin. `levels` has the size of each mesh, and its results."""

    levels: list[Row]
    summary: dict[str, Any]
    _solution: Solution
    _kind: ClassVar[str] = "Convergence"
    file: ClassVar[str] = "converge.json"

    def headlines(self) -> list[tuple[str, str]]:
        counts = {name: [level[name] for level in self.levels] for name in ("nodes", "cells", "steps")}
        found = [(name.capitalize(), " → ".join(map("{:,}".format, n))) for name, n in counts.items() if any(n)]
        for row in self.rows:
            symbol, zero = as_shown(row["key"], self.case)
            unit, finest = f" {symbol}".rstrip(), row["finest"] - zero
            if row["uncertainty"] is None:
                found.append((row["key"], f"{finest:.7g}{unit} on the finest, and not converging"))
                continue
            if row["trend"] == "settled":
                found.append((row["key"], f"{finest:.7g}{unit} on every level"))
                continue
            how = f"order {row['order']:.2f}" if row["trend"] == "converging" else row["trend"]
            index = "" if row["gci"] is None else f", GCI {100 * row['gci']:.2g} %"
            found.append((row["key"], f"{finest:.7g} ± {row['uncertainty']:.2g}{unit}, {how}{index}"))
            limit = "" if row["extrapolated"] is None else f"extrapolates to {row['extrapolated'] - zero:.7g}; "
            found.append(("", f"{limit}the case as it stands is out by {row['error']:+.2g}{unit}"))
        return found

    def _write(self, folder: Path) -> None:
        write_rows(folder / "converge.csv", self.rows)
        results = {row["key"]: {key: value for key, value in row.items() if key != "key"} for row in self.rows}
        data = {"results": results, "levels": self.levels, "warnings": self.warnings, "summary": self.summary}
        write_json(folder / self.file, {"format": FORMAT, **data})

    def _figures(self) -> dict[str, "Figure"]:
        from cht.studies.plots.converge import trends

        return {"converge": trends(self.case, self.rows, self.levels)}

    def _report(self, page: Page) -> None:
        page.heading("Each level")
        page.note("In SI and kelvin.")
        add_rows(
            page,
            [{"": key, **{f"Level {n}": each[key] for n, each in enumerate(self.levels, 1)}} for key in self.levels[0]],
        )
        add_run(page, self._solution, self.summary, "The case as it stands")


def converge(case: CaseOrPath, *, levels: int = 3, keys: Iterable[str] = (), report: Report = silently) -> Convergence:
    """Solve a case as it stands, and on `levels` meshes that start from its own, each twice as fine as the last.

    `keys` names results of the summary to follow in place of the main ones. The last three levels give the order.
    """
    if not 3 <= levels <= 8:
        raise InputError(f"the value is {levels}. Give from 3, which an order needs, to 8.", "--levels")
    runner = Runner(as_case(case))
    setup, asked = runner.set_up({}), plain_keys(keys)
    for key in asked:
        refuse_unknown(key, foreseen(setup), "--key")
    report("Solving the case as it stands")
    own = runner.solve({})
    summary, growth = summarise(own), 4 ** (levels - 1)
    limits.NODES.check(
        growth * summary.get("mesh", {}).get("nodes", 0),
        "the finest mesh would have",
        "Give a larger mesh.size",
        "--levels",
    )
    held, found = Resolution.of(own).with_cells(_first_cells(own, growth)), []
    for level in range(levels):
        report(f"Solving on level {level + 1} of {levels}")
        held = held.halved() if level else held
        solution = runner.solve({}, held) if level or own.ducts else own
        found.append(_sizes(solution) | flatten(summarise(solution)))
    as_run = flatten(summary)
    followed = [
        key for key in asked or main_keys(as_run) if all(each.get(key) is not None for each in (as_run, *found))
    ]
    for key in (key for key in asked if key not in followed):
        raise InputError(f"the summary has no value for '{key}'. Name another.", "--key")
    scales = {key: _scale(key, as_run, own) for key in followed}
    noise = max(1e-9, 2 * setup.settings.tolerance / own.span if own.exchange else 0.0)
    rows = [
        _row(key, as_run[key], [each[key] for each in found], noise * scales[key], _slight(key) * scales[key])
        for key in followed
    ]
    return Convergence(
        case=runner.case,
        rows=rows,
        warnings=[*_doubts(rows, scales, own), *summary["warnings"]],
        levels=[{key: each[key] for key in ("nodes", "cells", "steps", *followed)} for each in found],
        summary=summary,
        _solution=own,
        _inputs=setup.files,
    )


def _first_cells(own: Solution, growth: int) -> dict[str, tuple[int, int]]:
    cells = {}
    for name, solved in own.ducts.items():
        (along, across), is_dear = solved.grid.cells, solved.developing is not None or own.history is not None
        while solved.duct.cells is None and along * across * growth > (_MOST_DEAR_CELLS if is_dear else _MOST_CELLS):
            if along < 40 or across < 20:
                break
            along, across = (along + 1) // 2, (across + 1) // 2
        cells[name] = along, across
    return cells


def _sizes(solution: Solution) -> Row:
    return {
        "nodes": 0 if solution.solid is None else len(solution.solid.temperature),
        "cells": sum(solved.temperature.size for solved in solution.ducts.values()),
        "steps": 0 if solution.history is None else solution.history.steps,
    }


def _scale(key: str, flat: Row, own: Solution) -> float:
    """What an error is small or large beside: the span of temperature, the largest heat flow, or the result itself."""
    unit = unit_of(key, own.setup.case)
    alike = [other for other in main_keys(flat) if unit.startswith("W") and unit_of(other, own.setup.case) == unit]
    return own.span if unit == "K" else max(abs(float(flat[other])) for other in (key, *alike))


def _slight(key: str) -> float:
    """A change below this share of a result's scale is no sign that it diverges. Nor is any change in a probe, which
    falls at another place in its triangle on each level."""
    return math.inf if key.startswith("probes.") else 5e-5


def _row(key: str, as_run: float, values: list[float], noise: float, slight: float) -> Row:
    found, finest = trend(values[-3], values[-2], values[-1], noise, slight), values[-1]
    best = finest if found.extrapolated is None else found.extrapolated
    return {
        "key": key,
        "trend": found.kind,
        "order": found.order,
        "finest": finest,
        "extrapolated": found.extrapolated,
        "uncertainty": found.uncertainty,
        "gci": found.uncertainty / abs(finest) if found.uncertainty is not None and abs(finest) > noise else None,
        "as_run": as_run,
        "error": None if found.uncertainty is None else as_run - best,
        "last_change": finest - values[-2],
    }


def _doubts(rows: list[Row], scales: dict[str, float], own: Solution) -> Iterator[str]:
    for row in rows:
        key, unit = row["key"], f" {unit_of(row['key'], own.setup.case)}".rstrip()
        enough = scales[key] * (PROMISED if unit == " K" else _WORTH_A_WORD)
        if row["error"] is None:
            yield (
                f"{key} is not converging: the last level changed it by {row['last_change']:.2g}{unit}, and the one "
                "before by little more or by less. It may be unbounded, as beside a jump in a held temperature. "
                "Or the first level is too coarse: give more --levels."
            )
        elif max(abs(row["error"]), row["uncertainty"]) > enough:
            yield (
                f"{key}: the case as it stands is out by {row['error']:+.2g} ± {row['uncertainty']:.2g}{unit}. "
                "Give it a smaller mesh.size, more `cells` or a shorter time.step."
            )
    if own.setup.case.mesh.file is not None:
        yield "The cells of mesh.file are cut up as they stand, so the error of its chords on any curves is not seen."
