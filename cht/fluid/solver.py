"""Solve a duct, alone or many times over as a solid changes its wall temperatures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cht.arrays import Floats, midpoints, norm
from cht.errors import ConvergenceError, InputError, blame
from cht.fluid.duct import Duct, Spans
from cht.fluid.equations import DuctEquations
from cht.fluid.marching import marching
from cht.fluid.schemes import SCHEMES
from cht.fluid.solution import DuctSolution
from cht.fluid.supply import Supply
from cht.linalg import Anderson, Matrix, assemble, diagonal, lu, restrict
from cht.properties.phase import Phase
from cht.values import Field, Samples

_MOST_ITERATIONS, _MOST_RENEWALS, _MOST_FLOWS = 400, 100, 60
_FEWEST_ACROSS, _MARCHES_FOR_EACH_ROW = 64, 0.3
"""A factorisation costs more the wider the grid is, and a march through a narrow one is all overhead."""
_FLOW_REDUCTION = 0.03
_STALE_TEMPERATURE, _STALE_PROPERTIES = 0.02, 0.2
"""The factorisation is renewed once a wall law's temperature, or a property, has moved by this share of itself."""


class DuctSolver:
    """Takes the temperatures of the wall faces that a solid wets, and returns the heat through them.

    The linear part of the scheme is factorised once. The limiter, wall loads that are not linear and properties that
    vary converge by deferred correction, to `tolerance` in K; for the last two, the factorisation is renewed as they
    move. This class is a `cht.coupling.Coolant`. `times` are those at which to look over data that vary in time. A duct
    that is fed needs a first guess at its `supply`.
    """

    most_to_factorise: float = 60_000
    """With more nodes than this, marching down the duct is quicker."""

    def __init__(
        self,
        duct: Duct,
        wetted: Spans | None = None,
        tolerance: float = 1e-7,
        name: str = "duct",
        times: Sequence[float] = (0.0,),
        supply: Supply | None = None,
    ) -> None:
        self.duct, self._tolerance, self._name = duct, tolerance, name
        self._equations = equations = DuctEquations(duct, wetted or {}, name, times, supply)
        self.grid, self._datum, self._wetted = equations.grid, equations.phase.datum, equations.wetted
        self.faces = np.concatenate([wall.ends[wall.wetted] for wall in equations.walls.values()])
        self._free = np.flatnonzero(~equations.held)
        self._rise = equations.hold(np.zeros(len(equations.held)))
        is_plain = duct.flow != "developing" and SCHEMES[duct.scheme].is_bounded
        is_large = len(self._free) > self.most_to_factorise and self.grid.cells[1] >= _FEWEST_ACROSS
        self._marches = is_plain and is_large
        self._factorise()

    def feed(self, supply: Supply) -> None:
        self._equations.read_inlet(supply)
        self._rise = self._equations.hold(self._rise)

    @property
    def phase(self) -> Phase:
        return self._equations.phase

    @property
    def outflow(self) -> Supply:
        """At the last wall temperatures."""
        return self._equations.outflow(self._rise)

    @property
    def data(self) -> list[tuple[Field, Samples]]:
        return self._equations.data

    def _heat_in(self, rise: Floats) -> Floats:
        return self._equations.heat_in(rise)

    def _drain(self) -> Floats:
        return self._equations.drain(self._rise)

    def _factorise(self) -> None:
        self._matrix, self._factorised_at = self._equations.matrix(self._rise), self._rise.copy()
        matrix = self._matrix + diagonal(self._drain())
        if self._marches:
            self._solve = marching(matrix, self._free, self.grid.shape)
            self._marches_left = _MARCHES_FOR_EACH_ROW * self.grid.cells[1]
        else:
            self._solve = lu(restrict(matrix, self._free), pivot=not SCHEMES[self.duct.scheme].is_bounded)

    def _has_marched_enough(self) -> bool:
        """Count one cycle, and factorise once that would have been the quicker way."""
        if not self._marches:
            return False
        self._marches_left -= 1
        if self._marches_left <= 0:
            self._marches = False
            self._factorise()
        return not self._marches

    def _is_stale(self, scale: float) -> bool:
        equations, then = self._equations, self._factorised_at
        if not equations.has_linear_walls and np.abs(self._rise - then).max() > _STALE_TEMPERATURE * scale:
            return True
        return equations.phase.change(self._datum + then, self._datum + self._rise) > _STALE_PROPERTIES

    def _converge(self, reduction: float = 0.0) -> None:
        """Heat and a developing flow take turns, until the flow's properties are those of the temperatures."""
        changes: list[float] = []
        while len(changes) < _MOST_FLOWS:
            self._converge_heat(reduction)
            least = _FLOW_REDUCTION * changes[0] if changes and reduction else 0.0
            if not (change := self._equations.renew_flow(self._rise, least)):
                return
            if change > _STALE_PROPERTIES:
                self._factorise()
            changes.append(change)
        raise ConvergenceError(
            f"{self._name}: the flow and the temperatures did not settle on each other. Look for steep changes of "
            "density or viscosity with T, or use a developed `flow`.",
            changes,
            "shares of the density or the viscosity",
        )

    def _converge_heat(self, reduction: float) -> None:
        phase, free = self._equations.phase, self._free
        depth, damping, renewed = 5 if phase.is_constant else 20, 1.0, 0
        mixer, sizes = Anderson(depth), list[float]()
        for iteration in range(1, _MOST_ITERATIONS + 1):
            step = self._solve(self._heat_in(self._rise)[free])
            sizes.append(float(np.abs(step).max()))
            if sizes[-1] <= max(self._tolerance, reduction * sizes[0], 1e-11 * float(np.abs(self._rise).max())):
                self._rise[free] += step
                return
            if not np.isfinite(sizes[-1]):
                break
            scale = self._datum + float(self._rise.max())
            # A steep wall law, such as a fourth power, sends the first Newton step far past the answer.
            if sizes[-1] > scale and not (phase.is_constant and self._equations.has_linear_walls):
                step *= scale / sizes[-1]
            self._rise[free] = mixer.step(self._rise[free], damping * phase.shortened(self._rise[free], step))
            if self._has_marched_enough():
                mixer = Anderson(depth)
            if iteration < _MOST_RENEWALS and self._is_stale(scale):
                # Where heating makes a flow turbulent, and turbulence cools it, whole steps swing to and fro.
                if renewed and sizes[-1] > 0.7 * sizes[renewed - 1]:
                    damping = max(0.7 * damping, 0.25)
                self._factorise()
                mixer, renewed = Anderson(depth), iteration
        # A property that falls to nothing on the way to a wall's temperature leaves no answer to converge on.
        held = self._datum + self._rise[self._equations.held]
        self._equations.phase.check(np.array([self._datum]), held, self._name)
        raise ConvergenceError(
            f"{self._name}: the coolant's iteration did not converge; its last step was {sizes[-1]:.3g} K. "
            "Try other `cells`, and look for jumps in properties and wall values that depend on T.",
            sizes,
        )

    def initial_temperature(self) -> Floats:
        return np.full(len(self._wetted), self._datum)

    def heat(self, wall_temperature: Floats) -> Floats:
        """The heat in W into the coolant through each wetted face, at these face temperatures in K."""
        self._rise[self._wetted] = wall_temperature - self._datum
        # The next call will move the walls again, so a fixed gain in accuracy on each is enough.
        self._converge(reduction=1e-3)
        return np.asarray(-self._heat_in(self._rise)[self._wetted])

    def conductance(self) -> Matrix:
        """An estimate, in W/K, of how `heat` changes with the wall temperature.

        Each face has its share of the response to a uniform rise, but no less than conduction across the duct:
        that response dies away downstream, while the response to a local rise does not. Neighbouring faces are
        also linked, as if by a thin layer of still coolant, which is what liquid metals need.
        """
        rise = np.zeros(len(self._rise))
        rise[self._wetted] = 1.0
        rise[self._free] = -self._solve((self._matrix @ rise)[self._free])
        areas = np.concatenate([wall.areas[wall.wetted] for wall in self._equations.walls.values()])
        k, w = float(self._equations.phase.at(self._datum).conductivity), self.duct.width
        local = np.maximum((self._matrix @ rise)[self._wetted], k / w * areas)
        joined = np.flatnonzero((self.faces[1:, 0] == self.faces[:-1, 1]).all(axis=1))
        layer = np.minimum(0.3 * k / midpoints(local / areas), 0.1 * w)
        link = (k * layer * midpoints(areas) / midpoints(norm(self.faces[:, 1] - self.faces[:, 0])) ** 2)[joined]
        pairs = np.stack([joined, joined + 1])
        signs = np.array([[1.0, -1.0], [-1.0, 1.0]])[..., None]
        return diagonal(local) + assemble(pairs[:, None], pairs[None], signs * link, (len(areas),) * 2)

    def solution(self) -> DuctSolution:
        """The converged state at the last wall temperatures."""
        self._converge()
        solved = self._equations.solution(self._rise)
        return solved if solved.developing is None else replace(solved, heat_error=self._heat_error(solved))

    def _heat_error(self, solved: DuctSolution) -> float:
        """One step towards QUICK's answer shows what false diffusion adds to the heat from walls of set temperature."""
        change = np.zeros(len(self._rise))
        change[self._free] = self._solve(self._equations.smearing(self._rise)[self._free])
        walls = np.concatenate([wall.nodes for wall in self._equations.walls.values()])
        passing = sum(float(np.abs(heat).sum()) for heat in solved.surface_heat.values())
        # As in the coupling, heat that a hundredth of a kelvin would drive counts as none.
        idle = 0.01 * float(solved.flow.conductivity.min() * self.grid.volumes.sum()) / self.duct.gap**2
        return abs(float((self._matrix @ change)[walls] @ self._equations.held[walls])) / (passing + idle)


def solve_duct(duct: Duct, *, name: str = "duct") -> DuctSolution:
    """Solve a duct that touches no solid. `name` is for messages."""
    if duct.fed_by is not None:
        raise InputError("a duct that is fed cannot be solved alone. Give it and its feeder to `couple`.", name)
    with blame(name):
        solution = DuctSolver(duct, name=name).solution()
        solution.check(name)
    return solution
