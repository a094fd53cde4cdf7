"""Join a solid to its coolants as a run would, and stop short of solving anything."""

import numpy as np

from cht.coupling.bodies import data_in_use, sample_times
from cht.coupling.conjugate import coolant_tolerance, refuse_flux_exchange_without_anchor
from cht.coupling.loop import Settings
from cht.coupling.network import Coolants, Network
from cht.errors import blame
from cht.fluid.unsolved import UnsolvedDuct
from cht.solid import Conduction, SolidSolution
from cht.solid.solver import first_guess
from cht.solid.storage import Storage
from cht.solid.system import System, discretise
from cht.stepping.schedule import Schedule
from cht.stepping.timing import Timing


class Rehearsal:
    """`timing` is None for a steady problem. Each coolant is at the temperature at which it is supplied.

    `set_flows` names those whose mass flow does not wait on their feeder's outlet temperature.
    """

    def __init__(
        self, problem: Conduction | None, coolants: Coolants, settings: Settings, timing: Timing | None
    ) -> None:
        times = [0.0] if timing is None else sample_times(timing.end)
        self._settings, self._timing = settings, timing
        self.system = None if problem is None else discretise(problem, times)
        self._network = network = Network(self.system, coolants, UnsolvedDuct, coolant_tolerance(settings), times)
        self.ducts = network.ducts
        self.passages = {name: solver.solution() for name, solver in network.passages.items()}
        self.set_flows = set(filter(network.has_set_flow, network.circuits.members))

    def refuse_unsolvable(self) -> None:
        """Raise what a run would before its first step, and of a supply that is outside its fluid's range."""
        for name in self._network.circuits.order:
            with blame(key := self._network.circuits.key(name)):
                if name in self.ducts:
                    self.ducts[name].refuse_bad_start(self._timing is not None, key)
                else:
                    self.passages[name].check(key)
        if self._timing is not None:
            self._look_ahead(self._timing)
        elif self.system is not None:
            self._refuse_floating(self.system)

    def _look_ahead(self, timing: Timing) -> None:
        solid = None
        if self.system is not None:
            self.system.heat_in(initial := Storage(self.system.problem).initial_temperature())
            solid = SolidSolution(self.system, initial, 0 * initial)
        Schedule(data_in_use(self._network, solid), timing)

    def _refuse_floating(self, system: System) -> None:
        walls, start = self._network.walls, None
        if walls is not None:
            if self._settings.exchange == "flux":
                refuse_flux_exchange_without_anchor(system, walls)
            start = float(
                np.concatenate([each.initial_temperature() for each in self._network.touching.values()]).mean()
            )
        anchors = system.load_matrix(first_guess(system, start)[0])
        system.refuse_floating_bodies(anchors if walls is None else anchors + walls @ walls.T)
