"""Finite volumes for  ∇·(rho c u T - k ∇T) = 0.

Every face joins two nodes, and what leaves one enters the other. A boundary node is a cell of no volume, so that
boundary conditions are heat balances like any other, and wall temperatures are unknowns like any other.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cht.arrays import Floats, Ints, sum_by
from cht.fluid.grid import Grid
from cht.fluid.schemes import Scheme
from cht.linalg import Matrix, assemble


@dataclass(frozen=True, eq=False)
class Transport:
    """Faces, each turned so that its flow runs from node `upstream` to node `downstream`.

    `capacity` is that flow times the specific heat, and `conductance` is k A over the distance between the nodes,
    both in W/K. `reach` is the distance from the upstream node to the face; `gap_behind` and `gap_ahead` are its
    distances from the node `behind` it and from the downstream node.
    """

    nodes: int
    scheme: Scheme
    behind: Ints
    upstream: Ints
    downstream: Ints
    capacity: Floats
    conductance: Floats
    reach: Floats
    gap_behind: Floats
    gap_ahead: Floats

    def matrix(self) -> Matrix:
        """Takes temperatures to the heat out of each node, by the linear part of the scheme."""
        back = self.capacity * self.reach * self.scheme.weight_behind / self.gap_behind
        forward = self.capacity * self.reach * self.scheme.weight_ahead / self.gap_ahead - self.conductance
        columns = np.stack([self.behind, self.upstream, self.downstream])
        through_face = np.stack([-back, self.capacity + back - forward, forward])
        rows = np.stack([self.upstream, self.downstream])[:, None]
        matrix = assemble(rows, columns, np.stack([through_face, -through_face]), (self.nodes, self.nodes))
        matrix.eliminate_zeros()
        return matrix

    def heat_in(self, temperature: Floats, limited: bool = True) -> Floats:
        """The net heat into each node through its faces, in W."""
        here = temperature[self.upstream]
        rise = temperature[self.downstream] - here
        behind, ahead = (here - temperature[self.behind]) / self.gap_behind, rise / self.gap_ahead
        if limited and self.scheme.limiter is not None:
            # Where cells shrink fast, even a limited slope could carry the face past the next cell.
            step = np.clip(self.reach * self.scheme.limiter(behind, ahead), -np.abs(rise), np.abs(rise))
        else:
            step = self.reach * (self.scheme.weight_behind * behind + self.scheme.weight_ahead * ahead)
        flow = self.capacity * (here + step) - self.conductance * rise
        return sum_by(self.downstream, flow, self.nodes) - sum_by(self.upstream, flow, self.nodes)


def transport(grid: Grid, capacity: tuple[Floats, Floats], conductivity: float, scheme: Scheme) -> Transport:
    """`capacity` is the signed flow in W/K through the faces across the duct (nx + 1, ny) and along it (nx, ny + 1)."""
    number = np.arange(np.prod(grid.shape)).reshape(grid.shape)
    x, y = grid.nodes
    faces = [
        _faces(number[:, 1:-1], x, grid.along, capacity[0], conductivity * np.diff(grid.across)),
        _faces(number[1:-1].T, y, grid.across, capacity[1].T, conductivity * np.diff(grid.along)),
    ]
    return Transport(number.size, scheme, *(np.concatenate(part) for part in zip(*faces, strict=True)))


def _faces(number: Ints, nodes: Floats, lines: Floats, capacity: Floats, k_area: Floats) -> list[NDArray[Any]]:
    """The arrays of a `Transport` for the faces that lie across the first axis."""
    face, row = np.indices(capacity.shape)
    last = len(nodes) - 1
    sense = np.where(capacity >= 0, 1, -1)
    upstream = face + (sense < 0)
    downstream, behind = upstream + sense, np.clip(upstream - sense, 0, last)
    gap_ahead = np.abs(nodes[downstream] - nodes[upstream])
    gap_behind = np.where(behind == upstream, np.inf, np.abs(nodes[upstream] - nodes[behind]))
    # Coolant leaves at the temperature of the last cell.
    reach = np.where(np.isin(downstream, (0, last)), 0.0, np.abs(lines[face] - nodes[upstream]))
    arrays = [number[behind, row], number[upstream, row], number[downstream, row], np.abs(capacity), k_area / gap_ahead]
    return [array.ravel() for array in (*arrays, reach, gap_behind, gap_ahead)]
