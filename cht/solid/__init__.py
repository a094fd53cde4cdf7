"""Heat conduction by Galerkin finite elements on linear triangles."""

from cht.conditions import Convection, Film, Radiation
from cht.solid.problem import Boundary, Conduction, Contact
from cht.solid.solution import SolidSolution
from cht.solid.solver import solve_conduction

__all__ = [
    "Boundary",
    "Conduction",
    "Contact",
    "Convection",
    "Film",
    "Radiation",
    "SolidSolution",
    "solve_conduction",
]
