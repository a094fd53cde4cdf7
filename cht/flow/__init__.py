"""Steady laminar flow on a staggered grid, in the plane or round an axis. It knows nothing of heat."""

from cht.flow.field import FlowField
from cht.flow.problem import FlowProblem, Inlet, Outlet, Symmetry, Wall
from cht.flow.solver import FlowSettings, solve_flow
from cht.flow.stability import amplification

__all__ = [
    "FlowField",
    "FlowProblem",
    "FlowSettings",
    "Inlet",
    "Outlet",
    "Symmetry",
    "Wall",
    "amplification",
    "solve_flow",
]
