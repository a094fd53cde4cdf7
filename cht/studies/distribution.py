"""Estimate a load all along a boundary, by regularised Gauss-Newton steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cht.arrays import Floats
from cht.case.preparing.points import Gauge
from cht.case.solving.resolution import Resolution
from cht.case.solving.run import Report
from cht.case.solving.solution import Solution
from cht.coupling.linearised import Linearised
from cht.errors import ConvergenceError, InputError
from cht.studies.knots import Knots, Load
from cht.studies.readings import Readings, understated
from cht.studies.runner import Runner
from cht.studies.tikhonov import Smoothed, Smoother

_MOST_STEPS = 60
_SETTLED, _NEARLY = 0.02, 1.0
"""Steps, as shares of the standard error."""
_STALE = 0.03
"""The derivatives are renewed once an unknown has moved this far."""
_VAGUE = 0.4
"""An unknown's standard error, above which its band reflects the smoothing more than the data."""
_NINETY_FIVE = 1.959964


@dataclass(frozen=True, eq=False)
class Distribution:
    """In the case's units. 95 % of the true values should lie between `low` and `high`.

    `guess` (2, n) holds places, and the values that the case gave there. `fitted` and `noise` are `Smoothed`'s.
    """

    load: Load
    knots: Knots
    places: Floats
    values: Floats
    standard_errors: Floats
    low: Floats
    high: Floats
    guess: Floats
    fitted: float
    noise: float
    runs: int
    warnings: list[str]

    @property
    def table(self) -> dict[str, Any]:
        return _table(self.load, self.places, self.values)


def _table(load: Load, places: Floats, values: Floats) -> dict[str, Any]:
    return {"of": load.along, "table": np.column_stack([places, values]).tolist()}


class Unknowns:
    """The table's values as numbers of order one: for h its logarithm, which keeps it above zero.

    They are counted from the mean of the case's own value, whose shape so has no say in the estimate.
    """

    def __init__(self, runner: Runner, load: Load, first: Solution, count: int) -> None:
        self._runner, self._load, self.knots = runner, load, Knots.on(load, first, count)
        self.places = self.knots.places / first.setup.units.metres
        points, values, areas = load.as_given(first)
        self.guess = np.array([load.coordinate(points, self.knots) / first.setup.units.metres, values])
        self._is_log, self._level, self.scale = load.quantity == "convection.h", np.average(values, weights=areas), 1.0
        if self._is_log and self._level <= 0:
            raise InputError("the first guess is 0. Make it above zero.", load.key)

    def values(self, unknowns: Floats) -> Floats:
        return self._level * np.exp(unknowns) if self._is_log else self._level + self.scale * unknowns

    def slopes(self, unknowns: Floats) -> Floats:
        return self.values(unknowns) if self._is_log else np.full(len(unknowns), self.scale)

    def _changes(self, values: Floats) -> dict[str, Any]:
        return {self._load.key: _table(self._load, self.places, values)}

    def solve(self, unknowns: Floats, held: Resolution | None) -> Solution:
        return self._runner.solve(self._changes(self.values(unknowns)), held)

    def derivatives(self, unknowns: Floats, solution: Solution, points: Floats) -> Floats:
        """(points, unknowns), in K. Each column is the factorised system's answer to the load of one row's hat."""
        assert solution.solid is not None
        setup, solid, name = solution.setup, solution.solid, self._load.boundary
        term, slopes = solid.system.surface_loads[name], self.slopes(unknowns)
        nudge, at = 1e-4 * float(np.median(slopes)), term.samples(solid.temperature)
        nudged = self._runner.set_up(self._changes(self.values(unknowns) + nudge)).surfaces[name].boundary
        gain = term.rule.weights * (nudged.load(f"boundaries.{name}").heat(at) - term.load.heat(at)) / nudge
        loads = self.knots.hats(self._load.coordinate(at.points, self.knots)) * gain * slopes[:, None]
        coolants = {**setup.circuits.members, **{name: solved.duct for name, solved in solution.ducts.items()}}
        with self._runner.remembering():
            answer = Linearised(solution, coolants, Gauge(points, setup.section, solid.mesh, setup.circuits.members))
            return np.column_stack([answer(term.hats.T @ load) for load in loads])

    def choose_scale(self, derivatives: Floats, span: float) -> Floats:
        """A flux or a temperature counts in what would move the readings by the `span`. Gives the new derivatives."""
        if not self._is_log:
            self.scale = span / float(np.abs(derivatives.sum(axis=1)).max())
        return derivatives * self.scale


def recover(runner: Runner, load: Load, readings: Readings, count: int, report: Report) -> Distribution:
    """It nearly settles on the mesh that suits the first guess, and then settles on the one that suits its answer."""
    first = runner.solve({})
    model, held, weights = Unknowns(runner, load, first, count), Resolution.of(first), readings.weights
    smooth, unknowns = Smoother(model.knots.places, model.knots.period), np.zeros(len(model.places))
    solution = model.solve(unknowns, held)
    derivatives, derived_at = model.derivatives(unknowns, solution, readings.points), unknowns
    if np.abs(derivatives).max() < 1e-12:
        raise InputError(f"no measurement changes with {load.key}. Measure nearer to it.", "--distribution")
    derivatives = model.choose_scale(derivatives, max(first.span, float(np.ptp(readings.temperature))))
    enough, damping, last, runs = _NEARLY, 1.0, 0 * unknowns, 2
    for count in range(1, _MOST_STEPS + 1):
        jacobian, misfit = derivatives * weights[:, None], readings.misfit(solution)
        report(f"Fitting: step {count}, misfit {np.sqrt(np.mean((misfit / weights) ** 2)):.3g} K")
        found = smooth(jacobian, jacobian @ unknowns - misfit)
        step = found.values - unknowns
        if (is_near := np.abs(step / found.errors).max() < enough) and enough == _SETTLED:
            return _finished(model, load, found, runs)
        # A step that turns back on the last one has overshot.
        damping = damping / 2 if step @ last < -0.5 * (last @ last) else min(1.5 * damping, 1.0)
        unknowns, last, runs = unknowns + damping * step / max(np.abs(step).max(), 1.0), step, runs + 1
        if is_near:
            held, enough, runs = Resolution.of(model.solve(unknowns, None)), _SETTLED, runs + 1
        solution = model.solve(unknowns, held)
        if np.abs(unknowns - derived_at).max() > _STALE:
            derivatives, derived_at = model.derivatives(unknowns, solution, readings.points), unknowns
    raise ConvergenceError(
        f"the estimate of {load.key} has not settled in {_MOST_STEPS} steps, with a misfit of "
        f"{np.sqrt(np.mean(misfit**2)):.3g} times the noise. Check the noise and the rest of the case."
    )


def _finished(model: Unknowns, load: Load, found: Smoothed, runs: int) -> Distribution:
    warnings = []
    if found.noise > 1:
        warnings.append(f"{understated(found.noise)} The smoothing and the band are for that greater noise.")
    if (is_vague := found.errors > _VAGUE).any():
        ends = np.flatnonzero(np.diff(is_vague, prepend=False, append=False)).reshape(-1, 2) - np.array([0, 1])
        stretches = ", ".join(f"{first:.4g} to {last:.4g}" for first, last in model.places[ends[:5]])
        warnings.append(
            f"The data say little of {load.key} where {load.along} is {stretches}{', and more' * (len(ends) > 5)}. "
            "There the estimate mostly carries on from its neighbours."
        )
    low, values, high = (model.values(found.values + sign * _NINETY_FIVE * found.errors) for sign in (-1, 0, 1))
    errors = model.slopes(found.values) * found.errors
    return Distribution(
        load,
        model.knots,
        model.places,
        values,
        errors,
        low,
        high,
        model.guess,
        found.fitted,
        found.noise,
        runs,
        warnings,
    )
