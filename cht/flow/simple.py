"""Patankar and Spalding's SIMPLE: guess the pressure, solve for each velocity, and correct both to conserve mass."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from cht.arrays import Floats, reciprocal
from cht.flow.continuity import Continuity
from cht.flow.momentum import Momentum
from cht.linalg import Solve, diagonal, lu, restrict

_STALE = 0.02
"""The coefficients only steer the iteration, so they are kept until a velocity has moved by this share."""
_WINDOW = 25


class Simple:
    """`relaxation` holds the factors for the velocity and for the pressure."""

    most_iterations = 50_000

    def __init__(self, continuity: Continuity, relaxation: tuple[float, float]) -> None:
        self._continuity, self._relaxation = continuity, relaxation

    def _factorise(self, momentum: Momentum, velocity: Floats) -> tuple[Solve, Floats, Solve]:
        """The solver of the momentum equations, each face's change of velocity for each Pa, and the pressure's."""
        grid, free = momentum.grid, np.flatnonzero(momentum.grid.is_free)
        matrix = momentum.upwind(velocity)
        relaxed = matrix.diagonal() / self._relaxation[0]
        give = grid.areas * reciprocal(relaxed * grid.is_free)
        solve = lu(restrict(matrix + diagonal(relaxed - matrix.diagonal()), free))
        return solve, give, self._continuity.poisson(momentum.mass * give)

    def iterate(self, momentum: Momentum, velocity: Floats) -> Iterator[tuple[Floats, float, bool]]:
        """After each step: the velocities, a measure of their change, and whether that is the error which is left.

        A step says little of the error, which takes thousands of them to fade. So the changes over the last two
        windows of steps are summed to infinity, as a geometric series.
        """
        grid, continuity = momentum.grid, self._continuity
        pressure = continuity.pressure(momentum.residual(velocity) * reciprocal(grid.areas))
        factorised_at, window_start, last_change, error = np.full(grid.size, np.inf), velocity, 0.0, np.inf
        for iteration in count(1):
            speed = momentum.speed(velocity)
            if np.abs(velocity - factorised_at).max() > _STALE * speed:
                (predict, give, correct), factorised_at = self._factorise(momentum, velocity), velocity
            step = np.zeros(grid.size)
            step[grid.is_free] = predict(
                (grid.areas * continuity.fall(pressure) - momentum.residual(velocity))[grid.is_free]
            )
            correction = -correct(grid.divergence @ (momentum.mass * (velocity + step)))
            step += give * continuity.fall(correction)
            velocity, pressure = velocity + step, pressure + self._relaxation[1] * correction
            if iteration % _WINDOW == 0:
                change = float(np.abs(velocity - window_start).max()) / speed
                error = change / (1 - change / last_change) if change < last_change else np.inf
                window_start, last_change, error = velocity, change, error if change > 1e-13 else change
            size = float(np.abs(step).max()) / speed
            yield velocity, max(size, error) if error < np.inf else size, error < np.inf
