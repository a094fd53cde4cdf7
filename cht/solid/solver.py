"""Solve a conduction problem, once or many times over with changing loads."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from cht.arrays import Floats
from cht.errors import ConvergenceError, InputError
from cht.linalg import Anderson, Matrix, NotPositiveDefiniteError, cholesky, lu, restrict, zeros
from cht.multigrid import definite_solver
from cht.solid.problem import Conduction
from cht.solid.solution import SolidSolution
from cht.solid.system import ROOM_TEMPERATURE, System, discretise

_MOST_ITERATIONS = 150
_PATIENCE = 25
"""Picard's method gives way to Newton's once this many steps have gained less than a factor of a hundred."""
_MOST_RETREATS = 40
_ROUGH = 1e-3
_STALE = 0.02
"""The factorisation is renewed once the temperature has moved by this share of itself."""


def first_guess(system: System, start: float | None = None) -> tuple[Floats, Floats]:
    """A uniform temperature at which the properties are valid, and the heat into each node there."""
    named = [*system.named_temperatures, *([] if start is None else [start])]
    low, high = min(named, default=ROOM_TEMPERATURE), max(named, default=ROOM_TEMPERATURE)
    if any(term.load.radiates for term in system.loads):
        # Near 0 K radiation has no hold on the temperature.
        low, high = max(low, ROOM_TEMPERATURE), max(high, ROOM_TEMPERATURE)
    errors = []
    for guess in ((low + high) / 2, low + 1, high, ROOM_TEMPERATURE):
        temperature = np.where(system.free, guess, system.held_values)
        try:
            return temperature, system.heat_in(temperature)
        except InputError as error:
            errors.append(error)
    raise errors[0]


class SolidSolver:
    """Solves  heat_in(T) + load - robin T = 0  at the free nodes, for any nodal `load` in W.

    `robin` is a symmetric matrix in W/K through which a coupling scheme anticipates the coolant. A linear problem
    is factorised once. A nonlinear one takes Picard steps in the conductivity and Newton steps in the loads, with
    Anderson acceleration, until they fall below `tolerance` (K); it keeps its factorisation while that serves.
    Where k or a contact is too steep in T for that, it changes to damped Newton steps.
    """

    def __init__(
        self, system: System, robin: Matrix | None = None, start: float | None = None, tolerance: float = 1e-8
    ) -> None:
        self.system = system
        self.factorisations = 0
        self._robin = zeros(len(system.free)) if robin is None else robin
        self._tolerance = tolerance
        self._needs_newton = False
        self._free = np.flatnonzero(system.free)
        self._change: Floats | None = None
        self._rough_load: Floats | None = None
        self.temperature, self._heat_in = first_guess(system, start)
        system.refuse_floating_bodies(anchors := self._robin + system.load_matrix(self.temperature))
        self._factorise(self.temperature, anchors)

    def _factorise(self, temperature: Floats, anchors: Matrix | None = None) -> None:
        if anchors is None:
            matrix = self.system.matrix(temperature, self._robin)
        else:
            self.system.refuse_loose_bodies(anchors, matrix := self.system.diffusion.matrix(temperature, anchors))
        with _unless_singular():
            self._solve = definite_solver(restrict(matrix, self._free))
        self._factorised_at = temperature
        self.factorisations += 1

    def _residual(self, temperature: Floats, heat_in: Floats, load: Floats) -> Floats:
        return np.asarray((heat_in + load - self._robin @ temperature)[self._free])

    def _step(self, residual: Floats, start: Floats | None, reduction: float) -> Floats:
        step = np.zeros(len(self.temperature))
        with _unless_singular():
            step[self._free] = self._solve(residual, None if start is None else start[self._free], reduction)
        return step

    def solve(self, load: Floats | None = None, is_rough: bool = False) -> Floats:
        """The nodal temperatures, in K.

        Where the next call will move them again, a large linear problem need be only `rough`: right to a share of its
        change since the last. `solution` then finishes it.
        """
        load = np.zeros(len(self.temperature)) if load is None else load
        if self.system.is_linear:
            residual = self._residual(self._factorised_at, self._heat_in, load)
            self._change = self._step(residual, self._change, _ROUGH * is_rough)
            self.temperature = self._factorised_at + self._change
            self._rough_load = load if is_rough and self._solve.is_iterative else None
        elif self._needs_newton:
            self._newton(self.temperature, load)
        else:
            self._picard(load)
        return self.temperature

    def _is_converged(self, size: float, temperature: Floats) -> bool:
        return size <= max(self._tolerance, 1e-13 * float(np.abs(temperature).max()))

    def _picard(self, load: Floats) -> None:
        temperature, heat_in = self.temperature, self._heat_in
        mixer, sizes = Anderson(depth=6), list[float]()
        obstacle: InputError | None = None
        for iteration in range(1, _MOST_ITERATIONS + 1):
            scale = float(np.abs(temperature).max())
            if np.abs(temperature - self._factorised_at).max() > _STALE * scale or iteration % 12 == 0:
                self._factorise(temperature)
            step = self._step(self._residual(temperature, heat_in, load), None, _ROUGH)
            sizes.append(float(np.abs(step).max()))
            if self._is_converged(sizes[-1], temperature):
                self.temperature, self._heat_in = temperature, heat_in
                return
            is_slow = iteration > _PATIENCE and min(sizes) > 0.01 * min(sizes[:-_PATIENCE])
            conducts_linearly = self.system.diffusion.is_linear and all(
                c.load.is_linear for c in self.system.contacts.values()
            )
            if is_slow and obstacle is None and not conducts_linearly:
                self._needs_newton = True
                return self._newton(temperature, load)
            # Mixing assumes a nearly linear problem, so far from the answer it waits, and the steps are kept short.
            if sizes[-1] > 0.2 * scale:
                mixer, trial = Anderson(depth=6), temperature + step * min(1.0, max(scale, 1.0) / sizes[-1])
            else:
                trial = mixer.step(temperature, step)
            for _ in range(_MOST_RETREATS):
                try:
                    temperature, heat_in = trial, self.system.heat_in(trial)
                    break
                except InputError as error:
                    obstacle, mixer, trial = error, Anderson(depth=6), (trial + temperature) / 2
            if temperature is not trial or np.abs(temperature).max() > 1e9:
                break
        # A property that leaves its valid range on the way to the answer is the better explanation.
        raise obstacle or _unconverged(sizes)

    def _newton(self, temperature: Floats, load: Floats) -> None:
        system, sizes = self.system, list[float]()

        def is_better(trial: Floats, residual: Floats) -> bool:
            try:
                at_trial = self._residual(trial, system.heat_in(trial), load)
            except InputError:
                return False
            return bool(np.linalg.norm(at_trial) < np.linalg.norm(residual))

        for _ in range(_MOST_ITERATIONS):
            residual, step = self._residual(temperature, system.heat_in(temperature), load), np.zeros(len(temperature))
            try:
                step[self._free] = lu(restrict(system.tangent(temperature) + self._robin, self._free))(residual)
            except RuntimeError:
                step[:] = np.inf
            self.factorisations += 1
            sizes.append(float(np.abs(step).max()))
            if self._is_converged(sizes[-1], temperature):
                self.temperature = temperature + step
                return
            if not sizes[-1] < 1e9:
                break
            share = min(1.0, max(0.3 * float(np.ptp(temperature)), 1.0) / sizes[-1])
            while share > 1e-3 and not is_better(temperature + share * step, residual):
                share /= 2
            temperature = temperature + share * step
        raise _unconverged(sizes)

    def solution(self, wall_heat: Floats | None = None) -> SolidSolution:
        """The last solve, with its heat flows. `wall_heat` is what coolants put into each node, in W."""
        if self._rough_load is not None:
            self.solve(self._rough_load)
        self._refuse_runaway()
        return SolidSolution(self.system, self.temperature, 0 * self.temperature if wall_heat is None else wall_heat)

    def _refuse_runaway(self) -> None:
        """Loads that grow with temperature can balance at a state which the least disturbance would leave."""
        system, temperature = self.system, self.temperature
        if all(term.load.is_linear or term.conductances(temperature).min() >= 0 for term in system.loads):
            return
        matrix = system.diffusion.matrix(temperature) + system.load_matrix(temperature, stabilising_only=False)
        try:
            cholesky(restrict(matrix + self._robin, self._free))
        except NotPositiveDefiniteError:
            raise ConvergenceError(
                "the heat put in grows with temperature faster than it can leave, so there is no stable steady state. "
                "Weaken the source or flux that depends on T, or cool more."
            ) from None


@contextmanager
def _unless_singular() -> Iterator[None]:
    try:
        yield
    except NotPositiveDefiniteError:
        raise ConvergenceError(
            "the solid's equations are singular: its cooling is too weak to fix its temperature. Check h and the "
            "conductivities."
        ) from None


def _unconverged(sizes: list[float]) -> ConvergenceError:
    return ConvergenceError(
        f"the solid's nonlinear iteration did not converge: its last step was {sizes[-1]:.3g} K. Look for jumps in "
        "values that depend on T, and for a source that grows faster than the cooling.",
        sizes,
    )


def solve_conduction(problem: Conduction) -> SolidSolution:
    """Solve a problem that has no coolant channels."""
    solver = SolidSolver(discretise(problem))
    solver.solve()
    return solver.solution()
