"""Gmsh's formats 2.2 and 4.1, text and binary.

meshio fails on a 4.1 file of which only a part is in groups. Gmsh's own library needs OpenGL, and runs as a script any
file that does not start as a mesh.
"""

import re
from collections.abc import Iterator
from typing import Any, Literal
from urllib.parse import unquote

import numpy as np

from cht import limits
from cht.arrays import Floats, Ints
from cht.errors import InputError
from cht.files.text import decode
from cht.mesh.files.contents import CORNERS, ESCAPED, IN_METRES, Block, Contents, Kind, not_flat, places_of

NODES_BY_TYPE: dict[Kind | None, dict[int, int]] = {
    None: {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    "triangle": {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    "quad": {3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 40: 16, 41: 20, 37: 25, 38: 36},
}
_TYPES = {number: (kind, count) for kind, types in NODES_BY_TYPE.items() for number, count in types.items()}
_SOLIDS = {4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93}
_SECTION = re.compile(rb"\s*\$(\w+)[ \t]*\r?\n")
_ROWS_AT_ONCE = 4096
_Piece = tuple[int, Ints, list[int] | Ints]
"""Cells of one type: their nodes' tags, and a list of the groups that all are in, or an array with each one's group."""


class _Numbers:
    """A section's numbers, taken in order."""

    def __init__(self, data: bytes, types: dict[str, str] | None) -> None:
        self._types, self._place = types, 0
        self._data: Any = _parsed(data) if types is None else data

    def take(self, kind: Literal["int", "size", "float", "node"], count: int) -> Any:
        if count < 0:
            raise ValueError("a count is negative")
        if self._types is not None:
            found = np.frombuffer(self._data, np.dtype(self._types[kind]), count, self._place)
            self._place += found.nbytes
        else:
            found = self._data[self._place : self._place + count]
            self._place += count
        if len(found) < count:
            raise ValueError("it has fewer numbers than it promises")
        return found.astype(np.int64) if kind in ("int", "size") else found

    def one(self, kind: Literal["int", "size"]) -> int:
        return int(self.take(kind, 1)[0])


def _parsed(text: bytes) -> Any:
    """Whole numbers, of which the cells consist, can be read ten times as fast."""
    if text.strip() and not text.translate(None, b"0123456789 \t\r\n"):
        return np.fromstring(text, dtype=np.int64, sep=" ")
    return np.array(text.split(), dtype=float)


def is_msh(data: bytes) -> bool:
    """Of a version that is read here."""
    return re.search(rb"\$MeshFormat\s+(2(\.\d)?|4\.1)\s", data[:100_000]) is not None


def read_msh(data: bytes) -> Contents:
    """Raises ValueError for a file that is damaged."""
    sections = dict(_sections(data[data.index(b"$") :]))
    if "PartitionedEntities" in sections:
        raise InputError("the mesh is partitioned. Save it whole.")
    for name in (name for name in ("Nodes", "Elements") if name not in sections):
        raise ValueError(f"it has no ${name}")
    version, is_binary, size = sections["MeshFormat"].split()[:3]
    order = ">" if b"\0\0\0\1" in sections["MeshFormat"] else "<"
    types = {
        "int": f"{order}i4",
        "size": f"{order}u{int(size)}",
        "float": f"{order}f8",
        "node": f"{order}i4,3{order}f8",
    }
    reader = _version_4 if version == b"4.1" else _version_2
    tags, points, pieces = reader(sections, types if int(is_binary) else None)

    is_ours, is_in_metres = (mark.encode() in sections.get("Comments", b"") for mark in (ESCAPED, IN_METRES))
    listed = re.findall(r'(\d+)\s+(\d+)\s+"(.*)"', decode(sections.get("PhysicalNames", b"")).content)
    names = {(int(dimension), int(tag)): unquote(name) if is_ours else name.strip() for dimension, tag, name in listed}
    by_tag, blocks = np.argsort(tags), []
    for number, nodes, groups in pieces:
        if (kind := _TYPES[number][0]) is None:
            continue
        members: dict[str, Ints] = {
            names.get((1 if kind == "line" else 2, abs(tag))) or str(abs(tag)): (
                np.arange(len(nodes)) if isinstance(groups, list) else np.flatnonzero(groups == tag)
            )
            for tag in np.unique(groups).tolist()
            if tag
        }
        blocks.append(Block(kind, places_of(tags, nodes[:, : CORNERS[kind]], by_tag), members))
    return Contents(points, blocks, is_in_metres=is_in_metres)


def _sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    place, seen = 0, set()
    while start := _SECTION.match(data, place):
        name = start[1].decode()
        if (end := data.find(b"$End" + start[1], start.end())) < 0:
            raise ValueError(f"${name} has no end")
        if name in seen and name in ("Nodes", "Elements"):
            raise ValueError(f"it has ${name} twice")
        seen.add(name)
        yield name, data[start.end() : end]
        place = end + len(name) + 4


def _nodes_in(number: int) -> int:
    if number in _SOLIDS:
        raise not_flat("solid cells")
    if number not in _TYPES:
        raise InputError(f"it has cells of Gmsh's type {number}. Use triangles or quadrilaterals, of order 5 or less.")
    return _TYPES[number][1]


def _check_count(nodes: int) -> None:
    limits.NODES.check(nodes, "it has", "Use a coarser mesh")


def _version_4(sections: dict[str, bytes], types: dict[str, str] | None) -> tuple[Ints, Floats, list[_Piece]]:
    groups: dict[tuple[int, int], list[int]] = {}
    if "Entities" in sections:
        numbers = _Numbers(sections["Entities"], types)
        for dimension, count in enumerate(numbers.take("size", 4)):
            for _ in range(count):
                entity = numbers.one("int")
                numbers.take("float", 6 if dimension else 3)
                groups[dimension, entity] = numbers.take("int", numbers.one("size")).tolist()
                numbers.take("int", numbers.one("size") if dimension else 0)

    numbers, tags, points = _Numbers(sections["Nodes"], types), [np.empty(0, dtype=int)], [np.empty((0, 3))]
    blocks, total, *_ = numbers.take("size", 4)
    _check_count(total)
    for _ in range(blocks):
        dimension, _, is_parametric = numbers.take("int", 3)
        tags.append(numbers.take("size", count := numbers.one("size")))
        width = 3 + dimension * is_parametric
        points.append(numbers.take("float", count * width).reshape(count, width)[:, :3])

    numbers, pieces = _Numbers(sections["Elements"], types), list[_Piece]()
    for _ in range(numbers.take("size", 4)[0]):
        dimension, entity, number = numbers.take("int", 3).tolist()
        count, width = numbers.one("size"), 1 + _nodes_in(number)
        rows = numbers.take("size", count * width).reshape(count, width)
        pieces.append((number, rows[:, 1:], groups.get((dimension, entity), [])))
    return np.concatenate(tags), np.concatenate(points), pieces


def _version_2(sections: dict[str, bytes], types: dict[str, str] | None) -> tuple[Ints, Floats, list[_Piece]]:
    (count, nodes), (left, cells) = (sections[name].lstrip().split(b"\n", 1) for name in ("Nodes", "Elements"))
    _check_count(int(count))
    if types is None:
        rows = np.array(nodes.split(), dtype=float).reshape(int(count), 4)
        tags, points, values = rows[:, 0].astype(np.int64), rows[:, 1:], np.array(cells.split(), dtype=np.int64)
    else:
        rows = _Numbers(nodes, types).take("node", int(count))
        tags, points, values = rows["f0"], rows["f1"], _Numbers(cells, types).take("int", len(cells) // 4)

    pieces, found = list[_Piece](), 0
    while found < int(left):
        # Text has a row of tag, type and number of labels for each cell. Binary has type, count and number of labels
        # before each run, which is often of one cell.
        number, labels, run = values[0 if types else 1], values[2], values[1] if types else 1
        width = (1 if types else 3) + labels + _nodes_in(int(number))
        if run < 1 or labels < 0:
            raise ValueError("a count is negative")
        if run > 1:
            rows, values = values[3 : 3 + run * width].reshape(run, width), values[3 + run * width :]
        else:
            width += 3 if types else 0
            rows = values[: min(len(values) // width, _ROWS_AT_ONCE) * width].reshape(-1, width)
            is_alike = (rows[:, :3] == rows[0, :3])[:, 0 if types else 1 :].all(axis=1)
            rows = rows[: np.argmin(np.append(is_alike, False))]
            values = values[rows.size :]
        first = width - _nodes_in(int(number))
        pieces.append((int(number), rows[:, first:], rows[:, first - labels] if labels else []))
        found += len(rows)
    return tags, points, pieces
