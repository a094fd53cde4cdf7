"""Newton's method on momentum and mass together.

A step that conserves mass is the curl of a stream function, and the curl of the momentum balance has no pressure in it.
So each step solves for one number at each corner, a third of the unknowns, and needs no pivoting.
"""

from collections.abc import Iterator

import numpy as np

from cht.arrays import Floats, reciprocal
from cht.flow.continuity import Continuity
from cht.flow.momentum import Momentum
from cht.linalg import Matrix, Solve, diagonal, lu

_LONGEST_STEP, _AIMED_STEP = 0.5, 0.25
"""As shares of the greatest speed."""
_SLOWEST_GAIN = 0.3
"""A factorisation serves for as long as each step is at most this share of the last."""
_NO_INERTIA = 1e-3


def factorise(momentum: Momentum, eddies: Matrix, velocity: Floats, rate: float) -> Solve:
    """Gives the change of mass flows that forces make, about these velocities, in a step of 1 / `rate` seconds."""
    grid = momentum.grid
    curl = (diagonal(reciprocal(grid.areas)) @ eddies).T.tocsr()
    matrix = momentum.jacobian(velocity) + diagonal(rate * momentum.mass * grid.spans)
    solve = lu(curl @ (matrix @ (diagonal(reciprocal(momentum.mass)) @ eddies)))
    return lambda force: np.asarray(eddies @ solve(curl @ force))


class Newton:
    """Keeps its factorisation from one call to the next, which suits a fluid whose properties change a little."""

    most_iterations = 100

    def __init__(self, continuity: Continuity) -> None:
        self._eddies = continuity.eddies
        self._solve: Solve | None = None

    def iterate(self, momentum: Momentum, velocity: Floats) -> Iterator[tuple[Floats, float, bool]]:
        """After each step: the velocities, the step's size, and whether that measures the error which is left.

        Far from the answer a whole step overshoots. The flow then marches in a false time, whose steps lengthen as it
        settles, until they are Newton's again. `inertia` is how many it takes for the fluid to cross the breadth.
        """
        inertia, last, is_fresh = 0.0, np.inf, False
        while True:
            speed = max(momentum.speed(velocity), momentum.creeping_speed)
            if self._solve is None:
                rate = inertia * speed / momentum.problem.breadth
                self._solve, is_fresh = factorise(momentum, self._eddies, velocity, rate), True
            step = self._solve(momentum.residual(velocity)) * reciprocal(momentum.mass)
            size = float(np.abs(step).max()) / speed
            if not is_fresh and not size < min(_SLOWEST_GAIN * last, _AIMED_STEP):
                self._solve = None
                continue
            if not size < _LONGEST_STEP:
                inertia, self._solve = max(4 * inertia, 0.25), None
                yield velocity, size, False
                continue
            velocity = velocity - step
            yield velocity, float(np.abs(step).max()) / momentum.speed(velocity), inertia == 0
            if inertia:
                inertia *= max(size / _AIMED_STEP, 0.1)
                inertia, self._solve = inertia * (inertia > _NO_INERTIA), None
            last, is_fresh = size, False
