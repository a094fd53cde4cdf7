"""Finite volumes for  ∇·(rho u H - k ∇T) = 0,  where H is the enthalpy.

Every face joins two nodes, and what leaves one enters the other. A boundary node is a cell of no volume, so that
boundary conditions are heat balances like any other, and wall temperatures are unknowns like any other.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Ints, midpoints, sum_by
from cht.fluid.flow import Flow
from cht.fluid.grid import COLUMN, Grid
from cht.fluid.schemes import SCHEMES, Scheme
from cht.linalg import Matrix, assemble


@dataclass(frozen=True, eq=False)
class Transport:
    """Faces, each turned so that its `mass_flow` (kg/s) runs from node `upstream` to node `downstream`.

    `conductance` is that between the two, in W/K. `reach` is the distance from the upstream node to the face;
    `gap_behind` and `gap_ahead` are its distances from the node `behind` it and from the downstream node.
    """

    scheme: Scheme
    specific_heat: Floats
    """At each node."""
    mass_flow: Floats
    conductance: Floats
    behind: Ints
    upstream: Ints
    downstream: Ints
    reach: Floats
    gap_behind: Floats
    gap_ahead: Floats

    @cached_property
    def _kept_conductance(self) -> Floats:
        if self.scheme.conduction is None:
            return self.conductance
        capacity = self.mass_flow * self.specific_heat[self.upstream]
        return self.conductance * self.scheme.conduction(2 * self.reach / self.gap_ahead * capacity / self.conductance)

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """What the changes behind and ahead add to the upstream value, by the linear part of the scheme."""
        behind, ahead = self.scheme.weights(self.reach, self.gap_behind, self.gap_ahead)
        return behind * self.reach / self.gap_behind, ahead * self.reach / self.gap_ahead

    def matrix(self) -> Matrix:
        """Takes changes of temperature to the heat out of each node, with the flow and the properties frozen."""
        back, forward = self._weights
        columns = np.stack([self.behind, self.upstream, self.downstream])
        through_face = self.mass_flow * np.stack([-back, 1 + back - forward, forward]) * self.specific_heat[columns]
        through_face[1:] += [self._kept_conductance, -self._kept_conductance]
        rows = np.stack([self.upstream, self.downstream])[:, None]
        matrix = assemble(rows, columns, np.stack([through_face, -through_face]), (len(self.specific_heat),) * 2)
        matrix.eliminate_zeros()
        return matrix

    def _carried(self, enthalpy: Floats, scheme: Scheme) -> Floats:
        here = enthalpy[self.upstream]
        behind, ahead = here - enthalpy[self.behind], enthalpy[self.downstream] - here
        if scheme.limiter is None:
            return here + self._weights[0] * behind + self._weights[1] * ahead
        step = self.reach * scheme.limiter(behind / self.gap_behind, ahead / self.gap_ahead)
        # Where cells shrink fast, even a limited slope could carry the face past the next cell.
        return np.asarray(here + np.clip(step, -np.abs(ahead), np.abs(ahead)))

    def heat_in(self, temperature: Floats, enthalpy: Floats) -> Floats:
        """The net heat into each node through its faces, in W."""
        rise = temperature[self.downstream] - temperature[self.upstream]
        heat = self.mass_flow * self._carried(enthalpy, self.scheme) - self._kept_conductance * rise
        return sum_by(self.downstream, heat, len(enthalpy)) - sum_by(self.upstream, heat, len(enthalpy))

    def smearing(self, temperature: Floats, enthalpy: Floats) -> Floats:
        """The heat in W that each node would gain by QUICK, which hardly smears a layer that lies across the grid."""
        return replace(self, scheme=SCHEMES["quick"]).heat_in(temperature, enthalpy) - self.heat_in(
            temperature, enthalpy
        )

    def departure(self, temperature: Floats, enthalpy: Floats) -> Floats:
        """For each node, how far in K it would have to move for the default scheme to pass the same heat on."""
        rise = temperature[self.downstream] - temperature[self.upstream]
        extra = self.mass_flow * (self._carried(enthalpy, self.scheme) - self._carried(enthalpy, SCHEMES["bounded"]))
        extra += (self.conductance - self._kept_conductance) * rise
        grip = self.mass_flow * self.specific_heat[self.upstream] + self.conductance
        worst = np.zeros(len(enthalpy))
        np.maximum.at(worst, self.upstream, np.abs(extra) / grip)
        return worst


class Faces:
    """A grid's faces that touch coolant: first those that the main flow crosses, and then those that lie along it."""

    def __init__(self, grid: Grid) -> None:
        self._scheme = SCHEMES[grid.duct.scheme]
        number = np.arange(np.prod(grid.shape)).reshape(grid.shape)
        across = number[1:-1].copy()
        for side, surface in grid.surfaces.items():
            columns, lines = surface.corners[:-1][~surface.is_flank].T
            across[columns, lines + (side == "left")] = surface.nodes[~surface.is_flank]
        # How far each node is from its faces, which for one on a wall is no way at all.
        self._halves = along_halves, across_halves = (
            np.pad(np.diff(grid.along)[:, None] / 2 * grid.is_open, ((1, 1), (0, 0))),
            np.pad(np.diff(grid.across) / 2 * grid.is_open, ((0, 0), (1, 1))),
        )
        self._wet = np.append(midpoints(along_halves), midpoints(across_halves.T).T) > 0
        self._senses = []
        for sense in (1, -1):
            first, second = _faces(number[:, 1:-1], along_halves, sense), _faces(across.T, across_halves.T, sense)
            self._senses.append([np.append(a, b.T)[self._wet] for a, b in zip(first, second, strict=True)])
        # A face on the axis has no area. Its node has no other link, so any conductance gives it its cell's value.
        beside = grid.areas[1].copy()
        if (axis := grid.duct.axis_side) is not None:
            beside[:, COLUMN[axis]] = grid.areas[1][:, -2 if axis == "left" else 1]
        self._areas = np.append(grid.areas[0], beside)[self._wet]

    def transport(self, flow: Flow, specific_heat: Floats) -> Transport:
        k = np.pad(flow.conductivity, ((1, 1), (1, 1), (0, 0)), mode="edge")
        along, across = self._halves[0] / k[:, 1:-1].mean(axis=2), self._halves[1][..., None] / k[1:-1]
        resistance = np.append(along[:-1] + along[1:], across[:, :-1, 1] + across[:, 1:, 0])[self._wet]
        signed = np.append(flow.along, flow.across)[self._wet]
        turned = [np.where(signed >= 0, forward, back) for forward, back in zip(*self._senses, strict=True)]
        return Transport(self._scheme, specific_heat, np.abs(signed), self._areas / resistance, *turned)


def _faces(number: Ints, halves: Floats, sense: int) -> list[Ints | Floats]:
    """The geometry of a `Transport` for the faces that lie across the first axis, with the flow in one `sense`."""
    face, row = np.indices((len(number) - 1, number.shape[1]))
    upstream = face + (sense < 0)
    downstream, own = upstream + sense, halves[upstream, row]
    behind = np.where(own > 0, upstream - sense, upstream)
    gap_behind = np.where(own > 0, own + halves[behind, row], np.inf)
    gap_ahead = own + halves[downstream, row]
    # Coolant leaves at the temperature of the last cell.
    reach = np.where(halves[downstream, row] > 0, own, 0.0)
    return [number[behind, row], number[upstream, row], number[downstream, row], reach, gap_behind, gap_ahead]
