"""The commands. The solvers are imported inside each command, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from cht.cli import studies
from cht.cli.options import BAD_INPUT, CaseFile, NoPlots, Set, Unset, changes, exit_on_failure, loading

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. Default: results/<name of the case>.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"cht {version('cht')}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Conjugate heat transfer in two dimensions.

    Exit status: 0 solved, 2 bad input, 3 not converged or nothing feasible.
    """


@app.command()
def run(case: CaseFile, out: Out = None, overrides: Set = None, unset: Unset = None, no_plots: NoPlots = False) -> None:
    """Solve a case, and write its summary, ParaView files, tables and figures."""
    with loading():
        from cht.case.reader import load
        from cht.cli import console, terminal
        from cht.output.folder import SUMMARY, refuse_file
        from cht.output.result import solve

    folder = out or Path("results", case.stem)
    with exit_on_failure(folder / SUMMARY, progress := console.Progress()), progress as report:
        refuse_file(folder)
        result = solve(load(case, changes(overrides, unset)), report, folder=folder, progress=progress.advance)
        report("Writing")
        result.save(folder, plots=not no_plots)
    terminal.show_result(result, folder)


@app.command()
def mesh(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case; or a mesh, DXF or section file by itself.")],
    out: Out = None,
    overrides: Set = None,
    unset: Unset = None,
    no_plots: NoPlots = False,
) -> None:
    """Mesh a case without solving it: list its names, draw it, and export it as .msh, .vtu and .xdmf."""
    with loading():
        from cht.case.bare import load_any
        from cht.cli import console, terminal
        from cht.output.folder import MESH_SUMMARY, refuse_file
        from cht.output.meshing import save_mesh

    folder = out or Path("results", case.stem)
    with exit_on_failure(folder / MESH_SUMMARY, progress := console.Progress()), progress as report:
        refuse_file(folder)
        loaded, units = load_any(case, changes(overrides, unset))
        report("Meshing")
        summary = save_mesh(loaded, units, folder, plots=not no_plots)
    terminal.show_mesh(summary, units, folder)


for study in (studies.sweep, studies.optimize, studies.fit, studies.converge):
    app.command()(study)


@app.command()
def materials(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this one's data and sources.")] = None,
) -> None:
    """List the built-in materials, which a region may name."""
    from cht.cli import console, listing
    from cht.errors import InputError

    try:
        listing.show_library() if name is None else listing.show_material(name)
    except InputError as error:
        console.show_error(error)
        raise typer.Exit(BAD_INPUT) from None
