"""Couple the finite-element solid to ducts and passages, or to coolants of the user's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cht.arrays import Floats
from cht.coupling.loop import Exchange, Progress, Settings, exchange
from cht.coupling.network import Coolants, Network
from cht.errors import InputError
from cht.fluid import DuctSolution, PassageSolution
from cht.fluid.solver import DuctSolver
from cht.linalg import Matrix
from cht.solid import Conduction, SolidSolution
from cht.solid.solver import SolidSolver
from cht.solid.system import ROOM_TEMPERATURE, System, discretise

_INNER_SHARE = 1e-3
"""Each side's own iterations converge to this share of the loop's tolerance, so that the loop sees no noise."""


@dataclass(frozen=True, eq=False)
class Conjugate:
    """The solid if there is one, each coolant by name, and the loop's history if any coolant touches the solid."""

    solid: SolidSolution | None
    ducts: dict[str, DuctSolution]
    passages: dict[str, PassageSolution]
    exchange: Exchange | None

    @property
    def coolants(self) -> dict[str, DuctSolution | PassageSolution]:
        return {**self.ducts, **self.passages}


def coolant_tolerance(settings: Settings) -> float:
    return min(_INNER_SHARE * settings.tolerance, 1e-7)


def imbalance(terms: Sequence[float], gross: float) -> float:
    """The size of the sum of these heat terms over the largest; or over the `gross` heat, if that dwarfs them.

    Where heat enters and leaves by one boundary, only moves about inside, or does not flow, each term is round-off.
    """
    largest = max(map(abs, terms))
    return abs(sum(terms)) / (largest if largest > 1e-3 * gross else gross)


class FiniteElementSolid:
    """A conduction system as a `Solid`, seen through the matrix `walls` that `transfer` gives."""

    def __init__(self, system: System, walls: Matrix, tolerance: float = 1e-7) -> None:
        self._system, self._walls, self._tolerance = system, walls, tolerance

    def respond(self, conductance: Matrix | None, start: Floats) -> Callable[[Floats, Floats], Floats]:
        walls = self._walls
        robin = None if conductance is None else (walls @ conductance @ walls.T).tocsr()
        self.solver = SolidSolver(self._system, robin, float(start.mean()), self._tolerance)
        return wall_response(partial(self.solver.solve, is_rough=True), walls, conductance)

    def solution(self, heat: Floats) -> SolidSolution:
        """The last response, in which the solid gave `heat` to the faces."""
        return self.solver.solution(-(self._walls @ heat))


def wall_response(
    solve: Callable[[Floats], Floats], walls: Matrix, conductance: Matrix | None
) -> Callable[[Floats, Floats], Floats]:
    """What `Solid.respond` returns, given the nodal temperatures as a function of the nodal load."""
    faces = walls.T

    def response(heat: Floats, old: Floats) -> Floats:
        load = -heat if conductance is None else conductance @ old - heat
        return np.asarray(faces @ solve(walls @ load))

    return response


def couple(
    problem: Conduction | None, coolants: Coolants, settings: Settings | None = None, progress: Progress | None = None
) -> Conjugate:
    """Solve a solid together with any number of coolants. `problem` is None for ducts alone.

    A `Duct` is coupled wherever its walls lie on surface that no boundary claims, and a `Passage` round its hole.
    Either may be `fed_by` another, by its name here. Any other object must be a `Coolant`.
    """
    settings, system = settings or Settings(), None if problem is None else discretise(problem)
    network = Network(system, coolants, DuctSolver, coolant_tolerance(settings))
    solved, history = None, None
    if system is not None and network.walls is None:
        solver = SolidSolver(system)
        solver.solve()
        solved = solver.solution()
    elif system is not None and network.walls is not None:
        if settings.exchange == "flux":
            refuse_flux_exchange_without_anchor(system, network.walls)
        solid = FiniteElementSolid(system, network.walls, _INNER_SHARE * settings.tolerance)
        history = exchange(solid, list(network.touching.values()), settings, progress)
        solved = solid.solution(history.heat)
    found = Conjugate(solved, *network.solutions(), history)
    network.check(found.coolants)
    return found


def refuse_flux_exchange_without_anchor(system: System, walls: Matrix) -> None:
    warm = np.full(walls.shape[0], max(system.named_temperatures, default=ROOM_TEMPERATURE) + 1)
    anchors = system.load_matrix(warm)
    system.refuse_floating_bodies(anchors + walls @ walls.T)
    try:
        system.refuse_floating_bodies(anchors)
    except InputError as floating:
        raise InputError(
            "only the coolant fixes the temperature of the body near {at}, and 'flux' exchange hides that from it. "
            "Use 'robin'.",
            "coupling.exchange",
            floating.at,
        ) from None
