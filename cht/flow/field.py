"""A solved flow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats, Ints, Mask, bilinear, bracket, framed_centres, midpoints
from cht.cubics import Cubics
from cht.errors import InputError
from cht.flow.momentum import Momentum
from cht.flow.problem import EDGES, FlowProblem, Symmetry, Wall

_ROUND_OFF = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class FlowField:
    """In SI. `u` (nx + 1, ny + 2) and `v` (nx + 2, ny + 1) are on the faces, framed by their values on the edges.

    `flows` are in kg/s through the faces that u crosses (nx + 1, ny), and those that v does (nx, ny + 1). `pressure`
    (nx, ny) is NaN in blocked cells. `vorticity`, dv/dx - du/dy, and the `shear` stress are at the corners.

    `residuals` is the history on this grid, and `coarser` is the flow on half as many cells that it started from.
    """

    problem: FlowProblem
    u: Floats
    v: Floats
    flows: tuple[Floats, Floats]
    pressure: Floats
    vorticity: Floats
    shear: Floats
    residuals: tuple[float, ...]
    coarser: "FlowField | None" = None

    @classmethod
    def of(cls, momentum: Momentum, velocity: Floats, pressure: Floats, residuals: Sequence[float]) -> "FlowField":
        (u, v), flows = momentum.grid.components, momentum.mass * velocity
        du_dy, dv_dx = ((slope @ velocity)[u.corners] for slope in momentum.grid.slopes)
        return cls(
            momentum.problem,
            velocity[u.seen],
            velocity[v.seen.T],
            (flows[u.faces], flows[v.faces.T]),
            np.where(momentum.problem.is_open, pressure[u.cells], np.nan),
            dv_dx - du_dy,
            momentum.viscosity[u.corners] * (du_dy + dv_dx),
            tuple(residuals),
        )

    def __repr__(self) -> str:
        return f"<FlowField on {self.problem.cells[0]} by {self.problem.cells[1]} cells>"

    @cached_property
    def stream_function(self) -> Floats:
        """At the corners: the kg/s that pass between the first corner and each, with the first on their right."""
        along_bottom = np.append(0.0, -np.cumsum(self.flows[1][:, 0]))
        return np.cumsum(np.column_stack([along_bottom, self.flows[0]]), axis=1)

    def stream_function_at(self, x: Floats, y: Floats) -> Floats:
        """On the lattice of other lines. Its differences are flows that conserve mass there, and enter no solid.

        It is cubic, and level on fixed walls, so that the fluid does not slip however fine those lines are.
        """
        own_x, own_y = self.problem.x, self.problem.y
        upright = _cubic(own_y, self.stream_function.T, self._is_still(own_x, own_y).T, y).T
        return _cubic(own_x, upright, self._is_still(own_x, y), x)

    def _is_still(self, x: Floats, y: Floats) -> Mask:
        """Which points of a lattice lie on a block, a fixed wall or the axis."""
        problem = self.problem
        solid = np.pad(~problem.is_open, 1)
        for name, rim, k in zip(EDGES, (solid, solid, solid.T, solid.T), (0, -1, 0, -1), strict=True):
            edge, place = getattr(problem, name), (problem.x[k], problem.y[k])
            is_axis = isinstance(edge, Symmetry) and problem.axis == "xy"[rim is solid] and problem.depth(*place) == 0
            rim[k, 1:-1] = edge == Wall() or is_axis
        columns, rows = (
            (np.searchsorted(lines, at, "left"), np.searchsorted(lines, at, "right"))
            for lines, at in ((problem.x, x), (problem.y, y))
        )
        return np.asarray(np.any([solid[np.ix_(i, j)] for i in columns for j in rows], axis=0))

    def velocity_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """(..., 2) at points whose coordinates broadcast together."""
        lines, at = (self.problem.x, self.problem.y), (x, y)
        u = bilinear((lines[0], framed_centres(lines[1])), self.u, at)
        return np.stack([u, bilinear((framed_centres(lines[0]), lines[1]), self.v, at)], axis=-1)

    def pressure_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """At points whose coordinates broadcast together. Beyond the last cell's centre it is extrapolated."""
        centres = midpoints(self.problem.x), midpoints(self.problem.y)
        return bilinear(centres, self.pressure[nearest_open(self.problem.is_open)], (x, y), extrapolate=True)

    def vorticity_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        return bilinear((self.problem.x, self.problem.y), self.vorticity, (x, y))

    def _from_wall(self, edge: Literal["bottom", "top"]) -> tuple[slice, Ints]:
        """The order of the rows from this edge, and how many are blocked before the first open one in each column."""
        if edge not in ("bottom", "top"):
            raise InputError(f"{edge!r} is no wall along x. Give 'bottom' or 'top'.", "edge")
        rows = slice(None, None, 1 if edge == "bottom" else -1)
        return rows, np.argmax(self.problem.is_open[:, rows], axis=1)

    def wall_shear(self, edge: Literal["bottom", "top"], x: ArrayLike) -> Floats:
        """The stress in Pa with which the fluid drags that wall, or any block that stands on it, towards greater x."""
        (rows, floor), lines = self._from_wall(edge), self.problem.x
        column, share = bracket(lines, x)
        before, after = (self.shear[:, rows][column + k, floor[column]] for k in (0, 1))
        return np.asarray(rows.step * ((1 - share) * before + share * after))

    def bubbles(self, edge: Literal["bottom", "top"]) -> list[tuple[float, float | None]]:
        """For a flow towards greater x: each x at which it leaves that wall, and the next at which it comes back.

        The second is None for a bubble that is open at the outlet. The small eddies in a bubble's corners turn the
        other way, so the shear changes sign more often. A bubble is where fluid passes backward under the main stream.
        """
        (rows, floor), x, y = self._from_wall(edge), self.problem.x, self.problem.y
        floor = np.maximum(np.append(floor, 0), np.append(0, floor))
        heights = rows.step * (y[rows] - y[rows][floor, None])
        passing = rows.step * (self.stream_function[:, rows] - self.stream_function[:, rows][:, :1])
        passing += _ROUND_OFF * np.abs(passing).max()
        # Near the wall this is in proportion to the shear, and so is smooth enough to interpolate.
        slope = np.divide(passing, heights**2, out=np.full(passing.shape, np.inf), where=heights > 0).min(axis=1)
        i = np.flatnonzero(np.diff(slope < 0))
        share = np.where(floor[i] == floor[i + 1], slope[i] / (slope[i] - slope[i + 1]), floor[i] < floor[i + 1])
        places = [*x[:1][slope[:1] < 0].tolist(), *(x[i] + share * np.diff(x)[i]).tolist()]
        return list(zip_longest(places[::2], places[1::2]))


def nearest_open(is_open: Mask) -> tuple[Ints, ...]:
    """An index that gives each blocked cell the value of an open one beside it."""
    from scipy.ndimage import distance_transform_edt

    return tuple(distance_transform_edt(~is_open, return_distances=False, return_indices=True))


def _cubic(lines: Floats, values: Floats, is_level: Mask, at: Floats) -> Floats:
    if np.array_equal(lines, at):
        return values
    slopes = np.gradient(values, lines, axis=0, edge_order=2) * ~is_level
    return Cubics.hermite(lines, values, slopes)(at)
