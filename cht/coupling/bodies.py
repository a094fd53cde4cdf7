"""A solid and its coolants as one set of equations in time, coupled within every step."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from cht.arrays import Floats
from cht.coupling.conjugate import Conjugate, coolant_tolerance, wall_response
from cht.coupling.loop import Exchange, Settings, exchange
from cht.coupling.network import Coolants, Network
from cht.errors import ConvergenceError
from cht.fluid.steps import DuctStepper
from cht.linalg import Matrix, Recent
from cht.solid import Conduction, SolidSolution
from cht.solid.stability import ExplicitLimits
from cht.solid.steps import Step, StepSolver
from cht.solid.storage import Storage
from cht.solid.system import discretise
from cht.stepping.schemes import State
from cht.stepping.yardstick import Part, Yardstick
from cht.values import Field, Samples, is_zero

_ITERATION_SHARE, _COOLANT_SHARE = 2e-9, 5e-8
"""Each side's iterations stop at this share of the span. What the solid's leave adds up from step to step."""


def sample_times(end: float) -> list[float]:
    """At which to look over data that vary in time. They are uneven, so that a cycle does not hide between them."""
    return [share * end for share in (0.0, 0.11, 0.37, 0.71, 1.0)]


def data_in_use(network: Network[Any], solid: SolidSolution | None) -> list[tuple[Field, Samples]]:
    """Each field, and where it is used."""
    uses = [use for name in network.circuits.members for use in network.solver(name).data]
    if solid is not None:
        system, mesh, temperature = solid.system, solid.mesh, solid.temperature
        uses += [(field, term.samples(temperature)) for term in system.loads for field in term.load.fields]
        places = [(field, mesh.surface[system.claims[name]]) for name, field in system.held.items()]
        for name, fields in zip(mesh.region_names, system.diffusion.conductivities, strict=True):
            places += [(field, mesh.triangles_of(name)) for field in fields]
        uses += [(f, Samples(mesh.points[at].mean(axis=1), temperature[at].mean(axis=1))) for f, at in places]
    return uses


class Bodies:
    """The `Equations` of a stepper. A state's temperatures are the solid's nodes, and then each duct's.

    Its heat is what those nodes store, and then a ledger of all that has come from outside, in the order of `terms`.
    The scheme integrates the ledger just as it does the nodes, so the two balance unless heat really leaks.
    """

    def __init__(
        self,
        problem: Conduction | None,
        coolants: Coolants,
        settings: Settings,
        end: float,
        looseness: float,
    ) -> None:
        times = sample_times(end)
        self._settings, self._looseness = settings, looseness
        self._system = system = None if problem is None else discretise(problem, times)
        self._network = network = Network(system, coolants, DuctStepper, coolant_tolerance(settings), times)
        self._own = [name for name in network.touching if name not in network.circuits.members]
        ducts = {name: network.ducts[name].start() for name in coolants if name in network.ducts}
        solid, parts, self.terms = None, list[Part](), list[str]()
        if system is not None:
            self._storage = Storage(system.problem)
            self._solver, self._limits = StepSolver(system, self._storage), ExplicitLimits()
            self._robins = Recent[tuple[Matrix, Matrix]](len(system.free))
            solid = SolidSolution(system, initial := self._storage.initial_temperature(), 0 * initial)
            parts.append(Part(slice(0, len(initial)), self._storage(initial)[1], system.free))
            self.terms += [
                *(f"boundaries.{name}" for name in system.claims),
                *(f"regions.{name}" for name in system.sources),
            ]
            for name, wall in self._by_coolant(np.empty(0) if network.walls is None else initial @ network.walls):
                if name in network.passages:
                    network.feed(name)
                    network.passages[name].heat(wall)
        passages = {name: network.passages[name].solution() for name in coolants if name in network.passages}
        self.terms += [f"channels.{name}" for name in network.ducts for _ in ducts[name].outside_heat]
        self.terms += [f"passages.{name}" for name in network.passages]
        self.terms += ["coolant"] * len(self._own)
        self._cuts = [0 if system is None else len(system.free)]
        for duct in self._network.ducts.values():
            self._cuts.append(self._cuts[-1] + len(duct.capacities))
            parts.append(Part(slice(*self._cuts[-2:]), duct.capacities))

        nothing = np.zeros(self._cuts[-1] + len(self.terms))
        self.first = _state(0.0, nothing, nothing, Conjugate(solid, ducts, passages, None), network)
        noise = settings.tolerance if self._network.touching else 0.0
        self.yardstick = Yardstick(parts, self.first, noise, not self._own and not self._is_driven())

    def _by_coolant(self, on_faces: Floats) -> list[tuple[str, Floats]]:
        touching = self._network.touching
        ends = np.cumsum([len(coolant.faces) for coolant in touching.values()], dtype=int)
        return list(zip(touching, np.split(on_faces, ends)[:-1], strict=True))

    def _is_driven(self) -> bool:
        walls = [wall for duct in self._network.ducts.values() for wall in duct.duct.walls.values()]
        problem = None if self._system is None else self._system.problem
        fluxes = [] if problem is None else [*problem.sources.values(), *(b.flux for b in problem.boundaries.values())]
        return not all(map(is_zero, fluxes)) or any(wall.is_loaded for wall in walls)

    @property
    def factorisations(self) -> int:
        return 0 if self._system is None else self._solver.factorisations

    def data(self) -> list[tuple[Field, Samples]]:
        return data_in_use(self._network, self.first.detail.solid)

    def implicit(
        self, time: float, base: Floats, tau: float, guess: Floats, last: State[Conjugate]
    ) -> State[Conjugate]:
        return self._solve(time, base, tau, guess, last, None)

    def explicit(self, last: State[Conjugate], since: float, time: float, step: float) -> State[Conjugate]:
        """Only the solid is explicit. The coolant's own limit would be far shorter, so it takes an implicit step."""
        solid, base = last.detail.solid, last.heat.copy()
        if solid is None or self._system is None:
            return self._solve(time, base, step, last.temperature, last, None)
        before = SolidSolution(self._system.at(since), solid.temperature, solid.wall_heat)
        base[: self._cuts[0]] += step * before.system.heat_in(solid.temperature)
        return self._solve(time, base, step, last.temperature, last, before)

    def _solve(
        self, time: float, base: Floats, tau: float, guess: Floats, last: State[Conjugate], before: SolidSolution | None
    ) -> State[Conjugate]:
        """`before` is the solid whose heat flows an explicit step has taken."""
        bases, guesses = np.split(base, self._cuts), np.split(guess, self._cuts)
        span = self._looseness * self.yardstick.span
        for k, duct in enumerate(self._network.ducts.values(), 1):
            duct.begin(time, bases[k], tau, guesses[k], min(_COOLANT_SHARE * span, self._settings.tolerance / 10))
        for passage in self._network.passages.values():
            passage.read_data(time)
        solid, history, stored, flows = None, None, list[Floats](), list[float]()
        if self._system is not None:
            tolerance = min(_ITERATION_SHARE * span + 1e-10, 1e-2 * self._settings.tolerance)
            step = Step(time, self._system.at(time), bases[0], tau, tolerance, before is not None)
            temperature, wall_heat, history = self._solve_solid(step, guesses[0], last.temperature[: self._cuts[0]])
            stored = [self._storage(temperature)[0]]
            storing = (stored[0] - (base if before is None else last.heat)[: self._cuts[0]]) / tau
            solid = booked = SolidSolution(step.system, temperature, wall_heat, storing)
            if before is not None:
                booked = SolidSolution(before.system, before.temperature, wall_heat, storing)
            flows += [*booked.boundary_heat.values(), *booked.source_heat.values()]
        ducts, passages = self._network.solutions()
        for name, duct in self._network.ducts.items():
            stored.append(duct.stored(ducts[name].node_temperature.ravel()))
            flows += ducts[name].outside_heat
        flows += [-passages[name].enthalpy_rise for name in self._network.passages]
        if history is not None:
            flows += [-heat.sum() for name, heat in self._by_coolant(history.heat) if name in self._own]
        heat = np.concatenate([*stored, bases[-1] + tau * np.array(flows)])
        return _state(time, heat, (heat - base) / tau, Conjugate(solid, ducts, passages, history), self._network)

    def _solve_solid(self, step: Step, guess: Floats, last: Floats) -> tuple[Floats, Floats, Exchange | None]:
        """The temperatures, the heat that coolants give each node, and the loop's history."""
        if (walls := self._network.walls) is None:
            self._solver.begin(step, guess, last)
            return self._solver.solve(), np.zeros(len(guess)), None
        solid = _SolidInStep(self._solver, step, guess, last, walls, self._robins)
        try:
            history = exchange(solid, list(self._network.touching.values()), self._settings)
        except ConvergenceError as error:
            raise type(error)(f"at t = {step.time:.6g} s, {error}", error.residuals, error.unit) from None
        return solid.temperature, -(walls @ history.heat), history

    def explicit_limits(self, last: State[Conjugate], since: float, step: float) -> tuple[float, float]:
        if self._system is None:
            return np.inf, np.inf
        temperature = last.temperature[: self._cuts[0]]
        return self._limits(self._system.at(since), temperature, self._storage(temperature)[1], step)

    def carry(self, error: Floats, step: float) -> Floats:
        """Only the solid's error is followed, unless the ducts stand alone."""
        solid, *parts, _ = np.split(error, self._cuts)
        if self._system is not None:
            return np.pad(self._solver.carry(solid, step), (0, len(error) - len(solid)))
        return np.concatenate(
            [duct.carry(part) for part, duct in zip(parts, self._network.ducts.values(), strict=True)]
        )

    @cached_property
    def amplifies(self) -> bool:
        return self._system is not None and any(term.amplifies for term in self._system.loads)

    def check(self, state: State[Conjugate], is_output: bool) -> None:
        self._network.check(state.detail.coolants)
        if self._system is not None and is_output:
            self._storage.check(state.temperature[: self._cuts[0]])


class _SolidInStep:
    """One step of the solid as a `Solid`."""

    def __init__(
        self,
        solver: StepSolver,
        step: Step,
        guess: Floats,
        last: Floats,
        walls: Matrix,
        robins: Recent[tuple[Matrix, Matrix]],
    ) -> None:
        self._solver, self._step, self._walls, self._robins = solver, step, walls, robins
        self.temperature, self._last = guess, last

    def respond(self, conductance: Matrix | None, start: Floats) -> Callable[[Floats, Floats], Floats]:
        """Any conductance leads to the same answer, so the first for each length of step serves for all like it."""
        kept, walls = self._robins.get(self._step.tau), self._walls
        if conductance is not None and (kept is None or conductance.sum() > 2 * kept[0].sum()):
            made = conductance, (walls @ conductance @ walls.T).tocsr()
            kept = self._robins.keep(self._step.tau, made) if kept is None else made
        conductance, robin = kept or (None, None)
        self._solver.begin(self._step, self.temperature, self._last, robin)
        return wall_response(self._solve, walls, conductance)

    def _solve(self, load: Floats) -> Floats:
        self.temperature = self._solver.solve(load)
        return self.temperature


def _state(
    time: float, heat: Floats, rate: Floats, found: Conjugate, network: Network[DuctStepper]
) -> State[Conjugate]:
    solids, ducts = [] if found.solid is None else [found.solid], [found.ducts[name] for name in network.ducts]
    temperatures = [*(solid.temperature for solid in solids), *(duct.node_temperature.ravel() for duct in ducts)]
    named = [
        *(t for solid in solids for t in solid.system.named_temperatures),
        *(duct.inlet_temperature for duct in ducts),
        *(float(passage.temperatures[0]) for passage in found.passages.values()),
    ]
    return State(time, np.concatenate(temperatures), heat, rate, named, found)
