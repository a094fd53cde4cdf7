"""The statement of a steady laminar flow in a rectangle, some of whose cells are solid."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats, Mask
from cht.errors import InputError, suggest

Scalar = float | Callable[[Floats, Floats], ArrayLike]
"""A number, or a function of the arrays x and y."""

Edge = Literal["left", "right", "bottom", "top"]
EDGES: tuple[Edge, ...] = ("left", "right", "bottom", "top")


def sample(value: Scalar, x: Floats | float, y: Floats | float) -> Floats:
    x, y = np.broadcast_arrays(x, y)
    return np.broadcast_to(np.asarray(value(x, y) if callable(value) else value, dtype=float), x.shape)


@dataclass(frozen=True)
class Wall:
    """No slip. It slides along itself at `speed`, towards greater x or y."""

    speed: Scalar = 0.0


@dataclass(frozen=True)
class Inlet:
    """A given velocity: `u` along x and `v` along y, whichever edge it is on."""

    u: Scalar = 0.0
    v: Scalar = 0.0


@dataclass(frozen=True)
class Outlet:
    """The normal stress is that of this `pressure`. Fluid may also enter by it."""

    pressure: float = 0.0


@dataclass(frozen=True)
class Symmetry:
    """A mirror, a wall without friction, or the axis."""


Boundary = Wall | Inlet | Outlet | Symmetry


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowProblem:
    """∇·(rho u) = 0  and  ∇·(rho u u) = -∇p + ∇·tau + force,  in SI, on the cells between the lines `x` and `y`.

    `blocked` (nx, ny) marks the cells that are solid. With an `axis`, the rectangle revolves about that coordinate
    axis, and flows are for the whole ring; otherwise they are for a metre of depth. `force` is on each m³.
    """

    x: Floats
    y: Floats
    density: Scalar
    viscosity: Scalar
    left: Boundary = field(default_factory=Wall)
    right: Boundary = field(default_factory=Wall)
    bottom: Boundary = field(default_factory=Wall)
    top: Boundary = field(default_factory=Wall)
    blocked: Mask | None = None
    axis: Literal["x", "y"] | None = None
    force: tuple[Scalar, Scalar] = (0.0, 0.0)

    def __post_init__(self) -> None:
        for name in ("x", "y"):
            object.__setattr__(self, name, lines := np.asarray(getattr(self, name), dtype=float))
            if lines.ndim != 1 or len(lines) < 3 or not np.isfinite(lines).all() or np.diff(lines).min() <= 0:
                raise InputError("these are no grid lines. Give three or more finite numbers that ascend.", name)
        for name in EDGES:
            if not isinstance(given := getattr(self, name), Boundary):
                raise TypeError(f"`{name}` is {given!r:.60}. Give a Wall(), Inlet(), Outlet() or Symmetry().")
        if self.blocked is not None and np.shape(self.blocked) != self.cells:
            raise InputError(
                f"its shape is {np.shape(self.blocked)}. Give one entry for each cell: {self.cells}.", "blocked"
            )
        if not self.is_open.any():
            raise InputError("every cell is solid. Leave some for the fluid.", "blocked")
        if self.axis is not None:
            self._refuse_other_rings()

    def _refuse_other_rings(self) -> None:
        if self.axis not in ("x", "y"):
            raise InputError(f"'{self.axis}' is not known. {suggest(str(self.axis), 'xy')}", "axis")
        name, edges = ("y", EDGES[2:]) if self.axis == "x" else ("x", EDGES[:2])
        ends = getattr(self, name)[[0, -1]]
        if ends[0] < 0 < ends[1]:
            raise InputError(f"it runs from {ends[0]:g} to {ends[1]:g}, across the axis. Start it at 0.", name)
        for end, edge in zip(ends, edges, strict=True):
            if end == 0 and not isinstance(getattr(self, edge), Symmetry):
                raise InputError("this edge is the axis. Make it a Symmetry().", edge)

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.x) - 1, len(self.y) - 1

    @property
    def breadth(self) -> float:
        """The shorter side."""
        return float(min(np.ptp(self.x), np.ptp(self.y)))

    @cached_property
    def is_open(self) -> Mask:
        return np.ones(self.cells, dtype=bool) if self.blocked is None else np.logical_not(self.blocked)

    def depth(self, x: Floats | float, y: Floats | float) -> Floats:
        """One metre, or the length of the ring through each place."""
        x, y = np.broadcast_arrays(x, y)
        return np.ones(x.shape) if self.axis is None else np.asarray(2 * np.pi * np.abs(y if self.axis == "x" else x))
