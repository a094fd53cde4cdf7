"""Harlow and Welch's staggered grid: pressures in the cells, velocities on their faces, shear at their corners.

All velocities stand in one vector. Each component is laid out as (its own grid lines, the cells across them), framed by
its values along the two edges that it is parallel to. So v is u with x and y swapped, and one class describes both.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, Mask, framed_centres, midpoints
from cht.flow.problem import Boundary, FlowProblem, Outlet, Symmetry
from cht.linalg import Matrix, assemble


@dataclass(frozen=True, eq=False)
class Component:
    """One direction's view of the grid. It crosses `lines` and runs beside `others`.

    `number` (n + 1, m + 2) holds its places in the vector, `cells` (n, m) and `corners` (n + 1, m + 1) number those.
    It passes through the edges `ends`, and runs along the edges `sides`.
    """

    index: int
    lines: Floats
    others: Floats
    number: Ints
    cells: Ints
    corners: Ints
    ends: tuple[Boundary, Boundary]
    sides: tuple[Boundary, Boundary]

    @property
    def faces(self) -> Ints:
        return self.number[:, 1:-1]

    @property
    def spans(self) -> Floats:
        """The length (n + 1, 1) of each face's control volume, which is half a cell at an end."""
        return np.diff(framed_centres(self.lines))[:, None]

    @cached_property
    def seen(self) -> Ints:
        """`number`, but on a side that does not hold the fluid back, the frame repeats its neighbour."""
        seen = self.number.copy()
        for side, frame, inner in zip(self.sides, (0, -1), (1, -2), strict=True):
            if isinstance(side, Outlet | Symmetry):
                seen[:, frame] = seen[:, inner]
        return seen

    def place(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        """x and y on the lattice of these two coordinates."""
        first, second = np.broadcast_arrays(along[:, None], across)
        return (second, first) if self.index else (first, second)


class Staggered:
    """The sparse operators that depend on the grid alone. Those on velocities have a column for each in the vector."""

    def __init__(self, problem: FlowProblem) -> None:
        self.problem, (nx, ny), x, y = problem, problem.cells, problem.x, problem.y
        cells, corners = np.arange(nx * ny).reshape(nx, ny), np.arange((nx + 1) * (ny + 1)).reshape(nx + 1, ny + 1)
        u = np.arange((nx + 1) * (ny + 2)).reshape(nx + 1, ny + 2)
        v = u.size + np.arange((ny + 1) * (nx + 2)).reshape(ny + 1, nx + 2)
        upright, level = (problem.left, problem.right), (problem.bottom, problem.top)
        self.components = (
            Component(0, x, y, u, cells, corners, upright, level),
            Component(1, y, x, v, cells.T, corners.T, level, upright),
        )
        self.size, self._cell_count, self._corner_count = u.size + v.size, cells.size, corners.size
        self.centres = self.components[0].place(midpoints(x), midpoints(y))
        self.corners = self.components[0].place(x, y)
        self._open_areas = np.outer(np.diff(x), np.diff(y)) * problem.is_open
        self.volumes = (self._open_areas * problem.depth(*self.centres)).ravel()

        self.areas, self.spans = np.zeros(self.size), np.zeros(self.size)
        self.is_free: Mask = np.zeros(self.size, dtype=bool)
        for c in self.components:
            self.areas[c.faces] = np.diff(c.others) * problem.depth(*c.place(c.lines, midpoints(c.others)))
            self.spans[c.faces] = c.spans
            is_open = np.pad(self.is_open(c), ((1, 1), (0, 0)))
            is_open[[0, -1]] = [[isinstance(end, Outlet)] for end in c.ends]
            self.is_free[c.faces] = is_open[:-1] & is_open[1:]

    def is_open(self, component: Component) -> Mask:
        return np.asarray(self.problem.is_open.ravel()[component.cells])

    def _pairs(self, rows: Ints, low: Ints, high: Ints, weights: Floats | float, count: int, sign: int = -1) -> Matrix:
        """Each row is  weight (high + sign low)."""
        values = np.multiply.outer([sign, 1.0], np.broadcast_to(weights, rows.shape))
        return assemble(rows, np.stack([low, high]), values, (count, self.size))

    def _across_cells(self, c: Component, weights: Floats | float, sign: int = -1) -> Matrix:
        return self._pairs(c.cells, c.faces[:-1], c.faces[1:], weights, self._cell_count, sign)

    @cached_property
    def divergence(self) -> Matrix:
        """Takes the flows through faces to the net flow out of each cell."""
        u, v = self.components
        return self._across_cells(u, 1.0) + self._across_cells(v, 1.0)

    @cached_property
    def curl(self) -> Matrix:
        """Takes a stream function at the corners to flows through faces, whose divergence is zero."""
        u, v = (
            self._pairs(c.faces, c.corners[:, :-1], c.corners[:, 1:], 1.0, self.size)[:, : self._corner_count]
            for c in self.components
        )
        return u - v

    @cached_property
    def stretches(self) -> list[Matrix]:
        """The normal rates of strain in each cell: along x, along y, and round the axis if there is one."""
        rates = [self._across_cells(c, 1 / np.diff(c.lines)[:, None]) for c in self.components]
        if self.problem.axis is not None:
            radial = self.components[self.problem.axis == "x"]
            rates.append(self._across_cells(radial, 0.5 / midpoints(radial.lines)[:, None], sign=1))
        return rates

    @cached_property
    def slopes(self) -> list[Matrix]:
        """du/dy and dv/dx at each corner. They are means over the fluid round it, so a wall is half a cell away."""
        quarters = np.pad(self._open_areas / 4, 1)
        fluid = (quarters[:-1, :-1] + quarters[1:, :-1] + quarters[:-1, 1:] + quarters[1:, 1:]).ravel()
        fluid[fluid == 0] = np.inf
        return [
            self._pairs(c.corners, c.seen[:, :-1], c.seen[:, 1:], c.spans / fluid[c.corners], self._corner_count)
            for c in self.components
        ]

    @cached_property
    def drag(self) -> Matrix:
        """Takes the shear stress at the corners to the force that holds back each control volume."""
        depth = self.problem.depth(*self.corners).ravel()
        u, v = (
            self._pairs(c.corners, c.number[:, :-1], c.number[:, 1:], c.spans * depth[c.corners], self._corner_count)
            for c in self.components
        )
        return (u + v).T.tocsr()

    @cached_property
    def links(self) -> "Links":
        parts = [part for c in self.components for part in self._links(c)]
        crossing, carried, gather = (sparse.vstack(each, format="csr") for each in zip(*parts, strict=True))
        return Links(crossing, carried, -gather.T.tocsr())

    def _links(self, c: Component) -> list[tuple[Matrix, Matrix, Matrix]]:
        """Those that lie across the component, at the cells' centres and the ends; and those beside it, at corners."""
        (n, m), other = c.cells.shape, self.components[1 - c.index]
        rows, ends = np.arange((n + 2) * m).reshape(n + 2, m), np.pad(c.faces, ((1, 1), (0, 0)), mode="edge")
        mean = self._pairs(rows, ends[:-1], ends[1:], 0.5, rows.size, sign=1)
        gather = assemble(np.stack([rows[:-1], rows[1:]]), c.faces, np.array([[[1.0]], [[-1.0]]]), mean.shape)
        across = mean, mean, gather

        rows, through = np.arange((n + 1) * (m + 1)).reshape(n + 1, m + 1), other.number.T
        low, high = c.seen[:, :-1].copy(), c.seen[:, 1:].copy()
        high[:, 0], low[:, -1] = low[:, 0], high[:, -1]
        beside = (
            self._pairs(rows, through[:-1], through[1:], 0.5, rows.size, sign=1),
            self._pairs(rows, low, high, 0.5, rows.size, sign=1),
            self._pairs(rows, c.number[:, :-1], c.number[:, 1:], 1.0, rows.size),
        )
        return [across, beside]


@dataclass(frozen=True, eq=False)
class Links:
    """The sides of the velocities' control volumes.

    `crossing` takes the faces' mass flows to that through each link, `carried` gives the velocity that it carries, and
    `net` adds up what leaves each volume.

    The first two are plain means, whatever the grading. Convection then makes no kinetic energy on any grid.
    """

    crossing: Matrix
    carried: Matrix
    net: Matrix
