"""Join a solid to its coolants as a run would, and stop short of solving anything."""

import numpy as np

from cht.coupling.bodies import sample_times
from cht.coupling.conjugate import coolant_tolerance, refuse_flux_exchange_without_anchor
from cht.coupling.loop import Settings
from cht.coupling.network import Coolants, Network
from cht.fluid import PassageSolution
from cht.fluid.solver import UnsolvedDuct
from cht.solid import Conduction
from cht.solid.solver import first_guess
from cht.solid.storage import Storage
from cht.solid.system import discretise


class Rehearsal:
    """`end` is None for a steady problem. In `coolants`, each is at the temperature at which it is supplied."""

    def __init__(self, problem: Conduction | None, coolants: Coolants, settings: Settings, end: float | None) -> None:
        times = [0.0] if end is None else sample_times(end)
        self._settings, self._end = settings, end
        self.system = None if problem is None else discretise(problem, times)
        self._network = network = Network(self.system, coolants, UnsolvedDuct, coolant_tolerance(settings), times)
        passages = {name: solver.solution() for name, solver in network.passages.items()}
        self.coolants: dict[str, UnsolvedDuct | PassageSolution] = {**network.ducts, **passages}

    def refuse_unsolvable(self) -> None:
        """Raise what the solid's solver would before its first step."""
        if (system := self.system) is None:
            return
        if self._end is not None:
            system.heat_in(Storage(system.problem).initial_temperature())
            return
        walls, start = self._network.walls, None
        if walls is not None:
            if self._settings.exchange == "flux":
                refuse_flux_exchange_without_anchor(system, walls)
            start = float(
                np.concatenate([each.initial_temperature() for each in self._network.touching.values()]).mean()
            )
        anchors = system.load_matrix(first_guess(system, start)[0])
        system.refuse_floating_bodies(anchors if walls is None else anchors + walls @ walls.T)
