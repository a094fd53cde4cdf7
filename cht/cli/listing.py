"""The examples and the built-in materials, for the terminal."""

import os
import shlex
import subprocess
from pathlib import Path

from rich.table import Table

from cht.cli.console import console
from cht.output.examples import Example, examples
from cht.properties.materials import PROPERTIES, Data, built_in, library

_UNITS = dict(zip(PROPERTIES, ("W/m K", "kg/m³", "J/kg K"), strict=True))


def show_examples() -> None:
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", no_wrap=True)
    for name, example in examples().items():
        table.add_row(name, f"{example.question} (a script)" if example.main.suffix == ".py" else example.question)
    console().print(table)
    console().print("`cht new NAME` copies one into a folder of that name.")


def show_copy(example: Example, folder: Path, names: list[str]) -> None:
    main = str(folder / example.main.name)
    quoted = subprocess.list2cmdline([main]) if os.name == "nt" else shlex.quote(main)
    command = f"{'python' if example.main.suffix == '.py' else 'cht run'} {quoted}"
    console().print(f"{example.question}\nCopied to {folder}: {', '.join(names)}\nNext: {command}", soft_wrap=True)


def _brief(data: Data) -> str:
    return f"{data[0][1]:.4g} to {data[-1][1]:.4g}" if isinstance(data, list) else f"{data:g}"


def show_library() -> None:
    table = Table(box=None, header_style="bold")
    table.add_column("Material", style="cyan", no_wrap=True)
    for title in (*(f"{key.replace('_', ' ').capitalize()}\n{unit}" for key, unit in _UNITS.items()), "Limit\nK"):
        table.add_column(title, justify="right", no_wrap=True)
    for name, entry in library().items():
        table.add_row(name, *(_brief(getattr(entry, key)) for key in PROPERTIES), f"{entry.max_temperature:g}")
    console().print(table)
    console().print("Two values are those at the cold and the hot end of a table. `cht materials NAME` shows the rest.")


def show_material(name: str) -> None:
    entry, lines = built_in(name), []
    for key, unit in _UNITS.items():
        data = getattr(entry, key)
        shown = (
            ", ".join(f"{value:g} at {kelvin:g} K" for kelvin, value in data) if isinstance(data, list) else f"{data:g}"
        )
        lines.append(f"{key} ({unit}): {shown}")
    lines += [f"max_temperature: {entry.max_temperature:g} K ({entry.limit})", "", "Sources"]
    console().print(
        "\n".join([f"{name}: {entry.description}", "", *lines, *(f"- {s}" for s in entry.sources)]), soft_wrap=True
    )
