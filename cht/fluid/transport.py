"""Finite volumes for  ∇·(rho u H - k ∇T) = 0,  where H is the enthalpy.

Every face joins two nodes, and what leaves one enters the other. A boundary node is a cell of no volume, so that
boundary conditions are heat balances like any other, and wall temperatures are unknowns like any other.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, midpoints
from cht.blocks import by_blocks
from cht.fluid.flow import Flow
from cht.fluid.grid import COLUMN, Grid
from cht.fluid.schemes import SCHEMES, Scheme
from cht.linalg import Matrix, by_rows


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

    @cached_property
    def _net(self) -> "sparse.csc_array[np.float64]":
        """Takes the heat through each face to that into each node."""
        ends = np.column_stack([self.upstream, self.downstream])
        return by_rows(ends, np.array([-1.0, 1.0]), len(self.specific_heat)).T

    def matrix(self) -> Matrix:
        """Takes changes of temperature to the heat out of each node, with the flow and the properties frozen."""
        (back, forward), conductance = self._weights, self._kept_conductance
        columns = np.column_stack([self.behind, self.upstream, self.downstream])
        against = np.column_stack([back, forward - back - 1, -forward])
        against *= self.mass_flow[:, None]
        against *= self.specific_heat.take(columns)
        against[:, 1] -= conductance
        against[:, 2] += conductance
        return self._net.tocsr() @ by_rows(columns, against, len(self.specific_heat))

    def _carried(self, enthalpy: Floats, scheme: Scheme, faces: slice = slice(None)) -> Floats:
        here = enthalpy.take(self.upstream[faces])
        behind, ahead = here - enthalpy.take(self.behind[faces]), enthalpy.take(self.downstream[faces]) - here
        if scheme.limiter is None:
            return here + self._weights[0][faces] * behind + self._weights[1][faces] * ahead
        step = self.reach[faces] * scheme.limiter(behind / self.gap_behind[faces], ahead / self.gap_ahead[faces])
        # Where cells shrink fast, even a limited slope could carry the face past the next cell.
        most = np.abs(ahead)
        return np.asarray(here + np.maximum(np.minimum(step, most), -most))

    def heat_in(self, temperature: Floats, enthalpy: Floats) -> Floats:
        """The net heat into each node through its faces, in W."""

        def through(faces: slice) -> Floats:
            rise = temperature.take(self.downstream[faces]) - temperature.take(self.upstream[faces])
            carried = self.mass_flow[faces] * self._carried(enthalpy, self.scheme, faces)
            return carried - self._kept_conductance[faces] * rise

        return np.asarray(self._net @ by_blocks(through, len(self.mass_flow)))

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
        self._numbers = number[:, 1:-1], across
        self._forward = self._geometry(1)
        # A face on the axis has no area. Its node has no other link, so any conductance gives it its cell's value.
        beside = grid.areas[1].copy()
        if (axis := grid.duct.axis_side) is not None:
            beside[:, COLUMN[axis]] = grid.areas[1][:, -2 if axis == "left" else 1]
        self._areas = np.append(grid.areas[0], beside)[self._wet]

    def _geometry(self, sense: int) -> list[Any]:
        first = _faces(self._numbers[0], self._halves[0], sense)
        second = _faces(self._numbers[1].T, self._halves[1].T, sense)
        whole = [np.append(a, b.T) for a, b in zip(first, second, strict=True)]
        return whole if self._wet.all() else [each[self._wet] for each in whole]

    @cached_property
    def _backward(self) -> list[Any]:
        return self._geometry(-1)

    def transport(self, flow: Flow, specific_heat: Floats) -> Transport:
        k = np.pad(flow.conductivity, ((1, 1), (1, 1), (0, 0)), mode="edge")
        along, across = self._halves[0] / ((k[:, 1:-1, 0] + k[:, 1:-1, 1]) / 2), self._halves[1][..., None] / k[1:-1]
        resistance = np.append(along[:-1] + along[1:], across[:, :-1, 1] + across[:, 1:, 0])[self._wet]
        signed = np.append(flow.along, flow.across)[self._wet]
        turned = self._forward
        if not (is_forward := signed >= 0).all():
            turned = [np.where(is_forward, *both) for both in zip(self._forward, self._backward, strict=True)]
        return Transport(self._scheme, specific_heat, np.abs(signed), self._areas / resistance, *turned)


def _faces(number: Ints, halves: Floats, sense: int) -> list[Ints | Floats]:
    """The geometry of a `Transport` for the faces that lie across the first axis, with the flow in one `sense`."""
    if sense < 0:
        return [each[::-1] for each in _faces(number[::-1], halves[::-1], 1)]
    upstream, own, next_half = number[:-1], halves[:-1], halves[1:]
    # The first row is a frame, which has nothing behind it.
    behind = np.where(own > 0, np.roll(upstream, 1, axis=0), upstream)
    gap_behind = np.where(own > 0, own + np.roll(own, 1, axis=0), np.inf)
    # Coolant leaves at the temperature of the last cell.
    return [behind, upstream, number[1:], np.where(next_half > 0, own, 0.0), gap_behind, own + next_half]
