"""Find the values that make one result least, while others keep within their limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cht.arrays import Floats
from cht.case.reader import CaseOrPath, as_case, changed
from cht.case.solving.run import Report
from cht.errors import ChtError, ConvergenceError, InfeasibleError, InputError
from cht.output.folder import write_json
from cht.output.report.page import Page
from cht.output.result import Result, solve
from cht.studies.constraints import Limit
from cht.studies.results import flatten, foreseen, refuse_unknown
from cht.studies.runner import FAILED, OK, Runner, silently, status_of
from cht.studies.search import Point, Search, survey
from cht.studies.study import FORMAT, Row, Study, add_rows, as_text, column_of, row_of, spell, write_rows
from cht.studies.units import varied_unit, with_unit
from cht.studies.variables import Range, Vary, plain_key, read_ranges, with_counts_found

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUNS_FOR_EACH_KEY = 300
_WHY_NULL = {
    "mass": "Give every material a density.",
    "coolant_flow": "Give the passages one length, or name the mass_flow of each coolant.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(Study):
    """The best `values`, and the `result` of a run with them. A row for each design that was tried."""

    values: dict[str, float]
    result: Result
    objective: str
    is_maximum: bool
    limits: list[Limit]
    _kind: ClassVar[str] = "Optimum"
    file: ClassVar[str] = "optimum.json"

    @property
    def summary(self) -> dict[str, Any]:
        return self.result.summary

    @property
    def _row(self) -> Row:
        return row_of(self.values, flatten(self.summary))

    def headlines(self) -> list[tuple[str, str]]:
        row, word = self._row, "Greatest" if self.is_maximum else "Least"
        return [
            (f"{word} {self.objective}", self._spelt(self.objective, row)),
            *((key, self._varied(key)) for key in self.values if key != _column(row, self.objective)),
            *((f"Limit {limit}", self._spelt(limit.key, row)) for limit in self.limits),
            (
                "Designs tried",
                f"{len(self.rows):,}, of which {sum(row['feasible'] for row in self.rows):,} are feasible",
            ),
        ]

    def _spelt(self, key: str, row: Row) -> str:
        is_result = _column(row, key) not in self.values
        return with_unit(key, _reached(row, key), self.case) if is_result else self._varied(key)

    def _varied(self, key: str) -> str:
        return f"{as_text(self.values[key])} {varied_unit(key, self.case)}".rstrip()

    def _write(self, folder: Path) -> None:
        write_rows(folder / "designs.csv", self.rows)
        data = {
            "format": FORMAT,
            "values": self.values,
            "maximize" if self.is_maximum else "minimize": self.objective,
            "objective": _reached(self._row, self.objective),
            "limits": {str(limit): _reached(self._row, limit.key) for limit in self.limits},
            "runs": len(self.rows),
            "warnings": self.warnings,
            "summary": self.summary,
        }
        write_json(folder / self.file, data)

    def _figures(self) -> dict[str, "Figure"]:
        from cht.studies.plots.search import designs

        return {"optimum": designs(self.case, self.rows, self.values, self._row, self._columns)}

    @property
    def _columns(self) -> dict[str, list[float]]:
        """Those of the objective and of the limits, with the limits on each."""
        keys, row = [self.objective, *(limit.key for limit in self.limits)], self._row
        return {_column(row, key): [each.value for each in self.limits if each.key == key] for key in keys}

    def _report(self, page: Page) -> None:
        page.heading("Designs tried")
        add_rows(page, self.rows, list(dict.fromkeys([*self.values, *self._columns, "feasible", "status"])))

    def _final(self) -> Result:
        return self.result


def optimize(
    case: CaseOrPath,
    vary: Vary,
    minimize: str | None = None,
    limits: Iterable[str] = (),
    *,
    maximize: str | None = None,
    whole: Iterable[str] = (),
    max_runs: int | None = None,
    report: Report = silently,
) -> Optimum:
    """`vary` gives each key its (low, high). `limits` are texts such as "temperature.max<=1350".

    The objective and the limits name keys of the summary, in SI and kelvin; or else varied keys. Counts are kept to
    whole numbers, and so are the keys in `whole`. The search is local, from the best of a coarse survey.

    Raises InfeasibleError if no design meets the limits, and ConvergenceError if `max_runs` are not enough.
    """
    if (minimize is None) == (maximize is None):
        raise InputError("give one objective, with either --minimize KEY or --maximize KEY.", "--minimize")
    if max_runs is not None and max_runs < 1:
        raise InputError(f"the value is {max_runs}. Give 1 or more.", "--max-runs")
    objective, option = plain_key(minimize or maximize or ""), "--minimize" if maximize is None else "--maximize"
    bounds = [Limit.read(text) for text in ([limits] if isinstance(limits, str) else limits)]
    runner = Runner(as_case(case))
    ranges = with_counts_found(runner, read_ranges(vary), whole)
    keys, start = [each.key for each in ranges], np.array([each.start(runner.own_value(each.key)) for each in ranges])
    _, setup = runner.first_sound(dict(zip(keys, point, strict=True)) for point in survey(ranges, start))
    runner.refuse_unused(setup, keys)
    wanted = {limit.key: "--limit" for limit in bounds} | {objective: option}
    for key, given_by in wanted.items():
        refuse_unknown(key, [*foreseen(setup), *keys], given_by)
    doubts = [doubt for limit in bounds for doubt in limit.doubts(runner.case, limit.key in foreseen(setup))]
    for doubt in doubts:
        report(doubt)
    if "mass" in wanted and any(region.material.density is None for region in setup.regions.values()):
        raise InputError(f"the mass is not known. {_WHY_NULL['mass']}", wanted["mass"])

    trials = _Trials(runner, keys, objective, -1.0 if minimize is None else 1.0, bounds, report)
    trials.most = max_runs or RUNS_FOR_EACH_KEY * len(keys)
    search = Search(trials.evaluate, ranges)
    search.run(start)
    rows = list(trials.rows.values())
    if not any(row["status"] == OK for row in rows):
        raise trials.errors[0]
    best = search.best
    if not search.is_feasible(best):
        raise InfeasibleError(" ".join([trials.why_infeasible(best), *doubts]), rows, trials.rows[best])
    values = dict(zip(keys, best, strict=True))
    result = solve(changed(runner.case, values))
    return Optimum(
        case=runner.case,
        rows=rows,
        warnings=[*doubts, *_doubts(search, ranges, rows), *result.summary["warnings"]],
        values=values,
        result=result,
        objective=objective,
        is_maximum=minimize is None,
        limits=bounds,
        _inputs=setup.files,
    )


class _Trials:
    """Solves designs for a search, and keeps a row for each. `sign` turns the objective into one to make least."""

    def __init__(
        self, runner: Runner, keys: list[str], objective: str, sign: float, limits: list[Limit], report: Report
    ) -> None:
        self._runner, self._keys, self._sign, self._limits, self._report = runner, keys, sign, limits, report
        self._wanted = [objective, *(limit.key for limit in limits)]
        self._compares = any(".smooth." in key or key.endswith("_ratio") for key in self._wanted)
        self.rows: dict[Point, Row] = {}
        self.errors: list[ChtError] = []
        self.most = 0

    def evaluate(self, point: Point) -> Floats | None:
        values = dict(zip(self._keys, point, strict=True))
        if len(self.rows) == self.most:
            raise ConvergenceError(self._why_unsettled())
        self._report(f"Design {len(self.rows) + 1}: {spell(values)}")
        self.rows[point] = row = values | {"status": OK, "feasible": False}
        try:
            flat = flatten(self._runner.summary(values, self._compares))
        except ChtError as error:
            self.errors.append(error)
            row["status"] = status_of(error)
            return None
        row |= row_of(values, flat)
        objective, *limited = reached = [(values | flat).get(key) for key in self._wanted]
        if None in reached:
            key = self._wanted[reached.index(None)]
            remedy = _WHY_NULL.get(key.rpartition(".")[2], "Name another.")
            self.errors.append(InputError(f"the summary has no value for it. {remedy}", key))
            row["status"] = f"{FAILED}: {self.errors[-1]}"
            return None
        excess = [limit.excess(value) for limit, value in zip(self._limits, np.array(limited, float), strict=True)]
        row["feasible"] = bool(max(excess, default=0.0) <= 0)
        return np.array([self._sign * np.float64(objective), *excess])

    def _why_unsettled(self) -> str:
        feasible = [row for row in self.rows.values() if row["feasible"]]
        best = min(feasible, key=lambda row: self._sign * _reached(row, self._wanted[0]), default=None)
        so_far = "None is feasible" if best is None else f"The best has {spell({k: best[k] for k in self._keys})}"
        return f"the search has not settled in {self.most} runs. {so_far}. Raise --max-runs, or narrow the ranges."

    def why_infeasible(self, nearest: Point) -> str:
        row, case = self.rows[nearest], self._runner.case
        missed = [limit for limit in self._limits if limit.excess(_reached(row, limit.key)) > 0]
        reached = " and ".join(f"{each.key} is {with_unit(each.key, _reached(row, each.key), case)}" for each in missed)
        return (
            f"nothing is feasible: none of the {len(self.rows)} designs that were tried meets every limit. The nearest "
            f"has {spell(dict(zip(self._keys, nearest, strict=True)))}, where {reached}, against "
            f"{' and '.join(map(str, missed))}. Change the ranges, or ease the limits."
        )


def _column(row: Row, key: str) -> str:
    """Of a key that is both varied and a result, the result is meant."""
    return other if (other := column_of(key, [key])) in row else key


def _reached(row: Row, key: str) -> float:
    return float(row[_column(row, key)])


def _doubts(search: Search, ranges: list[Range], rows: list[Row]) -> list[str]:
    found = [
        f"{each.key} is at its {bound} bound, {value:g}. A wider range may do better."
        for each, value in zip(ranges, search.best, strict=True)
        if (bound := each.bound_at(value))
    ]
    reached = [values[0] for values in search.found.values() if values is not None]
    if np.ptp(reached) <= 1e-9 * np.abs(reached).max():
        found.append("The objective is the same in every design, so this one is feasible and no more. Name another.")
    if failures := [row["status"] for row in rows if row["status"] != OK]:
        beside = ", some beside the optimum, which may so be short of the best" * search.is_beside_failure(search.best)
        found.append(
            f"{len(failures)} of the {len(rows)} designs could not be solved{beside}. The last: {failures[-1]}"
        )
    return found
