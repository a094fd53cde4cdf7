"""A duct's laminar flow from a uniform inlet, on a grid of its own."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from cht import limits
from cht.arrays import Floats, bracket, framed_centres, midpoints
from cht.flow import FlowField, FlowProblem, FlowSettings, Inlet, Outlet, Symmetry, Wall, amplification, solve_flow
from cht.flow.problem import Scalar, sample
from cht.fluid.duct import Duct, Side
from cht.fluid.flow_grid import blocked_cells, flow_lines

MOST_GROWTH = 30.0
"""A flow that amplifies a disturbance this much will not be steady behind any real inlet."""
_EDGES: dict[Side, Literal["bottom", "top"]] = {"right": "bottom", "left": "top"}


@dataclass(frozen=True)
class Separation:
    """Distances from the inlet. `reattachment` is None if the flow is still separated at the outlet."""

    wall: Side
    separation: float
    reattachment: float | None


def origin(duct: Duct) -> tuple[float, float]:
    """What to add to distances along and across for the x and y of the flow, whose axis is then x = 0 or y = 0."""
    if duct.is_radial:
        return float(np.sign(duct.direction[0])) * duct.start[0], 0.0
    return 0.0, -float(np.sign(duct.direction[1])) * duct.start[0] if duct.axisymmetric else 0.0


def flow_problem(duct: Duct, mass_flow: float, density: float, viscosity: float) -> FlowProblem:
    (along, across), (x, y) = flow_lines(duct), origin(duct)
    limits.FLOW_CELLS.check((len(along) - 1) * (len(across) - 1), "the flow needs", "Give fewer ribs or `cells`")
    bottom, top = (Symmetry() if side == duct.axis_side else Wall() for side in ("right", "left"))
    return FlowProblem(
        x=along + x,
        y=across + y,
        density=density,
        viscosity=viscosity,
        left=Inlet(u=mass_flow / (density * float(duct.area()))),
        right=Outlet(),
        bottom=bottom,
        top=top,
        blocked=blocked_cells(duct, along, across),
        axis=("y" if duct.is_radial else "x") if duct.axisymmetric else None,
    )


def with_fluid(problem: FlowProblem, mass_flow: float, density: Scalar, viscosity: Scalar) -> FlowProblem:
    inlet = problem.x[0], midpoints(problem.y)
    per_speed = float(sample(density, *inlet) * problem.depth(*inlet) @ np.diff(problem.y))
    return replace(problem, density=density, viscosity=viscosity, left=Inlet(u=mass_flow / per_speed))


class _ByValue:
    """A problem of constant properties as a key, which is equal for all that have the same answer."""

    def __init__(self, problem: FlowProblem) -> None:
        self.problem = problem
        given = (getattr(problem, name) for name in problem.__dataclass_fields__)
        self._values = tuple(value.tobytes() if isinstance(value, np.ndarray) else value for value in given)

    def __hash__(self) -> int:
        return hash(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByValue) and self._values == other._values


@lru_cache(maxsize=8)
def _remembered(key: _ByValue, settings: FlowSettings) -> FlowField:
    return solve_flow(key.problem, settings)


def solve_once(problem: FlowProblem, settings: FlowSettings) -> FlowField:
    """The last few flows are kept, for each pass of refinement and each run that changes only the heating."""
    return _remembered(_ByValue(problem), settings)


@lru_cache(maxsize=8)
def _is_unstable(field: FlowField) -> bool:
    """A coarse grid errs towards instability, so only that verdict needs the fine one."""
    return all(
        amplification(each, enough=MOST_GROWTH) >= MOST_GROWTH for each in (field.coarser, field) if each is not None
    )


@dataclass(frozen=True, eq=False)
class DuctFlow:
    """A solved `field`, read by distances from the duct's inlet and to the left of its centre line.

    `grid_error` is the share by which the pressure drop differs on half as many cells each way, if that is known.
    """

    duct: Duct
    field: FlowField
    grid_error: float | None = None

    @classmethod
    def of(cls, duct: Duct, field: FlowField) -> "DuctFlow":
        if field.coarser is None:
            return cls(duct, field)
        fine, coarse = cls(duct, field), cls(duct, field.coarser)
        # Slowing in a radial gap can win back all that friction loses.
        scale = float(np.ptp(fine.mean_pressure(np.linspace(0, duct.length, 50))))
        return cls(duct, field, abs(fine.pressure_drop - coarse.pressure_drop) / scale)

    def _placed(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        x, y = origin(self.duct)
        return along + x, across + y

    def stream_function(self, along: Floats, across: Floats) -> Floats:
        """On the lattice of these lines, in kg/s from the right side."""
        return self.field.stream_function_at(*self._placed(along, across))

    def pressure(self, along: Floats, across: Floats) -> Floats:
        """On the lattice of these places, in Pa above the outlet's mean."""
        return self.field.pressure_at(*self._placed(along[:, None], across)) - float(self._section_pressures[1][-1])

    def vorticity(self, along: Floats, across: Floats) -> Floats:
        """On the lattice of these places, in 1/s anticlockwise."""
        return self.field.vorticity_at(*self._placed(along[:, None], across))

    @cached_property
    def _section_pressures(self) -> tuple[Floats, Floats]:
        """Where a uniform inlet meets the walls, the pressure is so singular that its plain mean has no limit.

        So each section's is weighted by a parabola across what is open of it, as a developed flow would weigh it.
        """
        problem, axis = self.field.problem, self.duct.axis_side
        x, y, is_open = problem.x, midpoints(problem.y), problem.is_open
        low, high = problem.y[np.argmax(is_open, axis=1), None], problem.y[::-1][np.argmax(is_open[:, ::-1], 1), None]
        low, high = -high if axis == "right" else low, -low if axis == "left" else high
        weights = (y - low) * (high - y) * is_open * np.diff(problem.y) * problem.depth(midpoints(x)[:, None], y)
        means = np.average(np.nan_to_num(self.field.pressure), axis=1, weights=weights)
        column, share = bracket(midpoints(x), x[[0, -1]], extrapolate=True)
        first, last = (1 - share) * means[column] + share * means[column + 1]
        return framed_centres(x) - x[0], np.array([first, *means, last])

    def mean_pressure(self, along: Floats) -> Floats:
        """Over each section, in Pa above the outlet's."""
        places, means = self._section_pressures
        return np.asarray(np.interp(along, places, means - means[-1]))

    @property
    def pressure_drop(self) -> float:
        return float(self.mean_pressure(np.zeros(1))[0])

    def shear(self, side: Side, along: Floats) -> Floats:
        """In Pa, on that wall or on top of its ribs. It is negative where the flow runs backward."""
        return self.field.wall_shear(_EDGES[side], along + origin(self.duct)[0])

    @property
    def separations(self) -> list[Separation]:
        start = origin(self.duct)[0]
        return [
            Separation(side, leaves - start, None if returns is None else returns - start)
            for side in self.duct.sides
            for leaves, returns in self.field.bubbles(_EDGES[side])
        ]

    @property
    def is_unstable(self) -> bool:
        """Flow between straight walls is not examined: three-dimensional disturbances upset it long before these."""
        return (self.duct.ribs is not None or self.duct.is_radial) and _is_unstable(self.field)
