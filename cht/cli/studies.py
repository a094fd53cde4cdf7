"""The arguments of the commands that solve a case many times."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from cht.cli.options import (
    BAD_INPUT,
    NOT_CONVERGED,
    CaseFile,
    NoPlots,
    Set,
    Unset,
    changes,
    loading,
    working_on,
)

if TYPE_CHECKING:
    from cht.case.model import Case
    from cht.case.solving.run import Report
    from cht.studies.study import Study

_Study = TypeVar("_Study", bound="Study")

Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. Default: results/<case>-<command>.")]
Keys = list[str] | None
Ranges = Annotated[Keys, typer.Option("--vary", metavar="KEY=LOW:HIGH", help="A key of the case, and its range.")]


def sweep(
    case: CaseFile,
    vary: Annotated[Keys, typer.Option(metavar="KEY=A,B,C", help="A key's values; or KEY=LOW:HIGH:COUNT.")] = None,
    out: Out = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Processes. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    plot: Annotated[Keys, typer.Option(metavar="KEY", help="A result to plot, in place of the main ones.")] = None,
    overrides: Set = None,
    unset: Unset = None,
    no_plots: NoPlots = False,
) -> None:
    """Solve every combination of some values. Give the same command again to resume."""
    with loading():
        from cht.case.reader import load
        from cht.cli import terminal
        from cht.studies import runner
        from cht.studies.journal import TABLE
        from cht.studies.sweep import sweep

    folder = out or Path("results", f"{case.stem}-sweep")
    with working_on(folder / TABLE) as progress:
        loaded = load(case, changes(overrides, unset))
        done = sweep(
            loaded,
            vary or (),
            folder=folder,
            jobs=jobs,
            scheduler=scheduler,
            plot=plot or (),
            report=progress.report,
            progress=progress.count,
        )
        progress.report("Writing")
        done.save(folder, plots=not no_plots)
    terminal.show_study(done, folder)
    if not done.solved:
        raise typer.Exit(
            BAD_INPUT if all(row["status"].startswith(runner.BAD_INPUT) for row in done) else NOT_CONVERGED
        )


def optimize(
    case: CaseFile,
    vary: Ranges = None,
    minimize: Annotated[str | None, typer.Option(metavar="KEY", help="A result, or a varied key.")] = None,
    maximize: Annotated[str | None, typer.Option(metavar="KEY", help="In place of --minimize.")] = None,
    limit: Annotated[Keys, typer.Option(metavar='"KEY<=VALUE"', help="Or >=. In SI and kelvin.")] = None,
    whole: Annotated[Keys, typer.Option(metavar="KEY", help="Keep to whole numbers, as counts do anyway.")] = None,
    max_runs: Annotated[int | None, typer.Option(metavar="N", help="Default: 300 for each varied key.")] = None,
    out: Out = None,
    overrides: Set = None,
    unset: Unset = None,
    no_plots: NoPlots = False,
) -> None:
    """Find the values that make one result least, while others keep within their limits."""
    with loading():
        from cht.studies.optimize import Optimum, optimize

    def study(loaded: "Case", report: "Report") -> Optimum:
        return optimize(
            loaded,
            vary or (),
            minimize,
            limit or (),
            maximize=maximize,
            whole=whole or (),
            max_runs=max_runs,
            report=report,
        )

    _carry_out(
        Optimum, study, case, changes(overrides, unset), out or Path("results", f"{case.stem}-optimize"), no_plots
    )


def fit(
    case: CaseFile,
    vary: Ranges = None,
    distribution: Annotated[str | None, typer.Option(metavar="KEY", help="A load to estimate all along.")] = None,
    along: Annotated[str | None, typer.Option(metavar="s|x|y", help="Its coordinate. Default: s.")] = None,
    knots: Annotated[int | None, typer.Option(metavar="N", help="The rows of its table. Default: 40 to 100.")] = None,
    noise: Annotated[float | None, typer.Option(metavar="K", help="The standard deviation of a reading.")] = None,
    out: Out = None,
    overrides: Set = None,
    unset: Unset = None,
    no_plots: NoPlots = False,
) -> None:
    """Estimate values of a case, or a load along a boundary, from its measurements."""
    with loading():
        from cht.studies.fit import Fit, fit

    def study(loaded: "Case", report: "Report") -> Fit:
        return fit(loaded, vary or (), distribution=distribution, along=along, knots=knots, noise=noise, report=report)

    _carry_out(Fit, study, case, changes(overrides, unset), out or Path("results", f"{case.stem}-fit"), no_plots)


def converge(
    case: CaseFile,
    levels: Annotated[int, typer.Option(metavar="N", help="Meshes, each twice as fine as the last.")] = 3,
    key: Annotated[Keys, typer.Option(metavar="KEY", help="A result to follow, in place of the main ones.")] = None,
    out: Out = None,
    overrides: Set = None,
    unset: Unset = None,
    no_plots: NoPlots = False,
) -> None:
    """Refine the mesh, the channels and the time steps, and estimate the error of the main results."""
    with loading():
        from cht.studies.converge import Convergence, converge

    def study(loaded: "Case", report: "Report") -> Convergence:
        return converge(loaded, levels=levels, keys=key or (), report=report)

    _carry_out(
        Convergence, study, case, changes(overrides, unset), out or Path("results", f"{case.stem}-converge"), no_plots
    )


def _carry_out(
    kind: type[_Study],
    study: Callable[["Case", "Report"], _Study],
    case: Path,
    overrides: list[str | tuple[str, None]],
    folder: Path,
    no_plots: bool,
) -> None:
    from cht.case.reader import load
    from cht.cli import terminal

    with working_on(folder / kind.file) as progress:
        done = study(load(case, overrides), progress.report)
        progress.report("Writing")
        done.save(folder, plots=not no_plots)
    terminal.show_study(done, folder)
