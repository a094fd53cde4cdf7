"""Write and run OpenFOAM's cases. A dictionary is a dict, and a field is cell values or one for all."""

import os
import re
import shutil

import numpy as np
from contest import command

_ENVIRONMENT = {
    "WM_PROJECT_DIR": os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam"),
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
SCHEMES = {
    "ddtSchemes": {"default": "steadyState"},
    "gradSchemes": {"default": "Gauss linear"},
    "laplacianSchemes": {"default": "Gauss linear orthogonal"},
    "interpolationSchemes": {"default": "linear"},
    "snGradSchemes": {"default": "orthogonal"},
}
_FACES = {"left": "0 4 7 3", "right": "1 2 6 5", "bottom": "0 1 5 4", "top": "3 7 6 2"}


def run(folder, *words):
    if shutil.which(words[0]) is None:
        raise RuntimeError(f"{words[0]} is not on the PATH. On Debian, install the package openfoam.")
    return command(*words, folder=folder, environment=_ENVIRONMENT)


def _text(entries):
    return "".join(f"{k} {{\n{_text(v)}}}\n" if isinstance(v, dict) else f"{k} {v};\n" for k, v in entries.items())


def write(path, entries, kind="dictionary"):
    path.parent.mkdir(parents=True, exist_ok=True)
    header = {"version": "2.0", "format": "ascii", "class": kind, "object": path.name}
    path.write_text(_text({"FoamFile": header, **entries}))


def values(given):
    """A vector is given as text."""
    if np.ndim(given) == 0:
        return f"uniform {given}"
    kind = "vector" if isinstance(given[0], str) else "scalar"
    return f"nonuniform List<{kind}> {len(given)}({' '.join(map(str, given))})"


def write_field(path, dimensions, inside, patches):
    entries = {"dimensions": f"[{dimensions} 0 0 0]", "internalField": values(inside)}
    patches = {name: {"type": patch} if isinstance(patch, str) else patch for name, patch in patches.items()}
    kind = "volVectorField" if path.name == "U" else "volScalarField"
    write(path, entries | {"boundaryField": patches | {"sides": {"type": "empty"}}}, kind)


def read_field(path):
    """With x running fastest."""
    listed = re.search(r"internalField[^(]*\((.*?)\)\s*;", path.read_text(), re.DOTALL)[1]
    return np.array(listed.replace("(", " ").replace(")", " ").split(), dtype=float)


def write_block(folder, x, y, patches):
    """A rectangle with these grid lines. `patches` has the entries of each side."""
    corners = [(x[i], y[j], z) for z in (0, x[-1] - x[0]) for i, j in ((0, 0), (-1, 0), (-1, -1), (0, -1))]
    gradings = ("(" + " ".join(f"({length} 1 1)" for length in np.diff(lines)) + ")" for lines in (x, y))
    faces = {name: patch | {"faces": f"(({_FACES[name]}))"} for name, patch in patches.items()}
    entries = {
        "vertices": "(" + " ".join("({} {} {})".format(*corner) for corner in corners) + ")",
        "blocks": f"(hex (0 1 2 3 4 5 6 7) ({len(x) - 1} {len(y) - 1} 1) simpleGrading ({' '.join(gradings)} 1))",
        "boundary": f"({_text(faces | {'sides': {'type': 'empty', 'faces': '((0 3 2 1) (4 5 6 7))'}})})",
    }
    write(folder / "blockMeshDict", entries)


def write_control(folder, iterations, interval=None):
    """Earlier results are removed."""
    for written in (*results(folder), *(each for part in folder.glob("processor*") for each in results(part))):
        shutil.rmtree(written)
    entries = {"startFrom": "startTime", "startTime": 0, "stopAt": "endTime", "endTime": iterations, "deltaT": 1}
    writing = {"writeControl": "timeStep", "writeInterval": interval or iterations, "writePrecision": 12}
    write(folder / "system" / "controlDict", entries | writing | {"runTimeModifiable": "false"})


def results(folder):
    """The folders of the iterations that were written, in order."""
    return sorted(folder.glob("[1-9]*"), key=lambda path: int(path.name))


def fewest_iterations(errors, allowed):
    """From which on the error, by iteration, stays within what is allowed; None if it does not end there."""
    last_wrong = max((count for count, error in errors.items() if not error <= allowed), default=0)
    return min((count for count in errors if count > last_wrong), default=None)
