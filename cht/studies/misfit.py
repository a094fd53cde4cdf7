"""The misfit of a case as a function of some of its values, and its derivatives by finite differences."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.case.solving.resolution import Resolution
from cht.errors import ChtError, ConvergenceError
from cht.studies.readings import Readings
from cht.studies.runner import Runner
from cht.studies.study import spell
from cht.studies.variables import Range

_STEP = 0.01
"""A difference is first taken over this share of a value. That is far above the solvers' noise, and errs by 1e-4."""
_FAINT, _UNFELT = 1e-5, 1e-7
"""Shares of the span. A step that moves no reading by the first is lengthened; by the second, it moves none."""
_STRAIGHT, _SCATTER = 0.03, 0.4
"""How far the slope may change over a step. Above the second at every step, it is only the scatter of remeshing."""


@dataclass(frozen=True, eq=False)
class _Difference:
    step: float
    slope: Floats
    bend: float


class Misfit:
    """On one mesh and with one set of time steps, wherever the section stays the same."""

    def __init__(self, runner: Runner, ranges: list[Range], readings: Readings) -> None:
        self._runner, self.ranges, self.readings = runner, ranges, readings
        self._held: Resolution | None = None
        self._found: dict[tuple[float, ...], Floats] = {}
        self.runs, self.span = 0, 1.0

    def named(self, values: Floats) -> dict[str, float]:
        return {each.key: float(value) for each, value in zip(self.ranges, values, strict=True)}

    def hold(self, values: Floats) -> None:
        """Let a run choose its resolution here, and keep to that from now on."""
        solution = self._runner.solve(self.named(values))
        self._held, self._found, self.span, self.runs = Resolution.of(solution), {}, solution.span, self.runs + 1

    def __call__(self, values: Floats) -> Floats:
        """NaN where the case cannot be solved, at which SciPy shortens its step."""
        if (key := tuple(values)) not in self._found:
            self.runs += 1
            try:
                self._found[key] = self.readings.misfit(self._runner.solve(self.named(values), self._held))
            except ChtError:
                self._found[key] = np.full(len(self.readings.points), np.nan)
        return self._found[key]

    def jacobian(self, values: Floats) -> Floats:
        """A column is zero if no reading is seen to change."""
        return np.column_stack([self._slope(values, k) for k in range(len(values))])

    def _slope(self, values: Floats, k: int) -> Floats:
        """The step suits the answer, since neither a value nor its range tells how fast the readings change."""
        longest = (width := self.ranges[k].high - self.ranges[k].low) / 4
        found = self._difference(values, k, float(np.clip(_STEP * abs(values[k]), 1e-9 * width, longest / 10)))
        if found is None:
            raise ConvergenceError(f"the case fails all round {spell(self.named(values))}. Narrow the ranges.")
        while self._change(found) < _FAINT * self.span and found.step < longest:
            growth = np.clip(10 * _FAINT * self.span / max(self._change(found), 1e-300), 10, 1000)
            if (longer := self._difference(values, k, min(growth * found.step, longest))) is None:
                break
            found = longer
        # A bend from the case's own curvature fades with a shorter step, and one from scatter with a longer.
        for steps in (found.step / 5.0 ** np.arange(1, 4), found.step * 5.0 ** np.arange(1, 3)):
            for step in steps[steps <= longest]:
                if found.bend <= _STRAIGHT or self._change(found) <= _UNFELT * self.span:
                    break
                if (other := self._difference(values, k, step)) is None or other.bend > 3 * found.bend:
                    break
                found = min(found, other, key=lambda difference: difference.bend)
        return found.slope * (self._change(found) > _UNFELT * self.span and found.bend < _SCATTER)

    def _change(self, found: _Difference) -> float:
        """The most that a reading moves over the step, in K."""
        return found.step * float(np.abs(found.slope / self.readings.weights).max())

    def _difference(self, values: Floats, k: int, step: float) -> _Difference | None:
        """From a parabola through three points: on both sides, or else on whichever side can be solved."""
        each, way = self.ranges[k], np.eye(len(values))[k]
        for near, far in step * np.array([[-1, 1], [1, 2], [-1, -2]]):
            if not all(each.low <= values[k] + offset <= each.high for offset in (near, far)):
                continue
            first, second = ((self(values + offset * way) - self(values)) / offset for offset in (near, far))
            if np.isfinite(slope := (first * far - second * near) / (far - near)).all():
                change = step * np.linalg.norm((second - first) / (far - near))
                return _Difference(step, slope, float(change / max(np.linalg.norm(slope), 1e-300)))
        return None
