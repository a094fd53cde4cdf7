"""The commands. The solvers are imported inside each command, so that --help is quick."""

import json
from pathlib import Path
from typing import Annotated

import typer

from cht.cli import studies
from cht.cli.options import CaseFile, NoPlots, Set, Unset, changes, exit_on_failure, loading, working_on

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

    Start with `cht new blade`, and then `cht run blade/blade.toml`.

    Exit status: 0 solved, 2 bad input, 3 not converged or nothing feasible.
    """


@app.command()
def new(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Such as blade. Leave it out for a list.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to copy it. Default: NAME.")] = None,
) -> None:
    """List the examples, or copy one with its data to start from."""
    from cht.cli import listing
    from cht.output.examples import find_example

    with exit_on_failure():
        if name is None:
            return listing.show_examples()
        example = find_example(name)
        folder = out or Path(example.name)
        listing.show_copy(example, folder, example.copy_to(folder))


@app.command()
def check(
    case: CaseFile, out: Out = None, overrides: Set = None, unset: Unset = None, no_plots: NoPlots = False
) -> None:
    """Validate a case without solving it, and draw its geometry and conditions."""
    with loading():
        from cht.case.reader import load
        from cht.cli import terminal
        from cht.output.checking import check
        from cht.output.folder import GEOMETRY

    folder = out or Path("results", case.stem)
    with working_on(folder / GEOMETRY):
        checked = check(load(case, changes(overrides, unset)))
        if not no_plots:
            checked.draw(folder)
    terminal.show_check(checked, None if no_plots else folder / GEOMETRY)
    if checked.fault is not None:
        with exit_on_failure():
            raise checked.fault


@app.command()
def run(case: CaseFile, out: Out = None, overrides: Set = None, unset: Unset = None, no_plots: NoPlots = False) -> None:
    """Solve a case, and write its summary, ParaView files, tables and figures."""
    with loading():
        from cht.case.reader import load
        from cht.cli import terminal
        from cht.output.folder import SUMMARY
        from cht.output.result import solve

    folder = out or Path("results", case.stem)
    with working_on(folder / SUMMARY) as progress:
        result = solve(
            load(case, changes(overrides, unset)), report=progress.report, folder=folder, progress=progress.advance
        )
        progress.report("Writing")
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
        from cht.cli import terminal
        from cht.output.folder import MESH_SUMMARY
        from cht.output.meshing import save_mesh

    folder = out or Path("results", case.stem)
    with working_on(folder / MESH_SUMMARY) as progress:
        loaded, units = load_any(case, changes(overrides, unset))
        progress.report("Meshing")
        summary = save_mesh(loaded, units, folder, plots=not no_plots)
    terminal.show_mesh(summary, units, folder)


for study in (studies.sweep, studies.optimize, studies.fit, studies.converge):
    app.command()(study)


@app.command()
def materials(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this one's data and sources.")] = None,
) -> None:
    """List the built-in materials, which a region may name."""
    from cht.cli import listing

    with exit_on_failure():
        listing.show_library() if name is None else listing.show_material(name)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a case file, for completion in editors."""
    from cht.case.model.schema import json_schema

    typer.echo(json.dumps(json_schema(), indent=2))
