"""Progress and errors. Markup is off, so that names appear as they were written."""

import math
from pathlib import Path
from typing import Any

from rich import progress
from rich.console import Console
from rich.text import Text

from cht.errors import ChtError, ConvergenceError, InfeasibleError
from cht.output.folder import UNFINISHED
from cht.output.names import printable

_MOST_RESIDUALS = 25


class _Console(Console):
    """Spells out any control character in a name, which the terminal would obey."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def console(stderr: bool = False) -> Console:
    made = _Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if hasattr(made.file, "reconfigure"):
        # A name that the terminal cannot spell must not lose the run.
        made.file.reconfigure(errors="replace")
    return made


class Progress:
    """A bar on a terminal, and plain lines in a log. `time` is how far a run has come, and `done` a sweep."""

    def __init__(self) -> None:
        self._console, self._tenths = console(), 0
        self.time: float | None = None
        self.done = 0
        self._bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=self._console,
            transient=True,
        )
        self._task = self._bar.add_task("Reading", total=None)

    def __enter__(self) -> None:
        if self._console.is_terminal:
            self._bar.start()

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def report(self, line: str) -> None:
        if self._console.is_terminal:
            self._bar.update(self._task, description=line)
        else:
            self._console.print(line)

    def advance(self, time: float, end: float) -> None:
        self.time = time
        self._move(f"t = {time:.4g} of {end:g} s", time, end)

    def count(self, done: int, total: int) -> None:
        self.done = done
        self._move(f"{done:,} of {total:,} points", done, total)

    def _move(self, line: str, completed: float, total: float) -> None:
        if self._console.is_terminal:
            self._bar.update(self._task, description=line, completed=completed, total=total)
        elif (tenths := int(10 * completed / total + 1e-9)) > self._tenths:
            self._tenths = tenths
            self._console.print(f"[{'#' * tenths:10}] {line}")


def show_error(error: ChtError) -> None:
    is_unconverged = isinstance(error, ConvergenceError) and not isinstance(error, InfeasibleError)
    stderr = console(stderr=True)
    stderr.print(
        Text.assemble(("Not converged: " if is_unconverged else "Error: ", "bold red"), plain(str(error))),
        soft_wrap=True,
    )
    if isinstance(error, ConvergenceError) and error.residuals:
        stride = math.ceil(len(error.residuals) / _MOST_RESIDUALS)
        history = ", ".join(f"{residual:.3g}" for residual in error.residuals[::-stride][::-1])
        stderr.print(
            f"Residuals{f', one in {stride}' if stride > 1 else ''}, in {error.unit}: {history}", soft_wrap=True
        )


def show_what_is_left(headline: Path, time: float | None, done: int) -> None:
    """After stopping short. `time` is None unless a run had begun to write its fields. `done` counts a sweep's rows."""
    folder, stderr = headline.parent, console(stderr=True)
    if done:
        message = f"The sweep stopped with {done:,} of its points kept in {folder}. Give the same command to resume."
        return stderr.print(message, soft_wrap=True)
    if time is not None:
        place = folder / UNFINISHED if headline.is_file() else folder
        stderr.print(
            f"The run stopped at t = {time:.6g} s. What it wrote is in {place}, with no summary.", soft_wrap=True
        )
    if headline.is_file():
        what = "Nothing was written. The files" if time is None else "The other files"
        stderr.print(f"{what} in {folder} are from an earlier run.", soft_wrap=True)
