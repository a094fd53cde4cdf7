"""What the commands share: their common arguments, and their exit codes."""

import gc
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cht.cli.console import Progress

BAD_INPUT = 2
NOT_CONVERGED = 3

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file (TOML).", show_default=False)]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the case.")]
Unset = Annotated[list[str] | None, typer.Option("--unset", metavar="KEY", help="Remove a key, before any --set.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Skip the figures.")]


def changes(overrides: Set, unset: Unset) -> list[str | tuple[str, None]]:
    return [*((key, None) for key in unset or ()), *(overrides or ())]


@contextmanager
def loading() -> Iterator[None]:
    """For imports. What they make lives to the end, so the collector need not search it, now or on leaving."""
    # Three libraries each bring a pool of threads, which spin on start and gain nothing on sparse problems.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def exit_on_failure() -> Iterator[None]:
    from cht.cli import console
    from cht.errors import ChtError, ConvergenceError

    try:
        yield
    except ChtError as error:
        console.show_error(error)
        raise typer.Exit(NOT_CONVERGED if isinstance(error, ConvergenceError) else BAD_INPUT) from None


@contextmanager
def working_on(headline: Path) -> Iterator["Progress"]:
    """For a command whose last file is this. If it stops short, say why, and what is in the folder."""
    from cht.cli import console
    from cht.output.folder import refuse_file

    if threading.current_thread() is threading.main_thread():
        # So that a run which a queue or `kill` stops tidies up as it does after Ctrl-C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    progress = console.Progress()
    try:
        with exit_on_failure(), progress:
            refuse_file(headline.parent)
            yield progress
    except (typer.Exit, KeyboardInterrupt):
        console.show_what_is_left(headline, progress.time, progress.done)
        raise
