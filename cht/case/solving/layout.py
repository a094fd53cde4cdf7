"""What lies where in a case, which is known before it is solved."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Ints
from cht.case.preparing.setup import Setup
from cht.fluid import DuctSolution, PassageSolution
from cht.fluid.unsolved import UnsolvedDuct
from cht.solid.system import System


@dataclass(frozen=True, eq=False)
class Layout:
    """`system` has the mesh and what each boundary claims of it, and is None for channels alone."""

    setup: Setup
    system: System | None
    ducts: Mapping[str, UnsolvedDuct | DuctSolution]
    passages: Mapping[str, PassageSolution]

    @property
    def coolants(self) -> dict[str, UnsolvedDuct | DuctSolution | PassageSolution]:
        return {**self.ducts, **self.passages}

    def wetted(self, coolant: str) -> Ints:
        """The edges that a passage or a channel cools, as places in `mesh.surface`."""
        if self.system is None:
            return np.empty(0, dtype=int)
        mesh, passage = self.system.problem.mesh, self.setup.passages.get(coolant)
        edges = mesh.walls.get(coolant, mesh.surface[:0]) if passage is None else mesh.boundaries[passage.on]
        return np.intersect1d(self.system.unclaimed, mesh.surface_index(edges))

    @cached_property
    def insulated(self) -> Ints:
        """The edges that no boundary and no coolant claims, as places in `mesh.surface`."""
        unclaimed = np.empty(0, dtype=int) if self.system is None else self.system.unclaimed
        return np.setdiff1d(unclaimed, np.concatenate([unclaimed[:0], *map(self.wetted, self.coolants)]))
