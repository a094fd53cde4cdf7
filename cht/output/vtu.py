"""Write VTK's XML format for unstructured grids. meshio takes three times as long over a large one."""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from cht.arrays import Floats, Ints

Arrays = Mapping[str, NDArray[Any]]

_KINDS = {"triangle": 5, "quad": 9, "wedge": 13}
_CHUNK = 3 * 2**18


def write_vtu(path: Path, points: Floats, kind: str, cells: Ints, on_points: Arrays, on_cells: Arrays) -> None:
    """`points` are (n, 3), and all `cells` are of one `kind`."""
    count, corners = cells.shape
    shapes: Arrays = {
        "connectivity": cells.astype(np.int32).ravel(),
        "offsets": np.arange(corners, cells.size + 1, corners, dtype=np.int32),
        "types": np.full(count, _KINDS[kind], np.uint8),
    }
    groups: dict[str, Arrays] = {
        "Points": {"Points": points},
        "Cells": shapes,
        "PointData": on_points,
        "CellData": on_cells,
    }
    with path.open("wb") as stream:
        stream.write(
            b'<?xml version="1.0"?>\n'
            b'<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
            b'<UnstructuredGrid>\n<Piece NumberOfPoints="%d" NumberOfCells="%d">\n' % (len(points), count)
        )
        for group, arrays in groups.items():
            stream.write(f"<{group}>\n".encode())
            for name, values in arrays.items():
                _write_array(stream, name, values)
            stream.write(f"</{group}>\n".encode())
        stream.write(b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _write_array(stream: BinaryIO, name: str, values: NDArray[Any]) -> None:
    """Its length in bytes and then its content, as one run of base 64."""
    kind = values.dtype.name.title().replace("Ui", "UI")
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    content = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).ravel().view(np.uint8).data
    stream.write(f'<DataArray type="{kind}" Name="{name}"{width} format="binary">\n'.encode())
    # Three bytes make four letters, so each piece but the last is a multiple of three.
    stream.write(b64encode(len(content).to_bytes(8, "little") + content[:1]))
    for start in range(1, len(content), _CHUNK):
        stream.write(b64encode(content[start : start + _CHUNK]))
    stream.write(b"\n</DataArray>\n")
