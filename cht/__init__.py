"""Conjugate heat transfer in two dimensions.

    case = cht.load("case.toml")
    result = cht.solve(case)
    result.save("results")

The names here are the case file's. The layers below it work in SI and can be used alone: see `cht.geometry`,
`cht.mesh`, `cht.properties`, `cht.solid`, `cht.flow`, `cht.fluid` and `cht.coupling`. What these eight modules list in
`__all__` is public, and everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cht.case.model import (
        AirCooling,
        Boundary,
        Case,
        Channel,
        Circle,
        Coating,
        Contact,
        Convection,
        Coupling,
        Engine,
        Film,
        FinnedCylinder,
        Fluid,
        Hole,
        Material,
        Measurement,
        Meshing,
        Passage,
        Radiation,
        Region,
        Ribs,
        Solver,
        Table,
        Time,
        Units,
        Wall,
        Walls,
    )
    from cht.case.reader import load
    from cht.errors import ChtError, ConvergenceError, InfeasibleError, InputError
    from cht.output.result import Result, solve
    from cht.studies.converge import Convergence, converge
    from cht.studies.fit import Fit, fit
    from cht.studies.optimize import Optimum, optimize
    from cht.studies.sweep import Sweep, sweep

__all__ = [
    "AirCooling",
    "Boundary",
    "Case",
    "Channel",
    "ChtError",
    "Circle",
    "Coating",
    "Contact",
    "Convection",
    "Convergence",
    "ConvergenceError",
    "Coupling",
    "Engine",
    "Film",
    "FinnedCylinder",
    "Fit",
    "Fluid",
    "Hole",
    "InfeasibleError",
    "InputError",
    "Material",
    "Measurement",
    "Meshing",
    "Optimum",
    "Passage",
    "Radiation",
    "Region",
    "Result",
    "Ribs",
    "Solver",
    "Sweep",
    "Table",
    "Time",
    "Units",
    "Wall",
    "Walls",
    "converge",
    "fit",
    "load",
    "optimize",
    "solve",
    "sweep",
]

_HOMES = {
    **dict.fromkeys(("ChtError", "ConvergenceError", "InfeasibleError", "InputError"), "cht.errors"),
    **dict.fromkeys(("Result", "solve"), "cht.output.result"),
    **dict.fromkeys(("Convergence", "converge"), "cht.studies.converge"),
    **dict.fromkeys(("Fit", "fit"), "cht.studies.fit"),
    **dict.fromkeys(("Optimum", "optimize"), "cht.studies.optimize"),
    **dict.fromkeys(("Sweep", "sweep"), "cht.studies.sweep"),
    "load": "cht.case.reader",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'cht' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "cht.case.model")), name)


def __dir__() -> list[str]:
    return __all__
