"""Choose the reader for a mesh file."""

import codecs
from pathlib import Path

from cht import limits
from cht.errors import InputError
from cht.files.text import find_file, read_text, reading
from cht.mesh.files.abaqus import read_abaqus
from cht.mesh.files.contents import Contents
from cht.mesh.files.geo import run_script
from cht.mesh.files.msh import is_msh, read_msh
from cht.mesh.files.through_meshio import formats_of, read_with_meshio
from cht.mesh.files.tidy import MeshFile, tidy

_OUTLINES = {".dxf": "drawing", ".csv": "profile", ".txt": "profile"}


def is_script(path: Path) -> bool:
    return path.suffix.lower() in (".geo", ".geo_unrolled")


def is_mesh_file(path: Path) -> bool:
    """By its name. A .dat file is more often an airfoil's than Tecplot's."""
    return is_script(path) or (path.suffix.lower() != ".dat" and bool(formats_of(path)))


def read_mesh(path: str | Path, size: float | None = None) -> MeshFile:
    """Linear triangles and their groups, in the file's own lengths. A Gmsh script is run, with any `size`."""
    found = find_file(Path(path), limits.FILE_SIZE)
    try:
        with reading(found):
            return tidy(_contents(found, size))
    except InputError as error:
        if not error.key and str(found) not in error.message:
            error.message = f"'{path}': {error.message}"
        raise


def _contents(path: Path, size: float | None) -> Contents:
    if not (is_script(path) or formats_of(path)):
        key = _OUTLINES.get(path.suffix.lower())
        remedy = f"Give it to a region as its `{key}`" if key else "Save it as .msh, .vtu or .xdmf"
        raise InputError(f"no mesh format ends in '{path.suffix}'. {remedy}.")
    try:
        if is_script(path):
            return read_msh(run_script(path, size))
        if "abaqus" in formats_of(path):
            return read_abaqus(read_text(path, limits.FILE_SIZE).content)
        data = path.read_bytes() if "gmsh" in formats_of(path) else b""
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or (data and b"\n" not in data[:100]):
            data = read_text(path, limits.FILE_SIZE).content.encode()
        return read_msh(data) if is_msh(data) else read_with_meshio(path)
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError, TypeError) as error:
        raise InputError(f"it is cut off, damaged or no mesh ({error}). Save it again, best as .msh.") from None
