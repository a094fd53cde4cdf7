"""The balance of mass: flows that keep it, and the pressure that enforces it."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from cht.arrays import Floats
from cht.errors import InputError
from cht.flow.staggered import Staggered
from cht.linalg import Matrix, Solve, cholesky, diagonal, restrict

_MOST_IMBALANCE = 1e-3
"""Where there is no outlet, so much of the inflow may be put down to sampling the given velocities."""


class Continuity:
    """A `pool` is a connected body of fluid. In one that has no outlet, the pressure's level is arbitrary."""

    def __init__(self, grid: Staggered) -> None:
        self._grid = grid
        self._divergence = grid.divergence @ diagonal(grid.is_free.astype(float))
        self._divergence.eliminate_zeros()
        self._pool = connected_components(self._divergence @ self._divergence.T, directed=False)[1]
        is_outlet = np.abs(self._divergence.sum(axis=0))
        self._is_closed = np.bincount(self._pool, abs(self._divergence) @ is_outlet) == 0
        anchors = np.unique(self._pool, return_index=True)[1][self._is_closed]
        self._unknown = np.setdiff1d(np.arange(len(self._pool)), anchors)
        self._ease = np.divide(grid.areas, grid.spans, out=np.zeros(grid.size), where=grid.is_free)

    def poisson(self, ease: Floats) -> Solve:
        """Gives the pressures that drive these net flows out of the cells, if each face passes `ease` for each Pa."""
        solve = cholesky(restrict(self._divergence @ diagonal(ease) @ self._divergence.T, self._unknown))

        def pressure(outflow: Floats) -> Floats:
            found = np.zeros(len(outflow))
            found[self._unknown] = solve(outflow[self._unknown])
            return found

        return pressure

    @cached_property
    def _potential(self) -> Solve:
        return self.poisson(self._ease)

    def fall(self, pressure: Floats) -> Floats:
        """Across each free face."""
        return np.asarray(pressure @ self._divergence)

    def balanced(self, flows: Floats) -> Floats:
        """The nearest mass flows that conserve mass."""
        flows = self._without_surplus(flows)
        # The second pass removes the round-off that a strongly graded grid leaves from the first.
        for _ in range(2):
            flows = flows - self._ease * self.fall(self._potential(self._grid.divergence @ flows))
        return flows

    def _without_surplus(self, flows: Floats) -> Floats:
        divergence, given = self._grid.divergence, flows * ~self._grid.is_free
        surplus = np.bincount(self._pool, divergence @ given) * self._is_closed
        share = surplus / np.maximum(np.bincount(self._pool, abs(divergence) @ np.abs(given)), np.finfo(float).tiny)
        if np.abs(share).max() > _MOST_IMBALANCE:
            worst = np.argmax(np.abs(share))
            raise InputError(
                f"{abs(surplus[worst]):.3g} kg/s is driven {'out of' if surplus[worst] > 0 else 'into'} fluid near "
                "{at} that reaches no outlet. Add an Outlet(), or open a way to it.",
                at=np.reshape(self._grid.centres, (2, -1))[:, np.argmax(self._pool == worst)],
            )
        return np.asarray(flows - np.abs(given) * (share[self._pool] @ divergence))

    def pressure(self, falls: Floats) -> Floats:
        """That which has these `falls` across the free faces. In a closed pool its mean is zero."""
        pressure = self._potential(self._divergence @ (self._ease * falls))
        volumes = self._grid.volumes + np.finfo(float).tiny
        means = np.bincount(self._pool, pressure * volumes) / np.bincount(self._pool, volumes)
        return np.asarray(pressure - (means * self._is_closed)[self._pool])

    @cached_property
    def eddies(self) -> Matrix:
        """A basis (faces, ·) of the flows that conserve mass and leave each given face alone.

        Each is the curl of a stream function that is one at one corner, or all over one island, and zero elsewhere.
        """
        curl = self._grid.curl
        given = curl[np.flatnonzero(~self._grid.is_free)]
        count, body = connected_components(abs(given.T) @ abs(given), directed=False)
        merged = Matrix((np.ones(len(body)), (np.arange(len(body)), body)), shape=(len(body), count))
        basis = curl @ merged[:, np.delete(np.arange(count), np.argmax(np.bincount(body)))]
        basis.eliminate_zeros()
        return basis
