"""Constrained Delaunay triangulation with Shewchuk's Triangle, through MeshPy."""

from itertools import chain
from typing import Any

import numpy as np

from cht.arrays import Floats, Ints
from cht.geometry.section import VOID
from cht.mesh.outline import Outline
from cht.mesh.seeds import seed
from cht.mesh.sizing import SizeField

_LEAST_ANGLE = 25


def triangulate(outline: Outline, size: SizeField) -> tuple[Floats, Ints]:
    """Points, those of the outline first, and triangles.

    Triangle can crash on repeated points or crossing segments. An `Outline` has neither.
    """
    from meshpy import triangle

    points = np.concatenate([outline.points, seed(outline, size)])
    voids = [face for face, region in zip(outline.faces, outline.face_region, strict=True) if region == VOID]
    given = triangle.MeshInfo()
    given.set_points(points.tolist())
    given.set_facets(outline.segments.tolist())
    given.set_holes([face.representative_point().coords[0] for face in voids])
    # New points on the boundary would lie on its chords, and off its curves.
    made = triangle.build(given, min_angle=_LEAST_ANGLE, allow_boundary_steiner=False)
    return _array(made.points, float).reshape(-1, 2), _array(made.elements, int).reshape(-1, 3)


def _array(rows: Any, kind: type) -> Any:
    return np.fromiter(chain.from_iterable(rows), kind)
