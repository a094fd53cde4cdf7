"""Notice a file that is cut off. Left alone, some of meshio's readers take what there is, and some wait for ever."""

import io
import re
from pathlib import Path
from typing import IO, Any

import numpy as np

from cht.arrays import Ints

_LAST_WORDS = {"stl": b"endsolid", "permas": b"$FIN"}
_WAITING = {"mdpa": "rb", "ply": "rb", "off": "r", "tecplot": "r"}
_MOST_IDLE_READS = 1000


class _Ending(io.FileIO):
    """Raises when it is asked for more again and again at its end."""

    idle = 0

    def readinto(self, buffer: Any) -> int | None:
        self.idle = 0 if (count := super().readinto(buffer)) else self.idle + 1
        if self.idle > _MOST_IDLE_READS:
            raise ValueError("it ends too soon")
        return count


def guarded(path: Path, kind: str) -> IO[Any] | None:
    """A stream to read in place of the path, if this kind's reader needs one. Raises ValueError for a wrong ending."""
    if kind in (*_LAST_WORDS, "wkt"):
        data = path.read_bytes()
        is_binary_stl = kind == "stl" and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
        is_whole = data.count(b"(") == data.count(b")") if kind == "wkt" else _LAST_WORDS[kind] in data[-400:]
        if not (is_whole or is_binary_stl or data.startswith(b"\x1f\x8b")):
            raise ValueError("it ends too soon")
    # Gmsh leaves out the line that meshio waits for.
    if kind == "nastran" and "BEGIN BULK" not in (text := path.read_text("utf-8", "replace")):
        return io.StringIO(f"BEGIN BULK\n{text}")
    if kind not in _WAITING:
        return None
    stream = io.BufferedReader(_Ending(path))
    return stream if _WAITING[kind] == "rb" else io.TextIOWrapper(stream, "utf-8", "replace")


def check_cells(path: Path, kind: str, mesh: Any) -> list[str]:
    """Raises ValueError if cells are missing, and gives a note if they may be."""
    if kind == "ply" and (promised := re.search(rb"element face (\d+)", path.read_bytes()[:10_000])):
        found = sum(len(cells) for cells in mesh.cells)
        if found != int(promised[1]):
            raise ValueError(f"it promises {int(promised[1])} faces, and has {found}")
    return check_spare(len(mesh.points), [cells.data for cells in mesh.cells]) if kind == "obj" else []


def check_spare(nodes: int, cells: list[Ints]) -> list[str]:
    """The same, for a format that neither counts its cells nor marks its end."""
    spare = nodes - len(np.unique(np.concatenate([np.ravel(block) for block in cells]))) if cells else nodes
    if spare > 3 + 0.05 * nodes:
        raise ValueError(f"{spare} of its {nodes} nodes are in no cell")
    return [f"some nodes ({spare}) are in no cell, so check that the file is not cut off"] if spare else []
