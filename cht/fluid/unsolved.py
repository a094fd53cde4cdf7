"""What is known of a duct before it is solved."""

import numpy as np

from cht.arrays import Mask
from cht.fluid.duct import Side
from cht.fluid.profile import reynolds_number
from cht.fluid.solver import DuctSolver
from cht.fluid.supply import Supply


class UnsolvedDuct(DuctSolver):
    """A duct whose data are checked and whose grid is made, and no more. Its coolant leaves as it enters."""

    def _factorise(self) -> None:
        pass

    @property
    def mass_flow(self) -> float:
        return self._equations.mass_flow

    @property
    def wetted(self) -> dict[Side, Mask]:
        return self._equations.wetted_columns

    @property
    def reynolds(self) -> float:
        return float(reynolds_number(self.duct, self.mass_flow, self.phase.at(self._datum).viscosity))

    @property
    def mach(self) -> float | None:
        if (sound := self.phase.sound) is None:
            return None
        narrowest = self.duct.area(np.array([0, self.duct.length])).min()
        velocity = self.mass_flow / (self.phase.at(self._datum).density * narrowest)
        return float((velocity / sound(np.array([self._datum])))[0])

    @property
    def outflow(self) -> Supply:
        return Supply(self._datum, self.mass_flow)

    def refuse_bad_start(self, is_transient: bool, key: str) -> None:
        """Read the initial temperature and the walls' loads as the first iteration would, and judge the supply."""
        self._equations.wall_loads(self._equations.initial_rise() if is_transient else self._rise)
        self.phase.check(supply := np.array([self._datum]), supply, key)
