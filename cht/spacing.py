"""Points along a line, spaced by a size function. Boundary nodes and channel grids are both made this way."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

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


def graded(at: Floats, places: Floats, sizes: Floats | float, growth: float) -> Floats:
    """A size that is at most `sizes` at `places`, and rises by `growth` for each unit of distance from them."""
    return np.asarray((sizes + growth * np.abs(at[:, None] - places)).min(axis=1, initial=np.inf))


def lines_through(breaks: Floats, size: Callable[[Floats], Floats], count: int | None = None, least: int = 1) -> Floats:
    """Grid lines that include the ascending `breaks`, with at `least` so many cells between each two.

    There are as many as the size function asks for, or else `count` cells in all.
    """
    stretches = [Spacing.measure(np.linspace(a, b, 200), size) for a, b in pairwise(breaks)]
    wanted = np.array([stretch.total for stretch in stretches])
    counts = np.maximum(np.ceil(wanted - 1e-3).astype(int), least)
    if count is not None:
        # Past the least, so that a count which is near the wanted one gives nearly the wanted grid.
        spare = np.maximum(wanted * count / wanted.sum() - least, 1e-9)
        counts = least + np.diff(np.round(np.cumsum([0, *spare]) / spare.sum() * (count - least * len(spare))))
        counts = counts.astype(int)
    return np.concatenate([breaks[:1], *(part.divide(n)[1:] for part, n in zip(stretches, counts, strict=True))])
