"""Conjugate gradients with smoothed-aggregation multigrid, for symmetric matrices that are slow to factorise.

PyAMG forms the aggregates. The cycle is made of products with bands of rows, so that it runs on several cores.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from cht.arrays import Floats, Ints
from cht.blocks import in_threads
from cht.linalg import Matrix, Solve, cholesky, inner, reused_for

_Made = TypeVar("_Made")

FEWEST = 80_000
"""Below so many unknowns, Cholesky's factorisation is the quicker."""
_COARSEST = 20_000
_ACCURACY = 1e-9
_PATIENCE = 0.25
"""Times the root of the unknowns: the iterations after which a factorisation would have paid for itself."""

_STRONG = 0.05
_SMOOTHING, _SPREADING = 1.8, 1.6
"""Jacobi's weights in the cycle and in the interpolation, over the sum of the sizes in a row. Below 2 is stable."""
_BAND = 2**19
_FAR = 2**15


def definite_solver(matrix: Matrix) -> "DefiniteSolver":
    """The runs of a study share a large one, and so come to factorise a matrix that they all have."""
    if matrix.shape[0] < FEWEST:
        return DefiniteSolver(matrix)
    return reused_for("multigrid", matrix, lambda: DefiniteSolver(matrix))


class DefiniteSolver:
    """For a symmetric positive definite matrix of any size. Raises NotPositiveDefiniteError, now or in a solve.

    A large one is solved by iteration, until that has cost as much as factorising it. So neither a matrix that
    multigrid suits badly, nor a long run of right sides, can cost much more than the factorisation would.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.iterations = 0
        is_large = matrix.shape[0] >= FEWEST
        self._order = _local_order(matrix) if is_large else None
        self._matrix = matrix if self._order is None else matrix[self._order][:, self._order]
        self._top = _coarsen(self._matrix) if is_large else None
        self._direct = cholesky(self._matrix) if self._top is None else None

    @property
    def is_iterative(self) -> bool:
        return self._direct is None

    def __call__(self, right_side: Floats, start: Floats | None = None, reduction: float = 0.0) -> Floats:
        """Right to a part in a billion; or, if that comes sooner, to this `reduction` of the error at the `start`."""
        if (order := self._order) is None:
            return self._solve(right_side, start, reduction)
        solution = np.empty(len(order))
        solution[order] = self._solve(right_side[order], None if start is None else start[order], reduction)
        return solution

    def _solve(self, right_side: Floats, start: Floats | None, reduction: float) -> Floats:
        if self._top is not None and (found := self._iterate(self._top, right_side, start, reduction)) is not None:
            return found
        if self._direct is None:
            self._top = None
            self._direct = cholesky(self._matrix)
        return self._direct(right_side)

    def _iterate(self, top: "_Level", right_side: Floats, start: Floats | None, reduction: float) -> Floats | None:
        """None if it takes too long, or if the matrix is not definite."""
        bands, least = top.matrix, 0.0 if start is None else _ACCURACY * _size(start)
        residual = right_side.astype(float) if start is None else bands.residual(right_side, start)
        change, direction, image = np.zeros((3, len(residual)))
        last = np.inf

        def turn(rows: slice, _: Matrix) -> None:
            direction[rows] = smoothed[rows] + product / last * direction[rows]

        def push(rows: slice, band: Matrix) -> float:
            image[rows] = band @ direction
            return inner(image[rows], direction[rows])

        def move(rows: slice, _: Matrix) -> tuple[float, float]:
            change[rows] += (step := product / energy * direction[rows])
            residual[rows] -= product / energy * image[rows]
            return _size(step), _size(change[rows])

        while self.iterations < _PATIENCE * np.sqrt(len(residual)):
            self.iterations += 1
            product = inner(residual, smoothed := top.cycle(residual))
            if product == 0:
                return change if start is None else start + change
            bands.each(turn)
            if not (product > 0 and (energy := sum(bands.each(push))) > 0):
                break
            (step, size), last = np.max(bands.each(move), axis=0), product
            if step <= max(least, reduction * size, _ACCURACY * size):
                return change if start is None else start + change
        return None


def _size(vector: Floats) -> float:
    return float(max(vector.max(), -vector.min()))


def _local_order(matrix: Matrix) -> Ints | None:
    """One in which neighbours are close in memory; or None, if most are already."""
    rows = np.arange(0, matrix.shape[0], 97)
    sample = matrix[rows].tocoo()
    if np.mean(np.abs(sample.col - rows[sample.row]) > _FAR) < 0.25:
        return None
    return reverse_cuthill_mckee(matrix, symmetric_mode=True).astype(int)


@dataclass(frozen=True, eq=False)
class _Bands:
    """A matrix, as bands of whole rows."""

    parts: list[tuple[slice, Matrix]]

    @classmethod
    def of(cls, matrix: Matrix) -> "_Bands":
        def band(rows: slice) -> Matrix:
            starts = matrix.indptr[rows.start : rows.stop + 1]
            made, own = Matrix((len(starts) - 1, matrix.shape[1])), slice(starts[0], starts[-1])
            # The constructor would copy them.
            made.data, made.indices, made.indptr = matrix.data[own], matrix.indices[own], starts - starts[0]
            return made

        count = 2 * -(-matrix.nnz // (2 * _BAND)) if matrix.nnz > _BAND else 1
        cuts = np.linspace(0, matrix.shape[0], count + 1).astype(int).tolist()
        return cls([(slice(*ends), band(slice(*ends))) for ends in pairwise(cuts)])

    def each(self, work: Callable[[slice, Matrix], _Made]) -> list[_Made]:
        return in_threads(lambda part: work(*part), self.parts)

    def vector(self, part: Callable[[slice, Matrix], Floats]) -> Floats:
        whole = np.empty(self.parts[-1][0].stop)
        self.each(lambda rows, band: np.copyto(whole[rows], part(rows, band)))
        return whole

    def matrix(self, part: Callable[[slice, Matrix], Matrix]) -> Matrix:
        return Matrix(sparse.vstack(self.each(part), format="csr"))

    def residual(self, right_side: Floats, guess: Floats) -> Floats:
        return self.vector(lambda rows, band: right_side[rows] - band @ guess)


@dataclass(frozen=True, eq=False)
class _Level:
    """`spread` interpolates from the `coarser` level, and `gather` is its transpose. `weights` are Jacobi's."""

    matrix: _Bands
    weights: Floats
    spread: _Bands
    gather: _Bands
    coarse_matrix: Matrix

    @cached_property
    def coarser(self) -> "_Level | Solve":
        level = _coarsen(self.coarse_matrix) if self.coarse_matrix.shape[0] > _COARSEST else None
        return level or cholesky(self.coarse_matrix)

    def cycle(self, right_side: Floats) -> Floats:
        """A W-cycle. Each level has about a ninth of the unknowns of the last, so the second visit is cheap."""
        left = self.matrix.residual(right_side, guess := self.weights * right_side)
        left = self.gather.vector(lambda _, band: band @ left)
        if isinstance(coarser := self.coarser, _Level):
            coarse = coarser.cycle(left)
            coarse += coarser.cycle(coarser.matrix.residual(left, coarse))
        else:
            coarse = coarser(left)
        self.spread.each(lambda rows, band: np.add(guess[rows], band @ coarse, out=guess[rows]))
        return self.matrix.vector(
            lambda rows, band: guess[rows] + self.weights[rows] * (right_side[rows] - band @ guess)
        )


def _coarsen(matrix: Matrix) -> _Level | None:
    """None where that would gain little."""
    from pyamg.aggregation import standard_aggregation

    bands, middle = _Bands.of(matrix), matrix.diagonal()
    if not middle.min() > 0:
        return None
    roots, sums, links = np.sqrt(middle), np.empty(len(middle)), matrix.indices.astype(np.int32)

    def keep_strong(rows: slice, band: Matrix) -> None:
        """Aggregates must not reach across a weak link, as through a contact. It is turned back on its own node."""
        sums[rows] = np.add.reduceat(np.abs(band.data), band.indptr[:-1])
        own = np.repeat(np.arange(rows.start, rows.stop), np.diff(band.indptr))
        is_weak = -band.data < _STRONG * roots.take(own) * roots.take(band.indices)
        np.copyto(links[matrix.indptr[rows.start] : matrix.indptr[rows.stop]], own, "same_kind", is_weak)

    bands.each(keep_strong)
    strong = sparse.csr_matrix((matrix.data, links, matrix.indptr.astype(np.int32)), shape=matrix.shape)
    groups = Matrix(standard_aggregation(strong)[0], dtype=float)
    if not groups.shape[1] < len(middle) / 2 < groups.nnz:
        return None

    def smoothed(rows: slice, band: Matrix) -> Matrix:
        change = band @ groups
        change.data *= np.repeat(_SPREADING / sums[rows], np.diff(change.indptr))
        return groups[rows] - change

    spread = bands.matrix(smoothed)
    pushed, gather = bands.matrix(lambda _, band: band @ spread), _Bands.of(spread.T.tocsr())
    coarse = gather.matrix(lambda _, band: band @ pushed)
    return _Level(bands, _SMOOTHING / sums, _Bands.of(spread), gather, coarse) if coarse.nnz < matrix.nnz else None
