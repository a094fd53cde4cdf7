"""How a steady solution answers a small change in the solid's loads, by back-substitutions alone."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cht.arrays import Floats
from cht.coupling.checked import CheckedCoolant
from cht.coupling.conjugate import Conjugate, coolant_tolerance, wall_response
from cht.coupling.loop import Settings, exchange
from cht.coupling.network import Coolants, Network
from cht.coupling.protocols import Coolant
from cht.fluid.solver import DuctSolver
from cht.linalg import Matrix, cholesky, diagonal, lu, restrict
from cht.solid import SolidSolution

_NUDGE = 0.3
"""In K. A change this small is linear to the coolants, and yet far above their tolerance."""
_SETTINGS = Settings(tolerance=1e-5)


class _Tangent:
    """The solid's equations, linearised about a solution, as a `Solid`. `extra` is a load on its nodes, in W."""

    def __init__(self, solid: SolidSolution, walls: Matrix | None) -> None:
        system, self._start, self._walls = solid.system, solid.temperature, walls
        self._free, self._heat_in = np.flatnonzero(system.free), system.heat_in(self._start)
        self._factorise = cholesky if system.is_linear else lu
        self._matrix = system.matrix(self._start) if system.is_linear else system.tangent(self._start, False)
        self._grip: float | None = None
        self.extra: Floats = np.zeros(len(self._start))
        self.temperature = self._start
        if walls is None:
            self._prepare(diagonal(0 * self._start))

    def _prepare(self, robin: Matrix) -> None:
        self._robin, self._solve = robin, self._factorise(restrict(self._matrix + robin, self._free))

    def change(self, load: Floats) -> Floats:
        change = np.zeros(len(load))
        change[self._free] = self._solve(load[self._free])
        return change

    def respond(self, conductance: Matrix | None, start: Floats) -> Callable[[Floats, Floats], Floats]:
        assert self._walls is not None
        assert conductance is not None
        if (grip := float(conductance.sum())) != self._grip:
            self._grip = grip
            self._prepare((self._walls @ conductance @ self._walls.T).tocsr())
        return wall_response(self._with_load, self._walls, conductance)

    def _with_load(self, load: Floats) -> Floats:
        self.temperature = self._start + self.change(self._heat_in + self.extra + load - self._robin @ self._start)
        return self.temperature


class _Resumed:
    """A coolant whose every loop starts at the known answer, with one conductance, so the solid factorises once."""

    def __init__(self, coolant: Coolant, wall_temperature: Floats) -> None:
        self.faces, self.heat, self._wall = coolant.faces, coolant.heat, wall_temperature
        coolant.heat(wall_temperature)
        self._conductance = CheckedCoolant(coolant).conductance()

    def initial_temperature(self) -> Floats:
        return self._wall

    def conductance(self) -> Matrix:
        return self._conductance


class Linearised:
    """Derivatives of what `read` takes from a solution. `coolants` are those that it was solved with."""

    def __init__(self, found: Conjugate, coolants: Coolants, read: Callable[[Conjugate], Floats]) -> None:
        assert found.solid is not None
        self._found, self._solid, self._read = found, found.solid, read
        self._network = network = Network(found.solid.system, coolants, DuctSolver, coolant_tolerance(_SETTINGS))
        self._tangent = _Tangent(found.solid, network.walls)
        self._coolants: list[Coolant] = []
        if network.walls is not None:
            ends = np.cumsum([len(coolant.faces) for coolant in network.touching.values()])
            walls = np.split(network.walls.T @ found.solid.temperature, ends[:-1])
            self._coolants = [_Resumed(*pair) for pair in zip(network.touching.values(), walls, strict=True)]
        self._unloaded = self._readings(0 * found.solid.temperature)

    def _readings(self, load: Floats) -> Floats:
        if not self._coolants:
            temperature = self._solid.temperature + self._tangent.change(load)
            return self._read(replace(self._found, solid=replace(self._solid, temperature=temperature)))
        self._tangent.extra = load
        history = exchange(self._tangent, self._coolants, _SETTINGS)
        solid = replace(self._solid, temperature=self._tangent.temperature)
        return self._read(Conjugate(solid, *self._network.solutions(), history))

    def __call__(self, load: Floats) -> Floats:
        """The change in the readings for this change in the heat into each node, in W, to first order."""
        if (size := float(np.abs(self._tangent.change(load)).max()) / _NUDGE) == 0:
            return 0 * self._unloaded
        return np.asarray((self._readings(load / size) - self._unloaded) * size)
