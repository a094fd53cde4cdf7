"""Hand a developing flow to the grid that carries the heat, and solve it again as the coolant's properties change."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cht.arrays import Floats, bilinear, midpoints
from cht.errors import ConvergenceError, InputError
from cht.flow import FlowField
from cht.flow.field import nearest_open
from cht.flow.solver import FlowSolver
from cht.fluid.duct import Duct
from cht.fluid.duct_flow import DuctFlow, flow_problem, origin, solve_once, with_fluid
from cht.fluid.flow import Flow
from cht.fluid.grid import Grid
from cht.fluid.profile import reynolds_number
from cht.properties.phase import Phase
from cht.properties.pipes import TURBULENT_REYNOLDS

_MOST_REYNOLDS = 10_000
"""A smooth duct with a very quiet inlet can stay laminar well past transition. One with ribs cannot."""
_SAME_FLUID = 1e-4
"""The flow stands until a density, a viscosity or the mass flow has moved by this share of itself."""


def refuse_turbulence(duct: Duct, mass_flow: float, phase: Phase, name: str) -> None:
    reynolds, has_ribs = float(reynolds_number(duct, mass_flow, phase.at(phase.datum).viscosity)), duct.ribs is not None
    is_guess = duct.fed_by is not None and not phase.is_constant
    if reynolds > (most := TURBULENT_REYNOLDS if has_ribs else _MOST_REYNOLDS):
        raise InputError(
            f"at Re = {reynolds:,.0f}{', before its feeder warms it,' * is_guess} the flow is turbulent, and a "
            f"{'ribbed' if has_ribs else 'developing'} flow is solved only as steady and laminar, up to "
            f"Re = {most:,}. Lower the flow, or "
            + ("remove the ribs. A passage takes an `enhancement` for them." if has_ribs else "use 'auto'."),
            f"{name}.{'ribs' if has_ribs else 'flow'}",
        )


class DevelopingFlow:
    """Gives the `Flow` on one grid. It is that of the coolant as it enters, until it is told to `renew` it."""

    def __init__(self, grid: Grid, phase: Phase, mass_flow: float, name: str) -> None:
        self._grid, self._phase, self._name, duct = grid, phase, name, grid.duct
        state = phase.at(phase.datum)
        problem = flow_problem(duct, mass_flow, float(state.density), float(state.viscosity))
        self._cold = DuctFlow.of(duct, self._named(lambda: solve_once(problem, duct.solver)))
        self._solver: FlowSolver | None = None
        self._take(self._cold, mass_flow, np.full(grid.shape, phase.datum))

    def _named(self, solve: Callable[[], FlowField]) -> FlowField:
        try:
            return solve()
        except ConvergenceError as error:
            raise ConvergenceError(f"{self._name}: {error}", error.residuals, error.unit) from None

    def _take(self, solved: DuctFlow, mass_flow: float, temperature: Floats) -> None:
        grid = self._grid
        self._temperature = temperature
        stream, centres = solved.stream_function(grid.along, grid.across), midpoints(grid.along)
        along, across = np.diff(stream, axis=1), -np.diff(stream, axis=0)
        is_open = np.pad(grid.is_open, ((1, 1), (0, 0)), constant_values=True)
        along *= is_open[:-1] & is_open[1:]
        across *= np.pad(grid.is_open[:, :-1] & grid.is_open[:, 1:], ((0, 0), (1, 1)))
        shear = np.column_stack([solved.shear(side, centres) for side in ("right", "left")])
        pressure = solved.mean_pressure(grid.along)
        self._flow = Flow(mass_flow, along, across, np.empty(0), pressure, shear, solved=solved)

    def __call__(self, mass_flow: float, inlet: Floats, temperature: Floats) -> Flow:
        flow, scale = self._flow, mass_flow / self._flow.mass_flow
        conductivity = self._phase.at(temperature).conductivity[..., None] * np.ones(2)
        return replace(
            flow, mass_flow=mass_flow, along=scale * flow.along, across=scale * flow.across, conductivity=conductivity
        )

    def renew(self, mass_flow: float, inlet: Floats, temperature: Floats, least: float) -> float:
        """Solve for the coolant as it now is, if that has changed by more than `least`. Gives the change, or else 0."""
        grid, phase = self._grid, self._phase
        framed = np.pad(temperature[nearest_open(grid.is_open)], 1, mode="edge")
        framed[0, 1:-1] = inlet
        now, then = phase.at(framed), phase.at(self._temperature)
        ratios = now.density / then.density, now.viscosity / then.viscosity, mass_flow / self._flow.mass_flow
        if (change := max(float(np.abs(np.log(ratio)).max()) for ratio in ratios)) <= max(least, _SAME_FLUID):
            return 0.0
        (along, across), (x, y), cold = grid.nodes, origin(grid.duct), self._cold.field

        def field(values: Floats) -> Callable[[Floats, Floats], Floats]:
            return lambda at_x, at_y: bilinear((along + x, across + y), values, (at_x, at_y))

        problem = with_fluid(cold.problem, mass_flow, field(now.density), field(now.viscosity))
        solver = self._solver = self._solver or FlowSolver(problem, grid.duct.solver, cold)
        self._take(replace(self._cold, field=self._named(lambda: solver.solve(problem))), mass_flow, framed)
        return change
