"""A mesh, a drawing or a section file by itself, wrapped in a case so that it can be looked at."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cht.case.model import Case
from cht.case.preparing.scope import UnitSystem
from cht.case.reader import Overrides, load, make_case
from cht.mesh.files.formats import is_mesh_file

_SHAPES = {".dxf": "drawing", ".dat": "profile", ".csv": "profile", ".txt": "profile", ".tsv": "profile"}


def load_any(path: Path, overrides: Overrides = ()) -> tuple[Case, UnitSystem]:
    """Unless an override gives one, a bare file's lengths have no unit."""
    data: dict[str, Any] = {"title": path.name}
    if kind := _SHAPES.get(path.suffix.lower()):
        data["materials"] = {"any": {"conductivity": 1}}
        data["regions"] = {"section": {"material": "any", kind: path.name, "scale": 1}}
    elif is_mesh_file(path):
        data["mesh"] = {"file": path.name, "scale": 1}
    else:
        return (case := load(path, overrides)), UnitSystem.of(case.units)
    case = make_case(data, overrides, path.absolute().parent)
    units = UnitSystem.of(case.units)
    return case, units if "length" in case.units.model_fields_set else replace(units, length="")
