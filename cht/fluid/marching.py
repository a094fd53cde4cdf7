"""An approximate inverse of a duct's matrix, in time and memory that grow only as its cells do.

A sweep solves for one column of cells after another, downstream, which is exact but for conduction upstream. That is
left to multigrid, whose coarser grids join the columns in pairs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from cht.arrays import Floats, Ints
from cht.linalg import Matrix, Solve


def marching(matrix: Matrix, free: Ints, shape: tuple[int, int]) -> Solve:
    """For the `free` nodes of a grid of this shape, in which all the coolant moves downstream."""
    is_free = np.zeros(matrix.shape[0], dtype=bool)
    is_free[free] = True

    def links(offset: int) -> Floats:
        padded = np.pad(matrix.diagonal(offset), (max(-offset, 0), max(offset, 0)))
        return np.asarray(padded * (is_free & np.roll(is_free, -offset))).reshape(shape)

    # What a scheme takes from downstream would make the march unstable, so it is taken from the node itself.
    ahead, right, left = links(shape[1]), links(-1) + links(-2), links(1) + links(2)
    own = links(0) + sum(np.maximum(link, 0) for link in (ahead, right, left))
    ahead, right, left = (np.minimum(link, 0) for link in (ahead, right, left))
    top = _Columns(own, right, left, ahead, links(-shape[1]), links(-2 * shape[1]))

    def solve(right_side: Floats) -> Floats:
        heat = np.zeros(len(is_free))
        heat[free] = right_side
        return top.cycle(heat.reshape(shape)).ravel()[free]

    return solve


@dataclass(frozen=True, eq=False)
class _Columns:
    """Each node's coefficients (along, across) for itself and its neighbours. All are zero at a held node."""

    own: Floats
    right: Floats
    left: Floats
    ahead: Floats
    behind: Floats
    far_behind: Floats | None = None

    @cached_property
    def _factors(self) -> list[tuple[Floats, ...]]:
        rows = zip(self.right[:, 1:], np.where(self.own == 0, 1.0, self.own), self.left[:, :-1], strict=True)
        return [dgttrf(*row)[:-1] for row in rows]

    @cached_property
    def _coarser(self) -> "_Columns":
        own, right, left, ahead, behind = map(_paired, (self.own, self.right, self.left, self.ahead, self.behind))
        from_behind = behind[0] if self.far_behind is None else behind[0] + sum(_paired(self.far_behind))
        # Columns that are twice as far apart conduct half as well.
        onward = np.roll(from_behind, -1, axis=0)
        spare = np.minimum(np.maximum(ahead[1], onward), 0) / 2
        before = np.roll(spare, 1, axis=0)
        middle = own[0] + own[1] + ahead[0] + behind[1] + spare + before
        return _Columns(middle, right[0] + right[1], left[0] + left[1], ahead[1] - spare, from_behind - before)

    def _sweep(self, heat: Floats) -> Floats:
        """`heat` is overwritten with the answer."""
        for i, (column, factors) in enumerate(zip(heat, self._factors, strict=True)):
            column -= self.behind[i] * heat[i - 1]
            if self.far_behind is not None:
                column -= self.far_behind[i] * heat[i - 2]
            column[:] = dgttrs(*factors, column)[0]
        return heat

    def _from_ahead(self, rise: Floats) -> Floats:
        return -self.ahead * np.roll(rise, -1, axis=0)

    def cycle(self, heat: Floats) -> Floats:
        rise = self._sweep(heat.copy())
        if len(heat) == 1:
            return rise
        first, second = _paired(self._from_ahead(rise))
        rise += np.repeat(self._coarser.cycle(first + second), 2, axis=0)[: len(rise)]
        return self._sweep(heat + self._from_ahead(rise))


def _paired(values: Floats) -> tuple[Floats, Floats]:
    """The first and the second column of each pair."""
    values = np.pad(values, ((0, 1), (0, 0))) if len(values) % 2 else values
    return values[::2], values[1::2]
