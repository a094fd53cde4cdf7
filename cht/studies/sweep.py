"""Solve a case at every combination of some values."""

import os
import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from cht.case.model.data import as_data
from cht.case.reader import CaseOrPath, as_case, changed
from cht.case.solving.run import Report
from cht.errors import InputError
from cht.output.report.page import Page
from cht.studies.cluster import on_cluster
from cht.studies.job import Job
from cht.studies.journal import TABLE, Journal
from cht.studies.processes import Finished, in_processes, in_this_process
from cht.studies.results import foreseen, main_keys, refuse_unknown
from cht.studies.runner import OK, Runner, Values, silently, status_of
from cht.studies.study import Row, Study, add_rows, column_of, columns_of, row_of, spell, write_rows
from cht.studies.units import with_unit
from cht.studies.variables import Vary, plain_keys, read_axes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TRIED = 200
"""If none of so many points can be set up, the fault is taken to be the sweep's."""
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,.]*(e[-+]?\d+)?")
_MOST_SHOWN, _MOST_ROWS_SHOWN, _MOST_WARNINGS = 8, 2000, 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Study):
    """A row for each point: its values, its `status`, and the summary's dotted keys if that is "ok".

    `axes` has the values of each varied key. `resumed` counts the rows that were found in the folder.
    """

    axes: dict[str, list[Any]]
    resumed: int
    _plotted: list[str]
    _kind: ClassVar[str] = "Sweep"
    file: ClassVar[str] = TABLE

    @property
    def solved(self) -> list[Row]:
        return [row for row in self.rows if row["status"] == OK]

    def values_of(self, row: Row) -> Row:
        return {key: row[key] for key in self.axes}

    @property
    def shown(self) -> list[str]:
        """The results that are plotted: those that were asked for, or else the chief of those that change."""

        def changes(key: str) -> bool:
            values = [row[key] for row in self.solved if row.get(key) is not None]
            return bool(values) and max(values) - min(values) > 1e-5 * max(map(abs, values))

        columns = [key for key in columns_of(self.solved) if key not in self.axes]
        main = main_keys(columns)
        main[1:1] = [key for key in columns if key in ("mass", "coolant_flow") or key.endswith(".rms")]
        first = ["coupling.iterations"] if any(key.startswith("coupling") for key in self.axes) else []
        return (
            [column_of(key, self.axes) for key in self._plotted]
            or list(filter(changes, first + main))[:_MOST_SHOWN]
            or main[:1]
        )

    def headlines(self) -> list[tuple[str, str]]:
        counts = Counter(row["status"].partition(":")[0] for row in self.rows)
        text = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        found = [("Points", text + (f"; {self.resumed:,} found in the folder" if self.resumed else ""))]
        for key in self.shown[:3]:
            if rows := [row for row in self.solved if row.get(key) is not None]:
                for label, word, pick in ((key, "least", min), ("", "greatest", max)):
                    row = pick(rows, key=lambda row: row[key])
                    found.append(
                        (label, f"{word} {with_unit(key, row[key], self.case)}, at {spell(self.values_of(row))}")
                    )
        return found

    def _write(self, folder: Path) -> None:
        write_rows(folder / TABLE, self.rows)

    def _figures(self) -> dict[str, "Figure"]:
        from cht.studies.plots.sweep import panels

        return {"sweep": panels(self.case, self.axes, self.rows, self.shown)} if self.solved and self.shown else {}

    def _report(self, page: Page) -> None:
        page.heading("Points")
        cut = f"These are the first {_MOST_ROWS_SHOWN:,}. " * (len(self.rows) > _MOST_ROWS_SHOWN)
        page.note(f"{cut}Varied keys are in the case's units. Results are in SI and kelvin; {TABLE} has them all.")
        columns = dict.fromkeys([*self.axes, *self.shown, "heat_balance", "status"])
        add_rows(page, self.rows[:_MOST_ROWS_SHOWN], list(columns))


def sweep(
    case: CaseOrPath,
    vary: Vary,
    *,
    folder: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    plot: Iterable[str] = (),
    report: Report = silently,
    progress: Callable[[int, int], None] = silently,
) -> Sweep:
    """Solve every combination of the values that `vary` gives its keys. A point that fails is a row with its reason.

    With a `folder`, each row is kept there as it finishes, and rows that are there already are not solved again. The
    points go to `jobs` processes, by default one for each core, or to the Dask `scheduler` (an address or a client);
    with `jobs=1` they stay in this one. `plot` names the results for `save` to draw. `progress` is told how many
    points are done, of how many.
    """
    if jobs is not None and (scheduler is not None or jobs < 1):
        problem = f"the value is {jobs}. Give 1 or more" if jobs < 1 else "a cluster has its own workers. Leave it out"
        raise InputError(f"{problem}.", "--jobs")
    runner, axes = Runner(as_case(case)), read_axes(vary)
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    sound, setup = runner.first_sound([points[0], *random.Random(0).sample(points, min(len(points), _MOST_TRIED))])
    has_names = any(isinstance(value, str | dict) for values in axes.values() for value in values)
    runner.refuse_unused(setup, axes, only_new=has_names)
    if plotted := plain_keys(plot):
        # The last point may have more fins, say, than the first.
        known = foreseen(setup) + foreseen(runner.first_sound([points[-1], sound])[1])
        for key in plotted:
            refuse_unknown(key, known, "--plot")

    job, fingerprints, done = Job(as_data(runner.case), runner.case.code_page), dict[int, str](), dict[int, Row]()
    for number, values in enumerate(points):
        try:
            fingerprints[number] = job.take(changed(runner.case, values))
        except InputError as error:
            done[number] = {"status": status_of(error)}
    inputs = list(map(Path, job.contents))

    def rows() -> list[Row]:
        return [row_of(points[number], done[number]) for number in sorted(done)]

    with ExitStack() as stack:
        journal = None if folder is None else stack.enter_context(closing(Journal(Path(folder), inputs)))
        done |= (kept := {n: journal.rows[key] for n, key in fingerprints.items() if journal and key in journal.rows})
        progress(len(done), len(points))
        if waiting := {number: values for number, values in enumerate(points) if number not in done}:
            waiting = _by_section(waiting, axes, _drawn_keys(runner, axes, sound))
            for number, row in stack.enter_context(closing(_solve(job, waiting, jobs, scheduler, report))):
                done[number] = row
                if journal is not None:
                    journal.add(fingerprints[number], points[number], row)
                    journal.show(rows)
                progress(len(done), len(points))
        if journal is not None:
            journal.show(rows, is_last=True)
    found = rows()
    warnings = _warnings(found, list(axes))
    return Sweep(
        case=runner.case, rows=found, warnings=warnings, axes=axes, resumed=len(kept), _plotted=plotted, _inputs=inputs
    )


def _solve(job: Job, points: Mapping[int, Values], jobs: int | None, scheduler: Any, report: Report) -> Finished:
    if scheduler is not None:
        return on_cluster(job, points, scheduler, report)
    return in_this_process(job, points) if jobs == 1 else in_processes(job, points, jobs)


def _drawn_keys(runner: Runner, axes: dict[str, list[Any]], sound: Values) -> list[str]:
    """Those of the varied keys that change the section."""
    drawn = []
    for key, values in axes.items() if len(axes) > 1 else ():
        with suppress(InputError):
            section = runner.set_up(sound).section
            other = values[-1] if sound[key] == values[0] else values[0]
            drawn += [key] * (runner.set_up({**sound, key: other}).section is not section)
    return drawn


def _by_section(points: dict[int, Row], axes: dict[str, list[Any]], drawn: list[str]) -> dict[int, Row]:
    """Those that share a mesh follow one another."""
    return dict(sorted(points.items(), key=lambda point: [axes[key].index(point[1][key]) for key in drawn]))


def _warnings(rows: list[Row], keys: list[str]) -> list[str]:
    """Those that differ only in their numbers are given once, as at the first point that has them."""
    met: dict[str, tuple[str, dict[str, None]]] = {}
    for row in sorted(rows, key=lambda row: row["status"] == OK):
        for text in filter(None, row["warnings"].split(" | ")) if row["status"] == OK else [row["status"]]:
            met.setdefault(_NUMBER.sub("", text), (text, {}))[1][spell({key: row[key] for key in keys})] = None
    found = []
    for text, (first, *others) in list(met.values())[:_MOST_WARNINGS]:
        more = f", and likewise at {len(others):,} more" if others else ""
        found.append(f"At {first}{more}: {text}")
    if len(met) > _MOST_WARNINGS:
        found.append("The columns `status` and `warnings` have others.")
    return found
