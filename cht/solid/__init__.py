"""Heat conduction by Galerkin finite elements on linear triangles."""

from cht.conditions import Convection
from cht.solid.problem import Boundary, Conduction
from cht.solid.solution import SolidSolution
from cht.solid.solver import SolidSolver, solve_conduction

__all__ = ["Boundary", "Conduction", "Convection", "SolidSolution", "SolidSolver", "solve_conduction"]
