"""Convection schemes: the temperature that the flow carries through a face.

That is the upstream cell's value plus a slope times the distance to the face. A scheme chooses the slope from
the gradient `behind` that cell and the gradient `ahead` of it, across the face.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats


@dataclass(frozen=True)
class Scheme:
    """The slope `weight_behind * behind + weight_ahead * ahead` goes in the matrix.

    If there is a `limiter(behind, ahead)`, deferred correction replaces that slope by the limiter's.
    """

    weight_behind: float
    weight_ahead: float
    limiter: Callable[[Floats, Floats], Floats] | None = None


def van_albada(behind: Floats, ahead: Floats) -> Floats:
    """The mean of two gradients that agree, less when they differ, and zero at a peak or a trough."""
    return np.maximum(behind * ahead, 0) * (behind + ahead) / (behind**2 + ahead**2 + np.finfo(float).tiny)


SCHEMES = {"bounded": Scheme(weight_behind=0.75, weight_ahead=0.25, limiter=van_albada)}
