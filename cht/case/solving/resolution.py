"""The mesh, the grids and the time steps that a run chose, so that others can be held to them."""

from dataclasses import dataclass, replace

import numpy as np

from cht.case.preparing.setup import Setup
from cht.case.solving.solution import Solution
from cht.coupling import Timing
from cht.fluid import Duct
from cht.geometry import Section
from cht.mesh import relax
from cht.mesh.relax import Relaxation
from cht.mesh.subdivide import subdivide
from cht.stepping.schemes import ORDERS

_GRID = ("cells", "refine", "wall_cell", "leading_cell", "rib_fineness")


@dataclass(frozen=True, eq=False)
class Resolution:
    """A run that chooses these for itself jumps a little whenever its choice changes, which spoils a derivative.

    `meshing` is of `section`. Of `ducts` only the grids count, and of `timing` only the steps.
    """

    section: Section | None
    meshing: Relaxation | None
    ducts: dict[str, Duct]
    timing: Timing | None

    @classmethod
    def of(cls, solution: Solution) -> "Resolution":
        timing = solution.setup.timing
        # Outputs and jumps cut even a given step short. Chosen explicit steps must follow the stability limit instead.
        if timing is not None and solution.history is not None and (timing.step or timing.scheme != "explicit"):
            timing = replace(timing, plan=solution.history.times)
        # A developing flow has a coarser grid than its heat, which `cells` would override.
        ducts = {
            name: solved.duct if solved.developing else replace(solved.duct, cells=solved.grid.cells)
            for name, solved in solution.ducts.items()
        }
        return cls(solution.setup.section, solution.meshing, ducts, timing)

    def ducts_for(self, setup: Setup) -> dict[str, Duct]:
        return {
            name: replace(duct, **{key: getattr(self.ducts[name], key) for key in _GRID})
            for name, duct in setup.ducts.items()
        }

    def timing_for(self, setup: Setup) -> Timing | None:
        if setup.timing is None or self.timing is None or self.timing.plan is None:
            return setup.timing
        plan = np.multiply(self.timing.plan, setup.timing.end / self.timing.end).tolist()
        return replace(setup.timing, step=self.timing.step, plan=plan)

    def with_cells(self, cells: dict[str, tuple[int, int]]) -> "Resolution":
        return replace(self, ducts={name: replace(duct, cells=cells[name]) for name, duct in self.ducts.items()})

    def halved(self) -> "Resolution":
        """Each edge, cell and step cut in two. A first-order step is cut in four, so that its error falls as fast."""
        meshing, timing = self.meshing, self.timing
        if meshing is not None and self.section is not None:
            meshing = relax(subdivide(meshing.mesh, self.section), iterations=0)
        if timing is not None and timing.plan is not None:
            parts, count = 4 // ORDERS[timing.scheme], len(timing.plan) - 1
            plan = np.interp(np.arange(parts * count + 1) / parts, np.arange(count + 1), timing.plan).tolist()
            timing = replace(timing, step=timing.step and timing.step / parts, plan=plan)
        ducts = {
            name: replace(duct, cells=(2 * duct.cells[0], 2 * duct.cells[1])) if duct.cells else duct
            for name, duct in self.ducts.items()
        }
        return Resolution(self.section, meshing, ducts, timing)
