"""The nodes, elements and sets of an Abaqus or CalculiX input file.

meshio knows none of the elements for heat transfer, and can give a set the cells of another block.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cht import limits
from cht.arrays import Floats, Ints
from cht.errors import InputError
from cht.mesh.files.contents import CORNERS, Block, Contents, Kind, not_flat, places_of
from cht.mesh.files.endings import check_spare

_PLANE = re.compile(r"(?:D?C2D|DCC2D|D?CAX|DCCAX|CGAX|CPS|CPEG?|M3D|R3D|SFM3D|STRI|DS|S)([34689])[0-9A-Z]*")
_LINE = re.compile(r"(?:T[23]D|DC1D|B[23])\d[A-Z]*")


def read_abaqus(text: str) -> Contents:
    """Raises ValueError for a file that is damaged."""
    nodes: list[list[str]] = []
    cells: list[tuple[Kind, Ints]] = []
    sets: dict[str, dict[str, list[int]]] = {"ELSET": defaultdict(list), "NSET": defaultdict(list)}
    parts = 0
    for keyword, options, rows in _cards(text):
        parts += keyword == "INSTANCE"
        if (
            keyword in ("INCLUDE", "NGEN", "ELGEN", "SYSTEM")
            or "INPUT" in options
            or parts > 1
            or (keyword == "INSTANCE" and rows)
        ):
            raise InputError(f"its *{keyword} is not read. Write one flat file, without parts and assemblies.")
        if keyword == "NODE":
            nodes += ([*row, "0"][:4] for row in rows)
            sets["NSET"][options.get("NSET", "")] += (int(row[0]) for row in rows)
        elif keyword == "ELEMENT" and rows and (kind := _kind(options.get("TYPE", "").upper())):
            if len(set(map(len, rows))) > 1:
                raise ValueError("an element has too few nodes")
            cells.append((kind, np.array(rows, dtype=np.int64)))
            sets["ELSET"][options.get("ELSET", "")] += cells[-1][1][:, 0].tolist()
        elif keyword in sets:
            sets[keyword][options.get(keyword, "")] += list(_members(rows, "GENERATE" in options, sets[keyword]))
    if not nodes:
        raise ValueError("it has no *NODE")
    tags, points = np.split(np.array(nodes, dtype=float), [1], axis=1)

    def groups(kind: str, numbers: Ints) -> dict[str, Ints]:
        return {name: np.flatnonzero(np.isin(numbers, members)) for name, members in sets[kind].items() if name}

    tags = tags[:, 0].astype(np.int64)
    blocks = [
        Block(kind, _corners(kind, places_of(tags, rows[:, 1:]), points), groups("ELSET", rows[:, 0]))
        for kind, rows in cells
    ]
    return Contents(
        points, blocks, groups("NSET", tags), notes=check_spare(len(tags), [rows[:, 1:] for _, rows in cells])
    )


def _corners(kind: Kind, nodes: Ints, points: Floats) -> Ints:
    """Abaqus lists the middle node of a line second, and meshio writes it last."""
    if kind != "line" or nodes.shape[1] == 2:
        return nodes[:, : CORNERS[kind]]
    reach = np.linalg.norm(points[nodes] - points[nodes[:, :1]], axis=2)
    return np.column_stack([nodes[:, 0], nodes[np.arange(len(nodes)), np.argmax(reach, axis=1)]])


def _cards(text: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    for card in re.split(r"(?m)^\*", re.sub(r"(?m)^\*\*.*\n?", "", text))[1:]:
        head, *lines = card.split("\n")
        keyword, *given = head.split(",")
        options = {key.strip().upper(): value.strip(' "') for key, _, value in (each.partition("=") for each in given)}
        rows = [[cell.strip(' "') for cell in line.split(",") if cell.strip()] for line in lines if line.strip()]
        yield keyword.strip().upper(), options, rows


def _kind(name: str) -> Kind | None:
    if "C3D" in name:
        raise not_flat("solid cells")
    if plane := _PLANE.fullmatch(name):
        return "triangle" if plane[1] in "36" else "quad"
    if _LINE.fullmatch(name):
        return "line"
    if name in ("MASS", "HEATCAP"):
        return None
    raise InputError(f"it has elements of the type '{name}'. Use plane ones, such as DC2D3 or DC2D4.")


def _members(rows: list[list[str]], are_ranges: bool, known: dict[str, list[int]]) -> Iterator[int]:
    for row in rows:
        if are_ranges:
            first, last, step = map(int, [*row, "1"][:3])
            limits.NODES.check((last - first) / 4, "a set stands for about", "Mend it")
            yield from range(first, last + 1, step)
            continue
        for cell in row:
            named = (members for name, members in known.items() if name.upper() == cell.upper())
            yield from [int(cell)] if cell.isdecimal() else next(named, [])
