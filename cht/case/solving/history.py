"""What is kept of a transient run as it goes: a few numbers for each step, and the worst that each node has seen."""

from array import array
from dataclasses import replace

import numpy as np

from cht.arrays import Floats
from cht.case.preparing.points import Gauge
from cht.case.preparing.setup import Setup
from cht.case.solving.estimates import PROMISED, Estimate, channel_estimate
from cht.case.solving.judge import MeshJudge
from cht.case.solving.reach import Reach
from cht.coupling.transient import Instant
from cht.fluid import DuctSolution
from cht.stepping.timing import DEFAULT_OUTPUTS

_CARRIED = 8
"""What each cell misses of a travelling wave adds up along the channel, to about this many times as much."""
_ALWAYS_KEPT = 5000
"""After this many rows, no more than as many again are kept, spread over the run."""


class History:
    """`rows` holds the values that `columns` names, and `times` the start and the end of every step.

    Estimates are the worst of the output times after the start, and of the peak if that falls between them.
    `step_error` is in K, with its time. `fronts` holds each channel whose grid could not follow a wave: the error,
    and the first and the last time. `reaches` holds the range of each coolant's states.
    """

    def __init__(self, setup: Setup, first: Instant) -> None:
        assert setup.timing is not None
        self._setup, self._end, solid = setup, setup.timing.end, first.solid
        if solid is not None and setup.section is not None:
            self._mesh_judge = MeshJudge(solid.mesh, setup.section)
        self.columns = [
            "time",
            *(() if solid is None else ("max", "mean", "min")),
            *(f"probes.{name}" for name in setup.probes),
        ]
        self._outlets = [name for name, coolant in first.coolants.items() if coolant.outlet_temperature is not None]
        self.columns += [f"{setup.circuits.key(name)}.outlet_temperature" for name in self._outlets]
        self.reaches = {name: Reach.of(coolant) for name, coolant in first.coolants.items()}
        self.rows: list[list[float]] = []
        self.times = array("d", [first.time])
        self._timed = {name: given for name, given in setup.measurements.items() if given.times is not None}
        points = np.concatenate(
            [np.reshape([*setup.probes.values()], (-1, 2)), *(m.points for m in self._timed.values())]
        )
        places, self._place_of = np.unique(points, axis=0, return_inverse=True)
        self._gauge = Gauge(places, setup.section, None if solid is None else solid.mesh, setup.circuits.members)
        self._times = np.concatenate([np.empty(0), *(m.times for m in self._timed.values() if m.times is not None)])
        self._readings = self._read(first)
        self._computed = self._readings[len(setup.probes) :].copy()

        self.coldest = self.hottest = np.empty(0) if solid is None else solid.temperature
        self._volumes = np.empty(0) if solid is None else solid.nodal_volumes
        self.peak, self.steps, self.iterations, self.step_error = first, 0, 0, (0.0, 0.0)
        self._hottest_output = self.hottest.max(initial=0.0)
        self.fronts: dict[str, tuple[float, float, float]] = {}
        self.mesh_estimate: Estimate | None = None
        self.roughest_time = self._end
        self.channel_estimates: dict[str, Estimate] = {}
        self.last = first
        self._keep_row(first)

    def _read(self, instant: Instant) -> Floats:
        return self._gauge(instant)[self._place_of.ravel()] if self._place_of.size else np.empty(0)

    def add(self, instant: Instant) -> None:
        before, self._readings, probes = self._readings, self._read(instant), len(self._setup.probes)
        due = np.flatnonzero((self._times > self.last.time) & (self._times <= instant.time))
        share = (self._times[due] - self.last.time) / (instant.time - self.last.time)
        self._computed[due] = (1 - share) * before[probes + due] + share * self._readings[probes + due]
        if instant.solid is not None:
            temperature = instant.solid.temperature
            if temperature.max() > self.hottest.max():
                self.peak = instant
            self.coldest, self.hottest = np.minimum(self.coldest, temperature), np.maximum(self.hottest, temperature)
        previous, self.last, self.steps = self.last, instant, self.steps + 1
        self.times.append(instant.time)
        self.iterations += 0 if instant.exchange is None else instant.exchange.iterations
        for name, coolant in instant.coolants.items():
            self.reaches[name] = self.reaches[name].joined(Reach.of(coolant))
        for name, duct in instant.ducts.items() if instant.is_output or self.steps % 4 == 0 else ():
            estimate = channel_estimate(duct)
            travelling = _travelling(duct, previous.ducts[name], instant.time - previous.time, estimate)
            estimate = replace(estimate, errors=estimate.errors + _CARRIED * travelling)
            is_sharp = estimate.worst > 2 * PROMISED * instant.span
            if is_sharp and (instant.is_output or instant.time > self._end / DEFAULT_OUTPUTS):
                worst, since, _ = self.fronts.get(name, (0.0, instant.time, 0.0))
                self.fronts[name] = max(worst, estimate.worst), since, instant.time
            if instant.is_output:
                self.channel_estimates[name] = estimate.joined(self.channel_estimates.get(name))
        if instant.is_output or len(due):
            self.step_error = max(self.step_error, (instant.step_error, instant.time))
        if instant.is_output:
            self._judge(instant)
        if instant.time == self._end and (peak := self.peak.solid) is not None:
            hottest, span = np.argmax(peak.temperature), instant.limits[1] - instant.limits[0]
            if peak.system.free[hottest] and peak.temperature[hottest] > self._hottest_output + 1e-4 * span:
                self._judge(self.peak)
        is_due = instant.time - self.rows[-1][0] >= self._end / _ALWAYS_KEPT
        if instant.is_output or is_due or len(self.rows) < _ALWAYS_KEPT:
            self._keep_row(instant)

    def _keep_row(self, instant: Instant) -> None:
        row = [instant.time]
        if instant.solid is not None:
            temperature = instant.solid.temperature
            row += [temperature.max(), float(np.average(temperature, weights=self._volumes)), temperature.min()]
        row += [
            *self._readings[: len(self._setup.probes)],
            *(instant.coolants[name].outlet_temperature or 0.0 for name in self._outlets),
        ]
        self.rows.append([float(value) for value in row])

    def _judge(self, instant: Instant) -> None:
        if instant.solid is not None:
            estimate = self._mesh_judge(instant.solid, instant.span, instant.time)
            if self.mesh_estimate is None or estimate.worst > self.mesh_estimate.worst:
                self.roughest_time = instant.time
            self.mesh_estimate = estimate.joined(self.mesh_estimate)
            self._hottest_output = max(self._hottest_output, instant.solid.temperature.max())

    @property
    def series(self) -> dict[str, list[float]]:
        return dict(zip(self.columns, map(list, zip(*self.rows, strict=True)), strict=True))

    @property
    def at_measurements(self) -> dict[str, Floats]:
        """The temperatures computed at the places and times of each table that has times."""
        ends = np.cumsum([len(given.points) for given in self._timed.values()], dtype=int)
        return dict(zip(self._timed, np.split(self._computed, ends)[:-1], strict=True))


def _travelling(now: DuctSolution, before: DuctSolution, step: float, estimate: Estimate) -> Floats:
    """The part of a channel's errors that belongs to waves, judged by how much changes as coolant passes."""
    transit = float((np.diff(now.grid.along) / now.mean_velocity).sum()) / step
    change = np.abs(now.temperature - before.temperature).max(axis=1) * transit
    return np.asarray(estimate.errors * np.minimum(change / max(float(np.ptp(now.temperature)), 1e-3), 1))
