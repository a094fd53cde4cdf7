"""The formats that meshio reads, each of which keeps its groups in a way of its own."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from cht.arrays import Ints
from cht.errors import InputError
from cht.files.text import decode
from cht.mesh.files.contents import BOUNDARY, CORNERS, IN_METRES, REGION, Block, Contents, Kind, not_flat
from cht.mesh.files.endings import check_cells, guarded

_TAGS = (
    *("gmsh:physical", "cell_tags", "medit:ref", "su2:tag", "nastran:ref", "netgen:index", "avsucd:material"),
    *("ugrid:ref", "region", "name_to_read", "CellEntityIds", "MaterialIDs", "material", "physical"),
)
"""Arrays that give each cell the number of its group."""
_MOST_GROUPS = 100
_SOLIDS_ONLY = ("tetgen", "cgns", "flac3d", "svg")


def formats_of(path: Path) -> list[str]:
    import meshio

    name = path.name.lower()
    return [kind for end, kinds in meshio.extension_to_filetypes.items() if name.endswith(end) for kind in kinds]


def read_with_meshio(path: Path) -> Contents:
    """Raises ValueError for a file that is damaged."""
    # A .msh file that starts with a bracket is Fluent's.
    kinds = [kind for kind in formats_of(path) if kind != "ansys"]
    if kinds[0] in _SOLIDS_ONLY or (kinds[0] == "gmsh" and path.read_bytes().lstrip()[:1] == b"("):
        raise InputError("meshio reads no plane cells from this format. Save it as .inp, .med, .vtu or Gmsh's .msh.")
    if kinds[0] == "gmsh" and re.match(rb"\$MeshFormat\s+4(\.0)?\s+0", path.read_bytes()[:40]):
        raise InputError("it is in Gmsh's format 4.0. Save it as 4.1 or 2.2.")
    mesh, blocks = _load(path, kinds[0]), []
    notes = check_cells(path, kinds[0], mesh)
    if kinds[0] == "su2":
        mesh.field_data = dict(_su2_markers(path))
    for index, cells in enumerate(mesh.cells):
        if cells.dim == 3 and len(cells):
            raise not_flat("solid cells")
        if cells.dim and len(cells):
            kind = _kind(cells.type, cells.data.shape[1])
            corners = np.asarray(cells.data, dtype=np.int64)[:, : CORNERS[kind]]
            if not 0 <= corners.min() <= corners.max() < len(mesh.points):
                raise ValueError("a cell has a node that is not listed")
            blocks.append(Block(kind, corners, _groups(mesh, index)))
    node_groups: dict[str, Ints] = {str(name): np.asarray(nodes, dtype=int) for name, nodes in mesh.point_sets.items()}
    return Contents(np.asarray(mesh.points, dtype=float), blocks, node_groups, IN_METRES in mesh.cell_data, notes)


def _su2_markers(path: Path) -> Iterator[tuple[str, list[int]]]:
    """Each name with its number and dimension. meshio keeps only the numbers, which it counts in this way."""
    number = 0
    for name in re.findall(r"(?m)^\s*MARKER_TAG\s*=\s*(.*\S)", decode(path.read_bytes()).content):
        number = int(name) if name.isdecimal() else number + 1
        yield name, [number, 1]


def _load(path: Path, kind: str) -> Any:
    import meshio

    said, stream = io.StringIO(), guarded(path, kind)
    # meshio prints why it fails, and then exits.
    try:
        with redirect_stdout(said), redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            return meshio.read(stream or path, kind)
    except ImportError as error:
        raise InputError(f"this format needs another package. Run: pip install {error.name}") from None
    except (Exception, SystemExit) as error:
        reason = said.getvalue() if isinstance(error, SystemExit) else str(error)
        raise ValueError(f"as {kind}: {' '.join(reason.split())[:120] or 'it is not understood'}") from None
    finally:
        if stream is not None:
            stream.close()


def _kind(name: str, nodes: int) -> Kind:
    for kind, corners in CORNERS.items():
        if kind in name.lower() or (name.startswith("polygon") and nodes == corners):
            return kind
    if "curve" in name.lower():
        return "line"
    raise InputError(f"it has cells of the kind '{name}'. Use triangles or quadrilaterals.")


def _groups(mesh: Any, index: int) -> dict[str, Ints]:
    arrays = {name: np.ravel(blocks[index]) for name, blocks in mesh.cell_data.items()}
    dimension, count = mesh.cells[index].dim, len(mesh.cells[index])
    if any(name.startswith(REGION) for name in arrays):
        prefix = REGION if dimension == 2 else BOUNDARY
        ours = (name for name in arrays if name.startswith(prefix))
        return {unquote(name.removeprefix(prefix)): np.flatnonzero(arrays[name]) for name in ours}
    whole = [name for name, values in arrays.items() if values.dtype.kind in "iu" and len(values) == count]
    chosen = [name for name in _TAGS if name in arrays] or [
        name for name in whole if len(whole) == 1 and len(np.unique(arrays[name])) <= _MOST_GROUPS
    ]
    # Formats that must tag every cell give 0 for none.
    if not chosen or not _is_tagged(mesh, chosen[0], dimension):
        return {}
    tags, groups = arrays[chosen[0]].astype(np.int64), dict[str, Ints]()
    for tag in np.unique(tags).tolist():
        for name in _names(mesh, chosen[0], tag, dimension):
            groups[name] = np.union1d(groups.get(name, tags[:0]), np.flatnonzero(tags == tag))
    return groups


def _is_tagged(mesh: Any, array: str, dimension: int) -> bool:
    blocks = zip(mesh.cells, mesh.cell_data[array], strict=True)
    return any(np.any(tags) for cells, tags in blocks if cells.dim == dimension)


def _names(mesh: Any, array: str, tag: int, dimension: int) -> list[str]:
    if array == "cell_tags" and hasattr(mesh, "cell_tags"):
        return [name.strip() for name in mesh.cell_tags.get(tag, ())]
    named = [name for name, value in mesh.field_data.items() if np.ravel(value).tolist() == [tag, dimension]]
    is_none = tag < 0 or (tag == 0 and array == "gmsh:physical")
    return named or ([] if is_none else [str(tag)])
