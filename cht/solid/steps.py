"""Solve the solid's equations for one time step after another."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError, StepTooLongError
from cht.linalg import Anderson, Matrix, NotPositiveDefiniteError, Recent, Solve, cholesky, diagonal, restrict
from cht.solid.storage import Storage
from cht.solid.system import System
from cht.values import vary_with

_MOST_ITERATIONS = 40
_STALE_TEMPERATURE = 0.02
_STALE_GRIP = 0.1
_MOST_REPEATS = 16
"""Round-off grows with the distance from the start, so that is renewed after so many steps."""


@dataclass(frozen=True, eq=False)
class Step:
    """The equations  stored(T) = base + tau (heat_in(T) + load - robin T),  to be solved to `tolerance` in K.

    In an explicit step `base` already holds the system's own heat flows, and `system` gives only the held values.
    """

    time: float
    system: System
    base: Floats
    tau: float
    tolerance: float
    is_explicit: bool = False


@dataclass(frozen=True, eq=False)
class _Factorisation:
    """`grip` is each node's capacity over tau, and its loads' conductances, at the `temperature` of the matrix."""

    solve: Solve
    temperature: Floats
    grip: Floats
    time: float
    robin: Matrix | None = None


class StepSolver:
    """A linear problem with steady coefficients is factorised once for each length of step.

    Any other iterates on an earlier factorisation, and renews it once the coefficients have moved too far for that
    to be quick. Another `robin` renews it too, so keep one for each tau.
    """

    def __init__(self, system: System, storage: Storage) -> None:
        self.factorisations = 0
        self._storage, self._free = storage, np.flatnonzero(system.free)
        self._recent = Recent[_Factorisation](len(self._free))
        self._is_exact, self._repeated = False, 0
        self._step: Step
        self._robin: Matrix | None
        self._lacking: Floats
        self._conductivity_moves = vary_with("time", system.diffusion.fields)

    def begin(self, step: Step, guess: Floats, last: Floats, robin: Matrix | None = None) -> None:
        """`last` is where to start if the properties are not valid at the `guess`."""
        if self._repeats(step, robin):
            self._lacking += (step.base - self._step.base) / step.tau
            self._step, self._repeated = step, self._repeated + 1
            return
        self._step, self._robin, self._repeated, self._is_exact = step, robin, 0, False
        try:
            self._move_to(np.where(step.system.free, guess, step.system.held_values))
        except InputError:
            self._move_to(np.where(step.system.free, last, step.system.held_values))
        self._renew_if_stale()

    def _repeats(self, step: Step, robin: Matrix | None) -> bool:
        """Whether only `base` has changed, in equations that one solve settles from any start."""
        if not self._is_exact or self._repeated == _MOST_REPEATS:
            return False
        return step.system is self._step.system and step.tau == self._step.tau and robin is self._robin

    def _move_to(self, temperature: Floats) -> None:
        step = self._step
        stored, capacity = self._storage(temperature)
        lacking = (step.base - stored) / step.tau
        if not step.is_explicit:
            lacking += step.system.heat_in(temperature)
        if self._robin is not None:
            lacking -= self._robin @ temperature
        self._temperature, self._stored, self._capacity, self._lacking = temperature, stored, capacity, lacking

    def _renew_if_stale(self, at_once: bool = False) -> None:
        step, temperature, kept = self._step, self._temperature, self._recent.get(self._step.tau)
        grip = self._capacity / step.tau
        if not step.is_explicit:
            grip = sum((term.grip(temperature) for term in step.system.loads), grip)
        is_linear = self._storage.is_linear and (step.is_explicit or step.system.is_linear)
        drift = (
            np.inf
            if kept is None or at_once or kept.robin is not self._robin
            else float(np.abs(grip / kept.grip - 1).max())
        )
        if kept is not None and not step.is_explicit:
            if self._conductivity_moves and kept.time != step.system.time:
                drift = np.inf
            moved = np.abs(temperature - kept.temperature).max() / np.abs(temperature).max().clip(1.0)
            if moved > _STALE_TEMPERATURE and not step.system.diffusion.is_linear:
                drift = np.inf
        if kept is None or drift > (1e-9 if step.is_explicit and self._robin is None else _STALE_GRIP):
            kept, drift = self._recent.keep(step.tau, self._factorise(grip)), 0.0
        self._solve, self._is_exact = kept.solve, is_linear and drift < 1e-9

    def _factorise(self, grip: Floats) -> _Factorisation:
        step, free = self._step, self._free
        if step.is_explicit and self._robin is None:
            return _Factorisation(lambda lacking: lacking / grip[free], self._temperature, grip, step.system.time)
        matrix = diagonal(self._capacity / step.tau)
        matrix = matrix if step.is_explicit else matrix + step.system.matrix(self._temperature)
        matrix = matrix if self._robin is None else matrix + self._robin
        self.factorisations += 1
        try:
            solve = cholesky(restrict(matrix, free), for_many=True)
        except NotPositiveDefiniteError:
            raise StepTooLongError("the solid's equations are singular. Check the sizes of its properties.") from None
        return _Factorisation(solve, self._temperature, grip, step.system.time, self._robin)

    def solve(self, load: Floats | float = 0.0) -> Floats:
        """The nodal temperatures, in K, with this heat in W put into the nodes."""
        mixer, sizes = Anderson(depth=4), list[float]()
        for iteration in range(1, _MOST_ITERATIONS + 1):
            change = self._answer(self._lacking + load)
            if self._is_exact:
                return self._temperature + change
            sizes.append(float(np.abs(change).max()))
            # What is left after this change is about its size times the rate of convergence.
            rate = min(2 * sizes[-1] / sizes[-2], 1.0) if iteration > 1 else 1.0
            if rate * sizes[-1] <= self._step.tolerance:
                return self._temperature + change
            if not sizes[-1] < 1e5:
                break
            is_slow = iteration > 1 and rate > 0.4
            limited = self._stop_at_peaks(change)
            if limited is change and not is_slow:
                self._move_to(mixer.step(self._temperature, change))
                continue
            self._move_to(self._temperature + limited)
            self._renew_if_stale(at_once=True)
            mixer = Anderson(depth=4)
        raise StepTooLongError(
            f"the solid's iteration did not converge at t = {self._step.time:.6g} s, even in a very short step. "
            "Look for jumps in values that depend on T, and for a source that runs away.",
            sizes,
        )

    def _answer(self, heat: Floats) -> Floats:
        if len(self._free) == len(heat):
            return self._solve(heat)
        change = np.zeros(len(heat))
        change[self._free] = self._solve(heat[self._free])
        return change

    def carry(self, error: Floats, length: float) -> Floats:
        """What the last step, of this `length`, makes of an error in the temperatures that it starts from."""
        step = self._step
        feeding = [term.grip(self._temperature, growing=True) for term in step.system.loads if term.amplifies]
        growth = np.exp(np.minimum(length * sum(feeding) / self._capacity, 1.0)) if feeding else 1.0
        return self._answer(error * growth * self._capacity / step.tau)

    def _stop_at_peaks(self, change: Floats) -> Floats:
        """Where the capacity peaks on the way, go only as far as the heat that this change was meant to store.

        Newton's method would otherwise leap back and forth across a latent heat.
        """
        if self._storage.is_linear:
            return change

        def overfills(share: Floats | float, margin: float) -> Floats:
            stored = self._storage(self._temperature + share * change)[0]
            return np.asarray(np.abs(stored - self._stored) - margin * self._capacity * np.abs(change))

        if not (peaked := (overfills(1.0, 2.0) > 0) & (np.abs(change) > self._step.tolerance)).any():
            return change
        share = np.ones(len(change))
        for halving in range(1, 16):
            share -= peaked * np.sign(overfills(share, 1.0)) / 2**halving
        return np.asarray(np.minimum(share + 2.0**-14, 1) * change)
