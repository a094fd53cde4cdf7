"""Run a Gmsh script. It has a process of its own, since it may exit, crash or change Gmsh's options."""

import codecs
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from cht import limits
from cht.errors import InputError
from cht.mesh.files import geo_process
from cht.mesh.files.contents import not_flat
from cht.mesh.frontal import not_loaded
from cht.mesh.sizing import refuse_too_fine


def run_script(path: Path, size: float | None) -> bytes:
    """The mesh, as a .msh file. `size` is the longest edge, in the script's own lengths."""
    with TemporaryDirectory(prefix="cht-") as folder:
        made = Path(folder, "made.msh")
        arguments = [_with_last_line(path, Path(folder)), made, size or 0.0, limits.NODES.most]
        done = subprocess.run(
            [sys.executable, "-P", geo_process.__file__, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        reason = " ".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])
        if done.returncode == geo_process.NOT_LOADED:
            raise not_loaded(reason, "save a .msh file on another machine")
        if done.returncode == geo_process.SOLID:
            raise not_flat("volumes")
        if done.returncode == geo_process.TOO_FINE:
            area, longest = map(float, reason.split())
            refuse_too_fine(area, longest, "" if size is None else "mesh.size")
        if done.returncode or not made.is_file():
            raise InputError(f"Gmsh made no mesh of it: {reason or 'the script exits early'}. Mend it in Gmsh.")
        return made.read_bytes()


def _with_last_line(path: Path, scratch: Path) -> Path:
    """Gmsh silently drops a last statement that has no line end, and that is often a group."""
    text = path.read_bytes()
    plain = text.removeprefix(codecs.BOM_UTF8)
    if plain == text and text.endswith(b"\n"):
        return path.resolve()
    if re.search(rb"\b(Include|Merge|ShapeFromFile)\b", text):
        raise InputError("Gmsh would misread it. Save it with a line end after its last line, and no byte-order mark.")
    (copy := scratch / path.name).write_bytes(plain + b"\n")
    return copy
