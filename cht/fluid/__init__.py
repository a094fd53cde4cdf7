"""Coolants: ducts in the plane, by finite volumes on a structured grid, and passages through it, by correlations."""

from cht.conditions import Condition, Convection
from cht.fluid.duct import Duct
from cht.fluid.passage import Passage, PassageSolution
from cht.fluid.ribs import Ribs
from cht.fluid.solution import DuctSolution
from cht.fluid.solver import solve_duct

__all__ = [
    "Condition",
    "Convection",
    "Duct",
    "DuctSolution",
    "Passage",
    "PassageSolution",
    "Ribs",
    "solve_duct",
]
