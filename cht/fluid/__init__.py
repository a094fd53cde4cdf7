"""Convection and diffusion of heat in a coolant, by finite volumes on a structured grid."""

from cht.conditions import Condition, Convection
from cht.fluid.duct import Duct
from cht.fluid.solution import DuctSolution, WallProfile
from cht.fluid.solver import DuctSolver, solve_duct

__all__ = ["Condition", "Convection", "Duct", "DuctSolution", "DuctSolver", "WallProfile", "solve_duct"]
