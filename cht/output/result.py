"""Solve or mesh a case, and keep what comes of it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats
from cht.case.history import History
from cht.case.model import Case
from cht.case.points import refuse_outside
from cht.case.run import Report, Stopwatch, make_mesh, run
from cht.case.setup import places_in_units, set_up
from cht.case.smooth import with_smooth
from cht.case.solution import Solution
from cht.coupling import Instant
from cht.fluid import DuctSolution, PassageSolution
from cht.output.folder import replacing, write_json
from cht.output.paraview import write_mesh, write_paraview
from cht.output.stream import Stream
from cht.output.summary import FORMAT, mesh_summary, summarise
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
        """Write the summary, the ParaView files, the tables and the figures, in place of an earlier run's."""
        in_place = [] if self._stream is None else self._stream.files_in(Path(folder))
        with replacing(Path(folder), "summary.json", in_place) as scratch:
            if self._stream is not None and not in_place:
                self._stream.copy(scratch)
            write_paraview(self._solution, scratch)
            write_tables(self._solution, scratch)
            if plots:
                from cht.output.figures import write_figures

                write_figures(self._solution, scratch)
            write_json(scratch / "summary.json", self.summary)


def solve(
    case: Case,
    report: Report = lambda _: None,
    *,
    folder: str | os.PathLike[str] | None = None,
    progress: Callable[[float, float], None] = lambda _time, _end: None,
) -> Result:
    """Mesh and solve a case, telling `report` of each stage.

    A transient run tells `progress` of its time and its end after each step. It writes its fields as they come: in
    `folder`, or else in a temporary one from which `save` takes them.

    Raises InputError for a case that cannot be solved as given, and ConvergenceError for one that does not converge.
    """
    if not isinstance(case, Case):
        raise TypeError(f"solve takes a Case, and was given {case!r:.60}. For a file, write cht.solve(cht.load(path)).")
    stopwatch = Stopwatch()
    with places_in_units(case), stopwatch("total"):
        with stopwatch("setup"):
            setup = set_up(case)
        timing = setup.timing
        stream = None if timing is None else Stream(None if folder is None else Path(folder), len(timing.output_times))

        def watch(instant: Instant, history: History) -> None:
            assert stream is not None
            assert timing is not None
            stream.add(instant, history)
            progress(instant.time, timing.end)

        solution = run(setup, report, stopwatch, watch)
        if setup.ribs:
            with stopwatch("smooth"):
                solution = with_smooth(solution, report)
        summary = summarise(solution)
    return Result(summary | {"timings": stopwatch.seconds}, solution, stream)


def save_mesh(case: Case, folder: Path, plots: bool = True) -> dict[str, Any]:
    """Mesh a case without solving it, write the mesh and its figures, and return its summary."""
    with places_in_units(case):
        setup = set_up(case)
        meshing = make_mesh(setup)
    summary = {"format": FORMAT, "title": case.title, "mesh": mesh_summary(meshing)}
    with replacing(folder, "mesh.json") as scratch:
        write_mesh(meshing.mesh, scratch / "mesh.vtu")
        if plots:
            from cht.output.figures import write_mesh_figures

            write_mesh_figures(setup, meshing, scratch)
        write_json(scratch / "mesh.json", summary)
    return summary
