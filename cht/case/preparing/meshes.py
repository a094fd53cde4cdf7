"""From a case whose mesh comes from a file to its section, in metres."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cht.case.preparing.outlines import VAST
from cht.case.preparing.scope import Scope
from cht.errors import InputError, blame, write_place
from cht.fluid import Duct
from cht.mesh import MeshFile, fit_mesh, read_mesh
from cht.mesh.files.formats import is_script
from cht.mesh.rim import MeshedSection

_LARGE, _TINY = 10.0, 5e-4
"""In m."""


def given_section(scope: Scope, order: list[str], ducts: Mapping[str, Duct]) -> MeshedSection:
    """`order` has the regions by priority. With none, every group is one, so that the mesh can be looked at."""
    case = scope.case
    for table, group in (("regions", case.regions), ("holes", case.holes)):
        for name, given in group.items():
            for key in sorted(given.model_fields_set - {"material", "source", "initial_temperature", "priority"}):
                raise InputError(
                    "with mesh.file, the file's groups stand in for shapes, and its cells are kept. Remove this key.",
                    f"{table}.{name}.{key}",
                )
    for name in (name for name, given in case.channels.items() if given.ribs and given.ribs.material):
        message = "with mesh.file, ribs are cells of the mesh. Remove this key, and give their group the material."
        raise InputError(message, f"channels.{name}.ribs.material")
    for name in (name for name, given in case.channels.items() if given.ribs and given.ribs.compare):
        scope.warnings.append(f"channels.{name}.ribs are compared with nothing, since they are part of mesh.file.")
    with blame("mesh.file"):
        shapes = {name: duct.shape for name, duct in ducts.items()}
        return fit_mesh(_in_metres(scope), order or None, list(case.holes), shapes)


def _in_metres(scope: Scope) -> MeshFile:
    given, units = scope.case.mesh, scope.units
    assert given.file is not None
    scale = 1.0 if given.scale is None else scope.positive(given.scale, "mesh.scale")
    size = None if given.size is None else scope.positive(given.size, "mesh.size") / scale
    if size is not None and not is_script(Path(given.file)):
        scope.warnings.append("mesh.size has no effect: the cells of mesh.file are kept.")
    try:
        file = read_mesh(scope.path(given.file), size)
    except InputError as error:
        error.locate(write_place)
        raise
    scope.warnings += (f"mesh.file: {note}." for note in file.notes)
    is_doubtful = given.scale is None and not file.is_in_metres
    file = file.scaled(scale * (1.0 if file.is_in_metres else units.metres))
    sides = np.ptp(file.points, axis=0)
    measures = f"'{given.file}' is {' by '.join(map(units.write_length, sides))}"
    remedy = "set units.length to the file's unit, or mesh.scale to that in the case's; mesh.scale = 1 confirms it"
    if is_doubtful and sides.max() > VAST:
        raise InputError(f"{measures}, so it is probably in millimetres or another unit. To read it, {remedy}.")
    if is_doubtful and (sides.max() >= _LARGE or (sides.max() < _TINY and units.metres < 1)):
        scope.warnings.append(f"mesh.file: {measures}. If it is not, {remedy}.")
    return file
