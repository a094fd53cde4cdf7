"""A solved case."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Ints
from cht.case.estimates import Estimate, solid_estimate
from cht.case.points import temperature_at
from cht.case.setup import Setup
from cht.coupling import Exchange
from cht.fluid import DuctSolution
from cht.mesh import Relaxation
from cht.solid import SolidSolution


@dataclass(frozen=True, eq=False)
class Solution:
    """`meshing` and `solid` are None for channels alone, and `exchange` is None if nothing is coupled."""

    setup: Setup
    meshing: Relaxation | None
    solid: SolidSolution | None
    channels: dict[str, DuctSolution]
    exchange: Exchange | None

    def temperature_at(self, points: Floats) -> Floats:
        return temperature_at(self.solid, self.channels, points)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest temperature in solid and coolant."""
        fields = [channel.node_temperature[1:-1] for channel in self.channels.values()]
        fields += [] if self.solid is None else [self.solid.temperature]
        return min(float(field.min()) for field in fields), max(float(field.max()) for field in fields)

    @property
    def span(self) -> float:
        """From the coldest to the hottest temperature that the case names or reaches."""
        named = [channel.inlet_temperature for channel in self.channels.values()]
        named += [] if self.solid is None else self.solid.system.named_temperatures
        return max(float(np.ptp([*self.limits, *named])), 1e-3)

    @cached_property
    def mesh_estimate(self) -> Estimate:
        assert self.solid is not None
        assert self.setup.section is not None
        return solid_estimate(self.solid, self.setup.section, self.span)

    @cached_property
    def insulated(self) -> Ints:
        """The surface edges that no boundary and no channel claims, as places in `mesh.surface`."""
        if self.solid is None:
            return np.empty(0, dtype=int)
        mesh = self.solid.mesh
        wetted = np.concatenate([mesh.surface[:0], *mesh.walls.values()])
        return np.setdiff1d(self.solid.system.unclaimed, mesh.surface_index(wetted))

    @cached_property
    def heat_balance(self) -> float:
        """The sum of all heat terms over the largest. Heat between solid and coolant is no term, so a leak shows."""
        terms: list[float] = []
        gross = 0.0
        if self.solid is not None:
            terms += [*self.solid.boundary_heat.values(), *self.solid.source_heat.values()]
            gross = sum(float(np.abs(heat).sum()) for heat in self.solid.edge_heat.values())
            gross += 1e-3 * float(self.solid.system.diffusion.conductivity(self.solid.temperature).max())
        for channel in self.channels.values():
            dry = [heat[~channel.wetted[side]] for side, heat in channel.face_heat.items()]
            terms += [*(float(heat.sum()) for heat in dry), channel.inlet_heat, -channel.enthalpy_rise]
            gross += sum(float(np.abs(heat).sum()) for heat in dry) + 1e-3 * channel.duct.fluid.conductivity
        # Where heat enters and leaves by one boundary, or none flows, every term is itself round-off.
        largest = max(map(abs, terms))
        return abs(sum(terms)) / (largest if largest > 1e-3 * gross else gross)
