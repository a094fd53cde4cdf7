"""Developed velocity profiles."""

from collections.abc import Callable
from dataclasses import dataclass

from cht.arrays import Floats


@dataclass(frozen=True)
class Profile:
    """A velocity over its mean, across a duct from y = -1/2 to 1/2.

    `stream` is its integral, so that the flow through each cell is exact. `peak` is its greatest value, and
    `wall_slope` is the size of its derivative at a wall.
    """

    stream: Callable[[Floats], Floats]
    peak: float
    wall_slope: float


PROFILES = {
    "laminar": Profile(lambda y: 1.5 * y - 2 * y**3, peak=1.5, wall_slope=6.0),
    "plug": Profile(lambda y: y, peak=1.0, wall_slope=0.0),
}
