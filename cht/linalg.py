"""Sparse factorisations that are made once and used many times, and Anderson acceleration."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

import cvxopt
import cvxopt.cholmod
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from cht.arrays import Floats, Ints
from cht.reuse import reused

if TYPE_CHECKING:
    Matrix: TypeAlias = sparse.csr_array[Any, Any]
else:
    Matrix = sparse.csr_array
Solve = Callable[[Floats], Floats]
_Kept = TypeVar("_Kept")
_LONG = 10_000
_BY_PIVOTS = 6
"""CHOLMOD's number for the system D x = b."""


class NotPositiveDefiniteError(ArithmeticError):
    """The matrix given to `cholesky` has no such factorisation."""


def assemble(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Matrix:
    """A sparse matrix from entries that broadcast together; repeated entries add up."""
    index = np.int32 if max(shape) < 2**31 else np.int64
    entries, i, j = np.broadcast_arrays(values, np.asarray(rows, dtype=index), np.asarray(columns, dtype=index))
    return sparse.coo_array((entries.ravel(), (i.ravel(), j.ravel())), shape=shape).tocsr()


def diagonal(values: Floats) -> Matrix:
    places = np.arange(len(values) + 1, dtype=np.int32)
    return Matrix((np.array(values, dtype=float), places[:-1].copy(), places), shape=(len(values), len(values)))


def zeros(size: int) -> Matrix:
    return Matrix((size, size))


def inner(one: Floats, other: Floats) -> float:
    """Not by BLAS, whose threads would spin afterwards and take a core from other work."""
    return float(np.einsum("i,i", one, other))


def by_rows(columns: Ints, values: Floats, count: int) -> Matrix:
    """With as many entries in each row, and `count` columns. It needs no sorting, unlike `assemble`."""
    starts = np.arange(0, columns.size + 1, columns.shape[1], dtype=np.int32)
    entries = np.broadcast_to(values, columns.shape).flatten(), columns.astype(np.int32).ravel(), starts
    return Matrix(entries, shape=(len(columns), count))


def restrict(matrix: Matrix, free: Ints) -> Matrix:
    """Only these rows and columns, which ascend."""
    return matrix if len(free) == matrix.shape[0] else matrix[free][:, free]


def _room(unknowns: int) -> int:
    """How many factorisations to keep. Small problems keep more of them."""
    return int(np.clip(200_000 // max(unknowns, 1), 2, 16))


def _are_same(one: Matrix, other: Matrix) -> bool:
    """To round-off, which differs with data that cancel from a matrix, such as the temperature of a gas."""
    return (
        np.array_equal(one.indptr, other.indptr)
        and np.array_equal(one.indices, other.indices)
        and bool((np.abs(one.data - other.data) <= 1e-14 * np.abs(other.data)).all())
    )


def reused_for(kind: str, matrix: Matrix, make: Callable[[], _Kept]) -> _Kept:
    return reused(kind, matrix, make, _room(matrix.shape[0]), _are_same)


def cholesky(matrix: Matrix, for_many: bool = False) -> Solve:
    """Factorise a symmetric positive definite matrix with CHOLMOD, and return its solver.

    Column by column, a large one is slower to factorise than in dense blocks, but quicker `for_many` right sides.
    """
    in_blocks = matrix.shape[0] > (300_000 if for_many else 30_000)
    return reused_for(f"cholesky {in_blocks}", matrix, lambda: _cholesky(matrix, in_blocks))


def _cholesky(matrix: Matrix, in_blocks: bool) -> Solve:
    if matrix.shape[0] == 0:
        return np.copy
    # Column by column with rows ascending is the order in which cvxopt inserts without moving entries.
    whole = matrix.tocsc().tocoo()
    is_lower = whole.row >= whole.col
    rows, columns = (index[is_lower].astype(np.int64) for index in (whole.row, whole.col))
    packed = cvxopt.spmatrix(whole.data[is_lower], rows, columns, matrix.shape)
    options, cvxopt.cholmod.options = cvxopt.cholmod.options, {"supernodal": 2 * in_blocks}
    try:
        cvxopt.cholmod.numeric(packed, factor := cvxopt.cholmod.symbolic(packed))
    except ArithmeticError:
        raise NotPositiveDefiniteError from None
    finally:
        cvxopt.cholmod.options = options
    # By columns it takes no roots, and so accepts a negative pivot.
    cvxopt.cholmod.solve(factor, pivots := cvxopt.matrix(1.0, (matrix.shape[0], 1)), sys=_BY_PIVOTS)
    if not np.asarray(pivots).min() > 0:
        raise NotPositiveDefiniteError

    def solve(right_side: Floats) -> Floats:
        solution = cvxopt.matrix(np.ascontiguousarray(right_side, dtype=float))
        cvxopt.cholmod.solve(factor, solution)
        return np.asarray(solution).ravel()

    return solve


def lu(matrix: Matrix, pivot: bool = False) -> Solve:
    """Factorise a convection-diffusion matrix with SuperLU, and return its solver.

    A strong diagonal needs no search for a `pivot`, and so keeps the fill of a symmetric ordering.
    """
    return reused_for(f"lu {pivot}", matrix, lambda: _lu(matrix, pivot))


def _lu(matrix: Matrix, pivot: bool) -> Solve:
    on_diagonal: dict[str, Any] = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0.0,
        "options": {"SymmetricMode": True},
    }
    # The default panels suit denser factors than these, and take nearly twice as long over a duct.
    factor = splu(matrix.tocsc(), relax=1, panel_size=4, **({} if pivot else on_diagonal))
    return lambda right_side: np.asarray(factor.solve(np.asarray(right_side, dtype=float)), dtype=float)


class Anderson:
    """Anderson mixing, known in coupling as IQN-ILS, for a fixed point x = x + r(x).

    Each step combines past iterates so that their combined residual is least, and moves on from there.
    `depth` is the number of past steps kept, and `first_factor` relaxes the step that has none.
    """

    def __init__(self, depth: int, first_factor: float = 1.0) -> None:
        self._first_factor = first_factor
        self._last: tuple[Floats, Floats] | None = None
        self._changes = deque[tuple[Floats, Floats]](maxlen=depth)
        """Of the residual and of the image, in each past step."""
        self._products = np.empty((0, 0))

    def step(self, guess: Floats, residual: Floats) -> Floats:
        image = guess + residual
        last, self._last = self._last, (residual, image)
        if last is None:
            return guess + self._first_factor * residual
        # Late changes are tiny beside early ones; unscaled, they would be dropped as round-off.
        size = max(inner(change := residual - last[0], change), 1e-300) ** 0.5
        self._changes.append((change / size, (image - last[1]) / size))
        changes, moves = zip(*self._changes, strict=True)
        if len(guess) < _LONG:
            weights = np.linalg.lstsq(np.transpose(changes), residual, rcond=1e-10)[0]
        else:
            # The normal equations are far quicker, and a whole field's iteration can spare the digits.
            kept = self._products[1:, 1:] if len(self._products) == len(changes) else self._products
            self._products = np.pad(kept, (0, 1))
            self._products[-1] = self._products[:, -1] = [inner(each, changes[-1]) for each in changes]
            weights = np.linalg.lstsq(self._products, [inner(each, residual) for each in changes], rcond=1e-13)[0]
        return np.asarray(image - sum(weight * move for weight, move in zip(weights, moves, strict=True)))


class Recent(Generic[_Kept]):
    """The last few factorisations, by the time step that each was made for."""

    def __init__(self, unknowns: int) -> None:
        self._room = _room(unknowns)
        self._kept: dict[float, _Kept] = {}

    def get(self, step: float) -> _Kept | None:
        if step in self._kept:
            self.keep(step, self._kept[step])
        return self._kept.get(step)

    def keep(self, step: float, value: _Kept) -> _Kept:
        self._kept.pop(step, None)
        if len(self._kept) == self._room:
            del self._kept[next(iter(self._kept))]
        self._kept[step] = value
        return value
