"""What the command prints of a result, in the user's units."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.table import Table
from rich.text import Text

from cht.case.preparing.scope import UnitSystem
from cht.cli.console import console, plain
from cht.output.folder import REPORT
from cht.output.headlines import headlines, mesh_rows
from cht.output.result import Result

if TYPE_CHECKING:
    from cht.output.checking import Check
    from cht.studies.study import Study


def show_mesh(summary: dict[str, Any], units: UnitSystem, folder: Path) -> None:
    rows = mesh_rows(summary["mesh"])
    square = f"{units.length}²" * bool(units.length)
    for name, region in summary["regions"].items():
        rows.append(
            (
                f"Region {name}",
                f"{region['triangles']:,} triangles, area {region['area'] / units.metres**2:.5g} {square}",
            )
        )
    for name, side in summary["boundaries"].items():
        place = " to ".join(map(units.write_point, side["box"] or ()))
        rows.append(
            (f"Boundary {name}", f"{units.write_length(side['length'])} long, in {place}" if place else "not exposed")
        )
    _show(summary["title"], rows, summary["warnings"], f"Written to {folder}")


def show_check(check: "Check", picture: Path | None) -> None:
    verdict = "The case cannot be solved as it is." if check.fault else "The case is valid, and has not been solved."
    footer = verdict if picture is None else f"{verdict} Look at {picture}."
    _show(check.layout.setup.case.title, check.rows(), check.warnings, footer)


def show_result(result: Result, folder: Path) -> None:
    summary, seconds = result.summary, result.summary["timings"]["total"]
    footer = f"Solved in {seconds:.1f} s. Open {folder / REPORT} in a browser, or {folder / 'result.pvd'} in ParaView."
    _show(summary["title"], headlines(summary, result.case), summary["warnings"], footer)


def show_study(study: "Study", folder: Path) -> None:
    _show(
        study.title,
        study.headlines(),
        study.warnings,
        f"Open {folder / REPORT}. The data are in {folder / study.file}.",
    )


def _show(title: str, rows: list[tuple[str, str]], warnings: list[str], footer: str) -> None:
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", overflow="fold")
    table.add_column(overflow="fold")
    for label, value in rows:
        table.add_row(plain(label), plain(value))
    if title:
        console().print(plain(title, "bold"))
    console().print(table)
    for warning in warnings:
        console(stderr=True).print(Text.assemble(("Warning: ", "bold yellow"), plain(warning)), soft_wrap=True)
    console().print(footer, soft_wrap=True)
