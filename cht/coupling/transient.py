"""Follow a solid and its coolants through time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cht.coupling.bodies import Bodies
from cht.coupling.conjugate import Conjugate, imbalance
from cht.coupling.loop import Settings
from cht.coupling.network import Coolants
from cht.solid import Conduction
from cht.stepping.schedule import Schedule
from cht.stepping.stepper import Stepper
from cht.stepping.timing import Timing


@dataclass(frozen=True, eq=False)
class Energy:
    """Since the start, in J: what has come in by each way, such as "boundaries.gas", and what is `stored`.

    `balance` is the size of their difference over the largest term. `moved` adds up each gain or loss of each node.
    """

    received: list[tuple[str, float]]
    stored: float
    moved: float

    @property
    def balance(self) -> float:
        return imbalance([heat for _, heat in self.received] + [-self.stored], self.moved)


@dataclass(frozen=True, eq=False)
class Instant(Conjugate):
    """The state at one `time`. At t = 0 only its temperatures mean anything.

    `limits` are the least and the greatest temperature named or reached so far. `step_error` is a rough estimate in K
    of what given steps have cost. `passed_over` names the data that a given step could not follow.
    """

    time: float
    is_output: bool
    energy: Energy
    limits: tuple[float, float]
    factorisations: int
    step_error: float
    passed_over: frozenset[str]

    @property
    def span(self) -> float:
        return max(self.limits[1] - self.limits[0], 1e-3)


def march(
    problem: Conduction | None,
    timing: Timing,
    coolants: Coolants | None = None,
    settings: Settings | None = None,
    *,
    looseness: float = 1.0,
    shortest: float = 0.0,
) -> Iterator[Instant]:
    """The state at the start and after each step. None is kept, so memory does not grow with the run.

    `problem` is None for ducts alone. Passages, and coolants of the user's own, store no heat. Where `timing` has no
    step, `looseness` multiplies the error that each may make, and none is shortened below `shortest` for accuracy.
    """
    bodies = Bodies(problem, coolants or {}, settings or Settings(), timing.end, looseness)
    stepper = Stepper(bodies, timing, Schedule(bodies.data(), timing), looseness, shortest)
    outputs = set(timing.output_times.tolist())
    for state in stepper:
        stored, ledger = np.split(state.heat, [len(state.temperature)])
        is_output, found = state.time in outputs, state.detail
        bodies.check(state, is_output)
        yield Instant(
            found.solid,
            found.ducts,
            found.passages,
            found.exchange,
            state.time,
            is_output,
            Energy(
                list(zip(bodies.terms, ledger.tolist(), strict=True)), float(stored.sum()), bodies.yardstick.heat_moved
            ),
            bodies.yardstick.limits,
            bodies.factorisations,
            bodies.yardstick.worst(stepper.error),
            frozenset(stepper.passed_over),
        )
