"""Solve a case, and keep what comes of it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats
from cht.case.model import Case
from cht.case.preparing.points import refuse_outside
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import places_in_units, set_up
from cht.case.reader import CaseOrPath, as_case
from cht.case.solving.history import History
from cht.case.solving.run import Report, Stopwatch, run
from cht.case.solving.smooth import with_smooth
from cht.case.solving.solution import Solution
from cht.coupling.transient import Instant
from cht.fluid import DuctSolution, PassageSolution
from cht.output.folder import SUMMARY, UNFINISHED, Run, write_json
from cht.output.paraview import write_paraview
from cht.output.report.run import write_report
from cht.output.stream import Stream
from cht.output.summary import summarise
from cht.output.tables import write_tables
from cht.solid import SolidSolution


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A converged run. Everything in it is in SI and kelvin."""

    summary: dict[str, Any]
    _solution: Solution
    _stream: Stream | None = None

    @property
    def case(self) -> Case:
        return self._solution.setup.case

    @property
    def solid(self) -> SolidSolution | None:
        """The mesh and its temperatures; None for a case of channels alone."""
        return self._solution.solid

    @property
    def channels(self) -> dict[str, DuctSolution]:
        return self._solution.ducts

    @property
    def passages(self) -> dict[str, PassageSolution]:
        return self._solution.passages

    def temperature_at(self, points: ArrayLike) -> Floats:
        """The temperature at points (n, 2) in metres, in solid or coolant."""
        setup, places = self._solution.setup, np.reshape(np.asarray(points, dtype=float), (-1, 2))
        refuse_outside(setup.section, setup.circuits.members, {"points": places}, lambda gap: f"{gap:.5g} m")
        return self._solution.temperature_at(places)

    def save(self, folder: str | os.PathLike[str], plots: bool = True) -> None:
        """Write the summary, ParaView files, tables, figures and report, in place of an earlier run's."""
        files = Run(Path(folder), SUMMARY, self._solution.setup.files)
        with files.replacing() if self._stream is None else self._stream.saving(files) as scratch:
            write_paraview(self._solution, scratch)
            write_tables(self._solution, scratch)
            if plots:
                from cht.output.plots.figures import write_figures

                write_figures(self._solution, scratch)
            write_report(self._solution, self.summary, scratch)
            write_json(scratch / SUMMARY, self.summary)
        files.within(UNFINISHED).remove()


def solve(
    case: CaseOrPath,
    *,
    folder: str | os.PathLike[str] | None = None,
    report: Report = lambda _: None,
    progress: Callable[[float, float], None] = lambda _time, _end: None,
) -> Result:
    """Mesh and solve a case, telling `report` of each stage.

    A transient run tells `progress` of its time and its end after each step. It writes its fields as they come: in
    `folder`, or else in a temporary one from which `save` takes them.

    Raises InputError for a case that cannot be solved as given, and ConvergenceError for one that does not converge.
    """
    case, stopwatch = as_case(case), Stopwatch()
    with places_in_units(UnitSystem.of(case.units)), stopwatch("total"):
        with stopwatch("setup"):
            setup = set_up(case)
        timing, place = setup.timing, None if folder is None else Path(folder)
        stream = None if timing is None else Stream(place, len(timing.output_times), setup.files)

        def watch(instant: Instant, history: History) -> None:
            assert stream is not None
            assert timing is not None
            stream.add(instant, history)
            progress(instant.time, timing.end)

        solution = with_smooth(run(setup, report, stopwatch, watch), report, stopwatch)
        summary = summarise(solution)
    return Result(summary | {"timings": stopwatch.seconds}, solution, stream)
