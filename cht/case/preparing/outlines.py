"""Shapes that a case takes from files, and the checks on those files' units."""

import numpy as np

from cht.arrays import Floats
from cht.case import model
from cht.case.preparing.scope import Scope
from cht.errors import InputError
from cht.geometry import Shape, polygon, profile, read_drawing
from cht.geometry.compounds import compound, with_place_names
from cht.geometry.pointfiles import read_loops, refuse_cut_off

VAST = 20.0
"""In m. A part whose numbers run further than this is far more often in millimetres."""


def from_file(scope: Scope, given: model.Shaped, name: str, key: str, scale: float) -> Shape:
    """As drawn. `scale` is from the file's numbers to metres; a case that gives one answers for the file's unit."""
    path, is_scaled = scope.path(name), "scale" in given.model_fields_set
    if given.drawing is not None:
        drawing = read_drawing(path, given.layers)
        scope.warnings += (f"{key}: {note}." for note in drawing.notes)
        shape = drawing.shape
        if drawing.unit is not None and not is_scaled and not np.isclose(drawing.unit[1], scale, rtol=1e-6, atol=0):
            unit, metres = drawing.unit
            scope.warnings.append(
                f"{key}: '{name}' declares its units as {unit}, but the case's are {scope.units.length}, and it is "
                f"read in those: {_size(scope, shape, scale)}. If the drawing is right, give "
                f"scale = {metres / scale:.6g}; if the case is, scale = 1."
            )
    else:
        loops = read_loops(path, None if is_scaled else scope.units.length)
        if given.edges is not None and len(loops) > 1:
            raise InputError(f"'{name}' holds {len(loops)} outlines, and `edges` names those of one. Remove it.")
        for loop in loops if given.profile is not None else ():
            refuse_cut_off(loop, path)
        shapes = [polygon(loop, given.edges) if given.profile is None else profile(loop) for loop in loops]
        shape = shapes[0] if len(shapes) == 1 else with_place_names(compound(shapes))
    return shape


def _sides(shape: Shape) -> Floats:
    return np.asarray(np.ptp(np.reshape(shape.polygon.bounds, (2, 2)), axis=0))


def _size(scope: Scope, shape: Shape, scale: float) -> str:
    return " by ".join(map(scope.units.write_length, scale * _sides(shape)))
