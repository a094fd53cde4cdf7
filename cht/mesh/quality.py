"""How close triangles are to equilateral."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.mesh.mesh import Mesh, signed_areas


@dataclass(frozen=True)
class Quality:
    """The least angle in degrees, and the mean of 2 r_in / r_circ, which is 1 for equilateral triangles."""

    min_angle: float
    mean_quality: float


def quality(mesh: Mesh, with_layers: bool = True) -> Quality:
    measures = mesh.by_triangle(_measures)
    return _summed_up(*(measures if with_layers or not mesh.layers else measures[~mesh.in_layers]).T)


def _summed_up(sines: Floats, ratios: Floats) -> Quality:
    return Quality(float(np.degrees(np.arcsin(sines.min()))), float(ratios.mean()))


def _measures(corners: Floats) -> Floats:
    return np.column_stack([least_sines(corners), radius_ratios(corners)])


def radius_ratios(corners: Floats) -> Floats:
    """2 r_in / r_circ of each triangle (m, 3, 2)."""
    a, b, c = _sides(corners)
    return (b + c - a) * (c + a - b) * (a + b - c) / (a * b * c)


def least_sines(corners: Floats) -> Floats:
    """The sine of each triangle's least angle; negative if the triangle is inverted."""
    a, b, c = _sides(corners)
    return 2 * signed_areas(corners) * np.minimum(np.minimum(a, b), c) / (a * b * c)


def _sides(corners: Floats) -> tuple[Floats, Floats, Floats]:
    x, y = corners.T
    a, b, c = (np.sqrt(np.square(x[i] - x[j]) + np.square(y[i] - y[j])) for i, j in ((1, 0), (2, 1), (0, 2)))
    return a, b, c
