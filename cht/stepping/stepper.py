"""March equations through time, with a given step or with steps chosen from their error."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Generic, Protocol

import numpy as np

from cht import limits
from cht.arrays import Floats
from cht.errors import ConvergenceError, InputError, StepTooLongError
from cht.stepping import schemes
from cht.stepping.schedule import Schedule
from cht.stepping.schemes import ORDERS, Detail, State
from cht.stepping.timing import Timing
from cht.stepping.yardstick import Yardstick

_TOLERANCES = {1: 2e-6, 2: 1e-5}
"""By order: the error that a step may add, as a share of the span. The run's error is then some 2e-4 of it."""
_BIAS = 1e-3
"""The share of a step's change in stored heat that may be wrong. Over many cycles of a load, such errors add up."""
_GENTLE_STEPS = 2
"""After a start or a jump, this many steps are each taken as two first-order halves, which damp what would ring."""
_SETTLING_STEPS = 16
"""Just after a start every step is rough on its own scale, however short. So these are not shortened."""
_FOLLOWED, _MISSED = 0.02, 0.1
"""Shares of a load's range: a chosen step follows it to the first, and a given one is reported beyond the second."""
_NEGLIGIBLE = 1e-4
"""As a share of the span. It is far below any error that is warned of."""

_FIRST_STEP = 2.0**-12
_STEP_AFTER_JUMP = 2.0**-8
_SHORTEST = 1e-10
_MOST_SHORTEST_STEPS = 200
_MOST_HALVINGS = 12


class Equations(Protocol[Detail]):
    """What the stepper asks of a problem."""

    first: State[Detail]
    yardstick: Yardstick

    def implicit(self, time: float, base: Floats, tau: float, guess: Floats, last: State[Detail]) -> State[Detail]:
        """Solve  heat(T) = base + tau rate(T, time)."""

    def explicit(self, last: State[Detail], since: float, time: float, step: float) -> State[Detail]:
        """Go on from `last` at its own rate, with the loads of the time `since`."""

    def explicit_limits(self, last: State[Detail], since: float, step: float) -> tuple[float, float]:
        """The longest explicit step that cannot ring, and one that is stable: the longest, if `step` is not."""

    def carry(self, error: Floats, step: float) -> Floats:
        """What the last step makes of an error in the temperatures that it starts from."""

    @property
    def amplifies(self) -> bool:
        """Whether an error may grow of itself."""


class Stepper(Generic[Detail]):
    """Iterate over it for the state at the start and after each step.

    `looseness` multiplies the tolerance of chosen steps, and none is chosen below `shortest`. `passed_over` gathers
    the data that a given step was too long to follow. `error` estimates what the steps have left in the last state,
    in K, unless they are chosen and nothing amplifies it.
    """

    def __init__(
        self, equations: Equations[Detail], timing: Timing, schedule: Schedule, looseness: float, shortest: float
    ) -> None:
        self._equations, self._timing, self._schedule = equations, timing, schedule
        self._yardstick = equations.yardstick
        self._order, self._looseness = ORDERS[timing.scheme], looseness
        self._tolerance, self._shortest = looseness * _TOLERANCES[self._order], shortest
        self._past = [equations.first]
        self._count = self._taken = 0
        """Steps since the start; and since then or the last jump in the data."""
        self._wanted = math.inf
        self.error = self._carried = np.zeros_like(self._past[0].temperature)
        self.passed_over: set[str] = set()

    def __iter__(self) -> Iterator[State[Detail]]:
        yield self._past[-1]
        for stop in self._schedule.stops():
            if self._timing.step is not None or self._timing.plan is not None:
                yield from self._given_steps(stop)
            else:
                yield from self._chosen_steps(stop)
            if self._schedule.jumps_at(stop):
                self._past, self._taken = self._past[-1:], 0

    @property
    def _now(self) -> float:
        return self._past[-1].time

    def _keep(self, past: list[State[Detail]]) -> None:
        if self._timing.step is not None or self._equations.amplifies:
            self._add_up_error(past)
        self._count += 1
        limits.STEPS.check(self._count, f"by t = {past[-1].time:.4g} s the run has taken", "Shorten it", "time.end")
        last, self._past, self._taken = self._past[-1], past[-4:], self._taken + 1
        self._yardstick.accept(past[-1], last)

    def _add_up_error(self, past: list[State[Detail]]) -> None:
        """Each step's own error joins those before it, and they all spread and fade as heat would."""
        new = range(len(self._past) + 1, len(past) + 1)
        scheme = "implicit" if len(new) > 1 else self._timing.scheme
        if len(past) == 2:
            # One step shows no curvature. For the moment, half of it is in doubt.
            self.error = self._carried + (past[1].temperature - past[0].temperature) / 2
            return
        # The first step is taken to have erred as the second did.
        own = ((1 + (count == 3)) * schemes.error(scheme, past[:count]) for count in new if count > 2)
        self.error = self._carried = sum(own, self._carried)
        # Fading costs as much as the step itself. Without it the sum errs on the high side.
        if self._equations.amplifies or np.abs(self.error).max() > _NEGLIGIBLE * self._yardstick.span:
            self.error = self._carried = self._equations.carry(self._carried, past[-1].time - self._now)

    def _advance(self, past: list[State[Detail]], time: float, is_first_order: bool) -> list[State[Detail]]:
        last, scheme, schedule = past[-1], self._timing.scheme, self._schedule
        if scheme == "explicit":
            since, step = schedule.beside(last.time, +1), schemes.rounded(time - last.time)
            state = self._equations.explicit(last, since, schedule.beside(time, -1), step)
        else:
            base, tau = schemes.formula("implicit" if is_first_order else scheme, past, time)
            guess = schemes.predict(past, time) if self._taken > _GENTLE_STEPS else last.temperature
            state = self._equations.implicit(schedule.beside(time, -1), base, tau, guess, last)
        return [*past, replace(state, time=time)]

    def _step(self, time: float, is_gentle: bool = False) -> list[State[Detail]]:
        """The past, with this step added."""
        if self._timing.scheme != "implicit" and (is_gentle or self._taken < _GENTLE_STEPS):
            return self._advance(self._advance(self._past, (self._now + time) / 2, True), time, True)
        return self._advance(self._past, time, False)

    def _given_steps(self, stop: float) -> Iterator[State[Detail]]:
        step = self._timing.step
        while self._now < stop:
            time = self._timing.next_time(self._now, stop)
            if step is not None and (name := self._schedule.passed_over(self._now, time, _MISSED)) is not None:
                self.passed_over.add(name)
            if step is not None and self._timing.scheme == "explicit":
                self._refuse_unstable(step)
            self._reach(time)
            yield self._past[-1]

    def _reach(self, time: float, halvings: int = 0) -> None:
        """One given step; or two halves, if its equations are too nonlinear to solve at once."""
        try:
            past = self._step(time)
            may_overshoot = self._timing.scheme != "implicit" and self._timing.step is not None
            if may_overshoot and (overshoot := self._yardstick.overshoot(past[-1])) > 1e-5:
                # No scheme of second order keeps within bounds at every step size.
                gentle = self._step(time, is_gentle=True)
                past = gentle if self._yardstick.overshoot(gentle[-1]) < overshoot / 2 else past
        except (StepTooLongError, InputError):
            if halvings == _MOST_HALVINGS:
                raise
            self._reach((self._now + time) / 2, halvings + 1)
            return self._reach(time, halvings + 1)
        self._keep(past)

    def _refuse_unstable(self, step: float) -> None:
        limit = self._equations.explicit_limits(self._past[-1], self._schedule.beside(self._now, +1), step)[1]
        if step > limit:
            # Rounded down, so that the figure can be used as it stands.
            unit = 10.0 ** (math.floor(math.log10(limit)) - 2)
            raise InputError(
                f"{step:g} s is above the explicit scheme's stability limit, which is {limit // unit * unit:.3g} s on "
                f"this mesh{f' at t = {self._now:.4g} s' if self._now else ''}. Shorten it, leave it out, or use "
                "another scheme.",
                "time.step",
            )

    def _longest(self) -> float:
        if self._timing.scheme != "explicit":
            return math.inf
        calm, stable = self._equations.explicit_limits(self._past[-1], self._schedule.beside(self._now, +1), 0.0)
        cause = f"explicit steps may be only {(longest := min(calm, stable)):.3g} s long on this mesh, which makes"
        limits.CHOSEN_STEPS.check(
            self._timing.end / longest, cause, "Use another scheme, a larger mesh.size", "time.scheme"
        )
        return longest

    def _chosen_steps(self, stop: float) -> Iterator[State[Detail]]:
        """The way to the stop is cut into `count` equal steps, and that number only ever doubles or halves.

        So few lengths occur, and each factorisation serves many steps.
        """
        start, length = self._now, stop - self._now
        if self._taken == 0:
            share = min(self._looseness * (_STEP_AFTER_JUMP if start else _FIRST_STEP), 1 / 4)
            self._wanted = share * min(length, self._timing.end / 20)
        wanted = max(self._wanted, self._shortest, _SHORTEST * self._timing.end)
        fewest = max(math.ceil(length / self._longest()), 1)
        count = fewest * 2 ** max(math.ceil(math.log2(length / fewest / wanted) - 1e-6), 0)
        done = held = at_shortest = 0
        while done < count:
            step = length / count
            time = stop if done + 1 == count else start + (done + 1) * step
            is_shortest = step < _SHORTEST * self._timing.end
            may_shorten = not is_shortest and step / 2 >= self._shortest
            past, excess = self._attempt(time, may_shorten, is_shortest)
            if past is None or (excess > 2 and may_shorten and self._taken >= _SETTLING_STEPS):
                count, done, held = 2 * count, 2 * done, 0
                continue
            if (at_shortest := at_shortest + is_shortest) > _MOST_SHORTEST_STEPS:
                raise ConvergenceError(
                    f"at t = {self._now:.6g} s the temperature changes faster than any step can follow. Look for a "
                    "source that runs away, or a property that falls to zero."
                )
            self._keep(past)
            done, held = done + 1, held + 1
            may_double = excess * 2 ** (self._order + 1) < 1
            if may_double and held >= 2 and done % 2 == 0 and count > fewest and 2 * step <= self._longest():
                count, done, held = count // 2, done // 2, 0
            if count > 1 or excess > 1:
                self._wanted = length / count
            elif may_double:
                self._wanted = max(self._wanted, 2 * length)
            yield past[-1]

    def _attempt(
        self, time: float, may_shorten: bool, is_last_resort: bool
    ) -> tuple[list[State[Detail]] | None, float]:
        """The past with this step added, or None if it must be shorter; and its error over the tolerance."""
        if time - self._now > 1.000001 * self._longest():
            return None, math.inf
        if may_shorten and self._schedule.passed_over(self._now, time, _FOLLOWED):
            return None, math.inf
        try:
            past = self._step(time)
        except (StepTooLongError, InputError):
            if is_last_resort:
                raise
            return None, math.inf
        if self._taken <= _GENTLE_STEPS:
            return past, 1.0
        error = schemes.error(self._timing.scheme, past)
        return past, self._yardstick.size(error, self._tolerance, self._looseness * _BIAS, past[-1], past[-2])
