"""What the command prints, in the user's units. Markup is off, so that names appear as they were written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from cht.case.scope import UnitSystem
from cht.errors import ChtError, ConvergenceError
from cht.output.result import Result


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if hasattr(console.file, "reconfigure"):
        # A name that the terminal cannot spell must not lose the run.
        console.file.reconfigure(errors="replace")
    return console


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and plain lines in a log."""
    console = _console()
    if console.is_terminal:
        with console.status("Reading") as status:
            yield lambda line: status.update(Text(line))
    else:
        yield console.print


def show_error(error: ChtError, earlier: Path | None) -> None:
    console = _console(stderr=True)
    is_unconverged = isinstance(error, ConvergenceError)
    console.print(
        Text.assemble(("Not converged: " if is_unconverged else "Error: ", "bold red"), str(error)), soft_wrap=True
    )
    if isinstance(error, ConvergenceError) and error.residuals:
        last = ", ".join(f"{residual:.3g}" for residual in error.residuals[-8:])
        console.print(f"Last residuals, in K: {last}", soft_wrap=True)
    if earlier is not None:
        console.print(f"Nothing was written. The files in {earlier} are from an earlier run.", soft_wrap=True)


def show_mesh(summary: dict[str, Any], folder: Path) -> None:
    _show(summary["title"], _mesh_rows(summary["mesh"]), [], f"Written to {folder}")


def show_result(result: Result, folder: Path) -> None:
    summary, units = result.summary, UnitSystem.of(result.case.units)
    degrees = units.write_temperature
    rows = []
    if "mesh" in summary:
        solid = summary["temperature"]
        rows.append(("Hot spot", f"{degrees(solid['max'])} at {units.write_point(solid['max_at'])}"))
        rows.append(("Solid", f"mean {degrees(solid['mean'])}, least {degrees(solid['min'])}"))
    for name, region in summary["regions"].items() if len(summary["regions"]) > 1 else ():
        rows.append((f"Region {name}", f"{degrees(region['min'])} to {degrees(region['max'])}"))
    for name, boundary in summary["boundaries"].items():
        heat = f"{abs(boundary['heat_in']):.6g} W/m {'in' if boundary['heat_in'] >= 0 else 'out'}"
        rows.append((f"Boundary {name}", f"{heat}, {degrees(boundary['min'])} to {degrees(boundary['max'])}"))
    if summary.get("insulated_length"):
        rows.append(("Unclaimed edges", f"{units.write_length(summary['insulated_length'])}, insulated"))
    for name, channel in summary["channels"].items():
        rows.append(
            (f"Channel {name}", f"takes {channel['heat']:.6g} W/m, leaves at {degrees(channel['outlet_temperature'])}")
        )
        rows.append(("", f"Re {channel['reynolds']:.5g}, pressure drop {channel['pressure_drop']:.5g} Pa"))
    rows += [(f"Probe {name}", degrees(value)) for name, value in summary["probes"].items()]
    for name, error in summary["measurements"].items():
        rows.append(
            (f"Against {name}", f"rms {error['rms']:.2f} K, bias {error['bias']:+.2f} K, worst {error['max']:.2f} K")
        )
    if "mesh" in summary:
        rows += _mesh_rows(summary["mesh"])
        rows.append(("", f"estimated error {summary['mesh']['estimated_error']:.2g} K"))
    if summary["coupling"]["iterations"]:
        rows.append(("Coupling", f"{summary['coupling']['iterations']} iterations"))
    rows.append(("Heat balance", f"{summary['heat_balance']:.1e}"))
    footer = f"Solved in {summary['timings']['total']:.1f} s. Open {folder / 'result.pvd'} in ParaView."
    _show(summary["title"], rows, summary["warnings"], footer)


def _mesh_rows(mesh: dict[str, Any]) -> list[tuple[str, str]]:
    before = mesh["before_lloyd"]
    return [
        ("Mesh", f"{mesh['nodes']:,} nodes, {mesh['triangles']:,} triangles"),
        ("", f"mean quality {mesh['mean_quality']:.3f} ({before['mean_quality']:.3f} before Lloyd)"),
        ("", f"least angle {mesh['min_angle']:.1f}° ({before['min_angle']:.1f}° before Lloyd)"),
    ]


def _show(title: str, rows: list[tuple[str, str]], warnings: list[str], footer: str) -> None:
    console = _console()
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", overflow="fold")
    table.add_column(overflow="fold")
    for label, value in rows:
        table.add_row(Text(label), Text(value))
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)
    for warning in warnings:
        _console(stderr=True).print(Text.assemble(("Warning: ", "bold yellow"), warning), soft_wrap=True)
    console.print(footer, soft_wrap=True)
