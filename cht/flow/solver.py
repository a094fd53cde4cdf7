"""Solve a flow on ever finer grids, each of which starts from the one before."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Literal

import numpy as np

from cht.arrays import Floats, Mask, midpoints, reciprocal
from cht.errors import ChtError, ConvergenceError, InputError, suggest
from cht.flow.continuity import Continuity
from cht.flow.field import FlowField
from cht.flow.momentum import Momentum
from cht.flow.newton import Newton
from cht.flow.problem import FlowProblem
from cht.flow.simple import Simple
from cht.flow.staggered import Staggered

_FEWEST_TO_HALVE = 16
_COARSE_TOLERANCE = 1e-3
_DIVERGED = 1e6


@dataclass(frozen=True)
class FlowSettings:
    """`tolerance` is the error that may be left in any velocity, as a share of the greatest.

    `max_iterations` holds for each grid, and is by default 100 for "newton" and 50,000 for "simple". `relaxation` is
    SIMPLE's, for the velocity and for the pressure.
    """

    method: Literal["newton", "simple"] = "newton"
    tolerance: float = 1e-6
    max_iterations: int | None = None
    relaxation: tuple[float, float] = (0.7, 0.3)

    def __post_init__(self) -> None:
        if self.method not in (known := ("newton", "simple")):
            raise InputError(f"'{self.method}' is not known. {suggest(self.method, known)}", ".method")
        if not 1e-10 <= self.tolerance <= 1e-2:
            raise InputError(
                f"the value is {self.tolerance:g}. Give a share of the speed, from 1e-10 to 0.01.", ".tolerance"
            )
        if self.max_iterations is not None and self.max_iterations < 1:
            raise InputError(f"the value is {self.max_iterations}. Make it above zero.", ".max_iterations")
        if np.shape(self.relaxation) != (2,) or not all(0 < factor <= 1 for factor in self.relaxation):
            raise InputError(
                f"{self.relaxation} will not do. Give two factors, each above 0 and at most 1.", ".relaxation"
            )
        object.__setattr__(self, "relaxation", tuple(self.relaxation))


class FlowSolver:
    """Solves one flow, and then any others on its grid and with its kinds of edge, each starting from the last."""

    def __init__(self, problem: FlowProblem, settings: FlowSettings, start: FlowField | None = None) -> None:
        self._settings, self._grid, self._last = settings, Staggered(problem), start
        self._continuity = Continuity(self._grid)
        is_newton = settings.method == "newton"
        self._method = Newton(self._continuity) if is_newton else Simple(self._continuity, settings.relaxation)

    def solve(self, problem: FlowProblem) -> FlowField:
        grid, settings, momentum = self._grid, self._settings, Momentum(self._grid, problem)
        flows = momentum.mass * momentum.given
        if self._last is not None:
            guess = grid.curl @ self._last.stream_function_at(problem.x, problem.y).ravel()
            flows = np.where(grid.is_free, guess, flows)
        steps = self._method.iterate(momentum, momentum.velocity(self._continuity.balanced(flows)))
        history: list[float] = []
        for velocity, size, is_error in islice(steps, settings.max_iterations or self._method.most_iterations):
            history.append(size)
            if is_error and size <= settings.tolerance:
                pressure = self._continuity.pressure(momentum.residual(velocity) * reciprocal(grid.areas))
                self._last = FlowField.of(momentum, velocity, pressure, history)
                return self._last
            if not np.abs(velocity).max() < _DIVERGED * (np.abs(momentum.given).max() or np.inf):
                break
        raise self._failure(history, problem)

    def _failure(self, history: list[float], problem: FlowProblem) -> ConvergenceError:
        settings, remedy = self._settings, "There may be no steady flow at this speed. Try a lower one, or more cells"
        if settings.method == "simple":
            remedy = f"Try the method 'newton', or a relaxation below {list(settings.relaxation)}"
        if len(history) == settings.max_iterations:
            remedy = f"Raise max_iterations. {remedy}"
        return ConvergenceError(
            f"the flow did not converge in {len(history):,} iterations on {problem.cells[0]} by {problem.cells[1]} "
            f"cells: its residual is {history[-1]:.2g}, and the tolerance {settings.tolerance:g}. {remedy}.",
            history,
            "shares of the greatest speed",
        )


def solve_flow(problem: FlowProblem, settings: FlowSettings | None = None) -> FlowField:
    """Raises InputError for a problem that cannot be solved as given, and ConvergenceError if it does not settle."""
    settings, coarser = settings or FlowSettings(), None
    if (halved := _halved(problem)) is not None:
        # A grid may be too coarse to have a steady flow at all, which says nothing of a finer one.
        with suppress(ChtError):
            coarser = solve_flow(halved, replace(settings, tolerance=max(settings.tolerance, _COARSE_TOLERANCE)))
    return replace(FlowSolver(problem, settings, coarser).solve(problem), coarser=coarser)


def _halved(problem: FlowProblem) -> FlowProblem | None:
    """The same flow on half as many cells each way, if there are enough."""
    x, y = _thinned(problem.x, problem.is_open), _thinned(problem.y, problem.is_open.T)
    if min(problem.cells) < _FEWEST_TO_HALVE or len(x) * len(y) > 0.6 * len(problem.x) * len(problem.y):
        return None
    inside = np.ix_(np.searchsorted(problem.x, midpoints(x)) - 1, np.searchsorted(problem.y, midpoints(y)) - 1)
    return replace(problem, x=x, y=y, blocked=~problem.is_open[inside])


def _thinned(lines: Floats, is_open: Mask) -> Floats:
    """It keeps each line on which a block starts or ends."""
    kept = np.flatnonzero(np.pad(np.diff(is_open, axis=0).any(axis=1), 1, constant_values=True))
    places = [np.linspace(a, b, (b - a + 1) // 2 + 1)[1:] for a, b in pairwise(kept)]
    return np.asarray(np.interp(np.concatenate([[0], *places]), np.arange(len(lines)), lines))
