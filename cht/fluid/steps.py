"""A duct whose coolant stores heat, solved for one time step after another."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cht.arrays import Floats
from cht.fluid.solution import DuctSolution
from cht.fluid.solver import DuctSolver
from cht.linalg import Matrix, Recent, Solve


@dataclass(frozen=True, eq=False)
class _Factorisation:
    solve: Solve
    matrix: Matrix
    drain: Floats
    rise: Floats


class DuctStepper(DuctSolver):
    """After `begin`, it solves  stored(T) = base + tau heat_in(T).  Temperatures are those of all the grid's nodes.

    The mass flow is the same at every station: coolant that expands as it warms is not pushed out.
    """

    most_to_factorise = np.inf
    """Its many steps repay a factorisation."""
    _tau = np.inf

    @cached_property
    def _volumes(self) -> Floats:
        """The nodes that frame the cells have none."""
        return np.pad(self.grid.volumes, 1).ravel()

    @property
    def capacities(self) -> Floats:
        """In J/K."""
        phase = self._equations.phase
        state = phase.at(self._datum + (0.0 if phase.is_constant else self._rise))
        return state.density * state.specific_heat * self._volumes

    @cached_property
    def _recent(self) -> tuple[Recent[_Factorisation], Recent[Matrix]]:
        return Recent(len(self._free)), Recent(len(self.faces))

    def start(self) -> DuctSolution:
        """Fill the duct with coolant at its initial temperature."""
        rise = self._equations.initial_rise()
        self._rise, self._initial = rise.copy(), self._equations.phase.heat_density(rise)
        return self._equations.solution(rise)

    def stored(self, temperature: Floats) -> Floats:
        """The heat that each node has gained since the start, in J."""
        return self._stored(temperature - self._datum)

    def _stored(self, rise: Floats) -> Floats:
        return self._volumes * (self._equations.phase.heat_density(rise) - self._initial)

    def begin(self, time: float, base: Floats, tau: float, guess: Floats, tolerance: float) -> None:
        self._base, self._tau, self._tolerance = base, tau, tolerance
        self._equations.read_data(time)
        self._rise = self._equations.hold(guess - self._datum)
        kept = self._recent[0].get(tau)
        if kept is None or not np.allclose(self._drain(), kept.drain, rtol=0.1, atol=0):
            self._factorise()
        else:
            self._solve, self._matrix, self._factorised_at = kept.solve, kept.matrix, kept.rise

    def _heat_in(self, rise: Floats) -> Floats:
        return super()._heat_in(rise) + (self._base - self._stored(rise)) / self._tau

    def _drain(self) -> Floats:
        return super()._drain() + self.capacities / self._tau

    def _factorise(self) -> None:
        if self._tau < np.inf:
            super()._factorise()
            made = _Factorisation(self._solve, self._matrix, self._drain(), self._factorised_at)
            self._recent[0].keep(self._tau, made)

    def carry(self, error: Floats) -> Floats:
        """What the last step makes of an error in the temperatures that it starts from."""
        carried = np.zeros(len(error))
        carried[self._free] = self._solve((error * self.capacities / self._tau)[self._free])
        return carried

    def initial_temperature(self) -> Floats:
        return np.asarray(self._rise[self._wetted] + self._datum)

    def conductance(self) -> Matrix:
        kept = self._recent[1].get(self._tau)
        return self._recent[1].keep(self._tau, super().conductance()) if kept is None else kept

    def solution(self) -> DuctSolution:
        solved = super().solution()
        # No face touches the four corners, so a guess there would drift for ever.
        return replace(solved, node_temperature=solved.framed)
