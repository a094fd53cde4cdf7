"""The flow along a whole duct, and one that is developed at each station for the coolant's temperatures there."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, midpoints
from cht.fluid.duct_flow import DuctFlow
from cht.fluid.grid import Grid
from cht.fluid.profile import Layers, Profiles, reynolds_number
from cht.fluid.turbulence import eddy_conductivity
from cht.properties.phase import Phase, State
from cht.properties.pipes import LAMINAR_REYNOLDS, TURBULENT_REYNOLDS


@dataclass(frozen=True, eq=False)
class Flow:
    """Mass flows in kg/s through the faces that cut `along` the duct (nx + 1, ny) and `across` it (nx, ny + 1).

    They are differences of one stream function, so each cell conserves mass to round-off. `conductivity` (nx, ny, 2)
    includes the eddies', in the right and the left half of each cell. `y_plus` is the greatest height of a cell on a
    wall, in wall units, where there is turbulence.

    `pressure` (nx + 1,) is each section's, in Pa above the outlet's. `shear` (nx, 2) is on the right wall and the left.
    A developing flow has more to tell, in `solved`.
    """

    mass_flow: float
    along: Floats
    across: Floats
    conductivity: Floats
    pressure: Floats
    shear: Floats
    y_plus: float = 0.0
    solved: DuctFlow | None = None


class DevelopedFlow:
    """Gives the `Flow` on one grid. Each half of a cell is a layer, and each grid line across the duct a station."""

    def __init__(self, grid: Grid, phase: Phase) -> None:
        self._grid, self._phase, duct = grid, phase, grid.duct
        lines = np.insert(grid.across, np.arange(1, len(grid.across)), midpoints(grid.across))
        self._layers = Layers(duct, lines)
        self._last: Profiles | None = None
        self._stations = grid.along[:1] if phase.is_constant and not duct.is_radial else grid.along
        self._weights: Floats | None = None

    def __call__(self, mass_flow: float, inlet: Floats, temperature: Floats) -> Flow:
        """From the temperatures of the coolant that enters each row (ny,), and of the cells (nx, ny)."""
        grid, duct, (nx, ny) = self._grid, self._grid.duct, self._grid.cells
        at_stations = np.concatenate([inlet[None], midpoints(temperature), temperature[-1:]])[: len(self._stations)]
        state = State(*(np.repeat(value, 2, axis=1) for value in vars(self._phase.at(at_stations)).values()))
        reynolds = self._reynolds(mass_flow, at_stations @ self._bulk_weights(mass_flow))
        profiles = self._profiles(mass_flow, state, reynolds)
        is_near_transition = reynolds.max() > LAMINAR_REYNOLDS / 2 and reynolds.min() < 2 * TURBULENT_REYNOLDS
        if duct.flow == "auto" and not self._phase.is_constant and is_near_transition:
            bulk = self._phase.mixed(at_stations - self._phase.datum, _by_row(profiles))
            profiles = self._profiles(mass_flow, state, self._reynolds(mass_flow, bulk))

        along = np.broadcast_to(mass_flow * _by_row(profiles), (nx + 1, ny))
        across = np.pad(np.cumsum(along[:-1] - along[1:], axis=1)[:, :-1], ((0, 0), (1, 1)))
        conductivity = self._phase.at(temperature).conductivity[..., None] * np.ones(2)
        y_plus = 0.0
        if len(turbulent := np.flatnonzero(profiles.eddy.any(axis=1))):
            eddy = np.broadcast_to(eddy_conductivity(profiles.eddy * state.prandtl), (nx + 1, 2 * ny))
            conductivity *= 1 + midpoints(eddy).reshape(nx, ny, 2)
            per_metre = np.sqrt(profiles.shear * state.density[:, [0, -1]]) / state.viscosity[:, [0, -1]]
            heights = np.diff(grid.across)[[0, -1]] * [side in duct.sides for side in ("right", "left")]
            y_plus = float((per_metre * heights)[turbulent].max())
        # A hot wall thins an oil at once, so the inlet's own gradient holds for next to none of the first cell.
        gradient = np.broadcast_to(profiles.gradient, nx + 1)[np.maximum(np.arange(nx + 1), 1)]
        lost = np.append(0.0, np.cumsum(midpoints(gradient) * np.diff(grid.along)))
        shear = midpoints(np.broadcast_to(profiles.shear, (nx + 1, 2)))
        return Flow(mass_flow, along, across, conductivity, lost[-1] - lost, shear, y_plus)

    def _reynolds(self, mass_flow: float, bulk: Floats) -> Floats:
        return reynolds_number(self._grid.duct, mass_flow, self._phase.at(bulk).viscosity, self._stations)

    def _profiles(self, mass_flow: float, state: State, reynolds: Floats) -> Profiles:
        through_inlet = mass_flow * self._grid.duct.area() / self._grid.duct.area(self._stations)
        self._last = self._layers.solve(through_inlet, state, reynolds, self._last)
        return self._last

    def _bulk_weights(self, mass_flow: float) -> Floats:
        """Those of the flow before it is heated. They tell whether it is near transition, where better are needed."""
        if self._weights is None:
            cold = self._phase.at(np.full((1, len(self._layers.areas)), self._phase.datum))
            reynolds = reynolds_number(self._grid.duct, mass_flow, cold.viscosity[:, 0])
            self._weights = _by_row(self._layers.solve(np.array([mass_flow]), cold, reynolds))[0]
        return self._weights


def _by_row(profiles: Profiles) -> Floats:
    """Each row of cells' share of the mass flow, which is that of its two layers."""
    return profiles.share[:, ::2] + profiles.share[:, 1::2]
