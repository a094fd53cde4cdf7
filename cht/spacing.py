"""Points along a line, spaced by a size function. Boundary nodes and channel grids are both made this way."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, midpoints


@dataclass(frozen=True)
class Spacing:
    """The number of intervals of the wanted size that fit from the start up to each station."""

    stations: Floats
    intervals: Floats

    @classmethod
    def measure(cls, stations: Floats, size: Callable[[Floats], Floats]) -> "Spacing":
        """Integrate 1 / size, adding to the ascending `stations` until they resolve it."""
        sizes = size(stations)
        while len(coarse := np.flatnonzero(np.diff(stations) > np.minimum(sizes[1:], sizes[:-1]))):
            added = midpoints(stations)[coarse]
            stations, sizes = np.insert(stations, coarse + 1, added), np.insert(sizes, coarse + 1, size(added))
        return cls(stations, np.concatenate([[0.0], np.cumsum(np.diff(stations) * midpoints(1 / sizes))]))

    @property
    def total(self) -> float:
        return float(self.intervals[-1])

    def divide(self, count: int) -> Floats:
        """count + 1 points from the first station to the last, in proportion to the size function."""
        return np.asarray(np.interp(np.linspace(0, self.total, count + 1), self.intervals, self.stations))
