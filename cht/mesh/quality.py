"""How close triangles are to equilateral."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.mesh.mesh import Mesh, side_lengths, signed_areas


@dataclass(frozen=True)
class Quality:
    """The least angle in degrees, and the mean of 2 r_in / r_circ, which is 1 for equilateral triangles."""

    min_angle: float
    mean_quality: float


def quality(mesh: Mesh, *, with_layers: bool = True) -> Quality:
    measures = mesh.by_triangle(_measures)
    sines, ratios = (measures if with_layers or not mesh.layers else measures[~mesh.in_layers]).T
    return Quality(float(np.degrees(np.arcsin(sines.min()))), float(ratios.mean()))


def _measures(corners: Floats) -> Floats:
    return np.column_stack([least_sines(corners), radius_ratios(corners)])


def radius_ratios(corners: Floats) -> Floats:
    """2 r_in / r_circ of each triangle (m, 3, 2)."""
    a, b, c = side_lengths(corners)
    return np.asarray((b + c - a) * (c + a - b) * (a + b - c) / (a * b * c))


def least_sines(corners: Floats) -> Floats:
    """The sine of each triangle's least angle; negative if the triangle is inverted."""
    a, b, c = side_lengths(corners)
    return np.asarray(2 * signed_areas(corners) * np.minimum(np.minimum(a, b), c) / (a * b * c))
