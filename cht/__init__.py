"""Conjugate heat transfer in two dimensions.

    case = cht.load("case.toml")
    result = cht.solve(case)
    result.save("results")

The names here are the case file's. The layers below it work in SI and can be used alone: see `cht.geometry`,
`cht.mesh`, `cht.solid`, `cht.fluid` and `cht.coupling`.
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
    from cht.errors import ChtError, ConvergenceError, InputError
    from cht.mesh.voronoi import lloyd
    from cht.output.result import Result, solve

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
    "ConvergenceError",
    "Coupling",
    "Engine",
    "Film",
    "FinnedCylinder",
    "Fluid",
    "Hole",
    "InputError",
    "Material",
    "Measurement",
    "Meshing",
    "Passage",
    "Radiation",
    "Region",
    "Result",
    "Ribs",
    "Solver",
    "Table",
    "Time",
    "Units",
    "Wall",
    "Walls",
    "lloyd",
    "load",
    "solve",
]

_HOMES = {
    **dict.fromkeys(("ChtError", "ConvergenceError", "InputError"), "cht.errors"),
    **dict.fromkeys(("Result", "solve"), "cht.output.result"),
    "load": "cht.case.reader",
    "lloyd": "cht.mesh.voronoi",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'cht' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "cht.case.model")), name)


def __dir__() -> list[str]:
    return __all__
