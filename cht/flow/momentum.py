"""The balance of momentum, by finite volumes. Both methods of solution drive this one residual to zero."""

from functools import cached_property

import numpy as np
from scipy import sparse

from cht.arrays import Floats, framed_centres, midpoints, reciprocal
from cht.errors import InputError
from cht.flow.problem import Boundary, FlowProblem, Inlet, Outlet, Scalar, Wall, sample
from cht.flow.staggered import Staggered
from cht.linalg import Matrix, diagonal

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


class Momentum:
    """A problem's fluid and its boundary values, on a grid of the same shape.

    `mass` takes each velocity to its face's mass flow. `given` holds the velocities that are not free.
    """

    def __init__(self, grid: Staggered, problem: FlowProblem) -> None:
        self.grid, self.problem = grid, problem
        self.mass, self.given, self._load = np.zeros((3, grid.size))
        for c in grid.components:
            places = c.place(c.lines, midpoints(c.others))
            self.mass[c.faces] = _property(problem, "density", *places) * grid.areas[c.faces]
            self._load[c.faces] = sample(problem.force[c.index], *places) * c.spans * grid.areas[c.faces]
            ends, sides = ((problem.left, problem.right), (problem.bottom, problem.top))[:: 1 - 2 * c.index]
            for end, side, k, outward in zip(ends, sides, (0, -1), (-1, 1), strict=True):
                self.given[c.number[:, k]] = sample(
                    _velocity(side, c.index), *c.place(c.lines, framed_centres(c.others)[[k]])
                )[:, 0]
                if isinstance(end, Outlet):
                    self._load[c.faces[k]] -= outward * end.pressure * grid.areas[c.faces[k]]
                if isinstance(end, Inlet):
                    across = midpoints(c.others) + np.diff(c.others) * _GAUSS_POINTS[:, None] / 2
                    at = c.place(c.lines[[k]], across.ravel())
                    speed = sample(_velocity(end, c.index), *at).reshape(across.shape)
                    weights = problem.depth(*at).reshape(across.shape) * _GAUSS_WEIGHTS[:, None]
                    self.given[c.faces[k]] = np.average(speed, axis=0, weights=weights) * grid.is_open(c)[k]
        if not np.isfinite(self.given + self._load).all():
            raise InputError("a given velocity, pressure or force is not finite. Check each over the whole rectangle.")
        self._in_cells = _property(problem, "viscosity", *grid.centres).ravel() * grid.volumes
        self.viscosity = _property(problem, "viscosity", *grid.corners).ravel()

    def velocity(self, flows: Floats) -> Floats:
        """With these mass flows through the faces."""
        return np.divide(flows, self.mass, out=self.given.copy(), where=self.mass > 0)

    def crossing(self, velocity: Floats) -> Floats:
        """The mass flow that carries momentum through each link."""
        return np.asarray(self.grid.links.crossing @ (self.mass * velocity))

    def residual(self, velocity: Floats) -> Floats:
        """The force in N that the cells' pressures must put on each free control volume."""
        grid, links = self.grid, self.grid.links
        force = links.net @ (self.crossing(velocity) * (links.carried @ velocity)) - self._load
        force += grid.drag @ (self.viscosity * sum(slope @ velocity for slope in grid.slopes))
        rates = [stretch @ velocity for stretch in grid.stretches]
        swelling = sum(rates) / 3
        for stretch, rate in zip(grid.stretches, rates, strict=True):
            force += (2 * self._in_cells * (rate - swelling)) @ stretch
        return np.asarray(force * grid.is_free)

    @cached_property
    def friction(self) -> Matrix:
        """The viscous part of the residual."""
        grid, weights = self.grid, diagonal(2 * self._in_cells)
        swelling = sum(grid.stretches[1:], grid.stretches[0]) / 3
        shear = grid.drag @ diagonal(self.viscosity) @ (grid.slopes[0] + grid.slopes[1])
        return sum((stretch.T.tocsr() @ (weights @ (stretch - swelling)) for stretch in grid.stretches), shear)

    def jacobian(self, velocity: Floats) -> Matrix:
        """The derivative of the residual."""
        links, crossing = self.grid.links, self.crossing(velocity)
        carried = links.carried @ velocity
        through = diagonal(crossing) @ links.carried + diagonal(carried) @ links.crossing @ diagonal(self.mass)
        return self.friction + links.net @ through

    def upwind(self, velocity: Floats) -> Matrix:
        """Each component's own part of that derivative, with the mass flows frozen and first-order upwinding."""
        links, crossing, split = self.grid.links, self.crossing(velocity), self.grid.components[0].number.size
        smearing = diagonal(np.abs(crossing) / 2) @ links.net.T
        whole = self.friction + links.net @ (diagonal(crossing) @ links.carried + smearing)
        return Matrix(sparse.block_diag([whole[:split, :split], whole[split:, split:]]))

    def speed(self, velocity: Floats) -> float:
        """The measure of all changes: the greatest speed, or one too slow to matter if the fluid is still."""
        return max(float(np.abs(velocity).max()), self._negligible_speed)

    @cached_property
    def _negligible_speed(self) -> float:
        """A millionth of what the forces could drive, since a pressure that balances them does so only to round-off."""
        grid, creeping = self.grid, self.creeping_speed
        pressure = float(np.abs(self._load * reciprocal(grid.areas)).max()) * max(self.problem.cells)
        against_inertia = np.sqrt(pressure * grid.areas.sum() / self.mass.sum())
        return float(1e-6 * min(against_inertia, against_inertia**2 / creeping) + 1e-30 * creeping)

    @cached_property
    def creeping_speed(self) -> float:
        """That at which Re = 1 on the shorter side."""
        problem = self.problem
        return float(self.viscosity.mean() * self.grid.areas.sum() / self.mass.sum() / problem.breadth)


def _velocity(edge: Boundary, index: int) -> Scalar:
    if isinstance(edge, Inlet):
        return edge.v if index else edge.u
    return edge.speed if isinstance(edge, Wall) else 0.0


def _property(problem: FlowProblem, name: str, x: Floats, y: Floats) -> Floats:
    values = sample(getattr(problem, name), x, y)
    if len(bad := values[~((values > 0) & (values < np.inf))]):
        raise InputError(f"the value is {bad[0]:g}. Make it finite and above zero, in blocked cells too.", name)
    return values
