"""The range of states that a coolant passes through, from inlet to outlet and over a whole run."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from cht.fluid import DuctSolution, PassageSolution

Range = tuple[float, float]


@dataclass(frozen=True)
class Reach:
    """The least and the greatest of each. `fluid` is the temperature wherever properties are taken."""

    wall: Range
    fluid: Range
    reynolds: Range
    prandtl: Range
    mach: Range
    y_plus: Range

    @classmethod
    def of(cls, coolant: DuctSolution | PassageSolution) -> "Reach":
        values: tuple[ArrayLike, ...]
        if isinstance(coolant, PassageSolution):
            state = coolant.phase.at(along := coolant.temperatures)
            values = coolant.wall_temperature, along, coolant.passage.reynolds(coolant.mass_flow, state), state.prandtl
            values += coolant.mach or 0.0, 0.0
        else:
            walls = np.concatenate(
                [coolant.node_temperature.flat[coolant.grid.surfaces[side].nodes] for side in coolant.duct.sides]
            )
            values = walls, coolant.temperature, coolant.local_reynolds, coolant.bulk_state.prandtl
            values += coolant.mach or 0.0, coolant.flow.y_plus
        return cls(*((float(np.min(value)), float(np.max(value))) for value in values))

    def joined(self, other: "Reach") -> "Reach":
        return Reach(*((min(a[0], b[0]), max(a[1], b[1])) for a, b in zip(astuple(self), astuple(other), strict=True)))
