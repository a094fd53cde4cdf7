"""Conduction:  ∫ ∇φ·k ∇T dV  for every hat function φ, assembled in whole arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, dot, pick
from cht.linalg import Matrix, assemble, diagonal
from cht.mesh.mesh import Mesh, signed_areas
from cht.quadrature import depth
from cht.solid.conductivity import triangle_means
from cht.values import Field, Samples, vary_with


@dataclass(frozen=True, eq=False)
class Diffusion:
    """`conductivities` has, for each region of the mesh, one field or a pair along x and y."""

    mesh: Mesh
    conductivities: tuple[tuple[Field, ...], ...]
    axisymmetric: bool
    time: float = 0.0

    @property
    def fields(self) -> list[Field]:
        return [field for region in self.conductivities for field in region]

    @cached_property
    def is_linear(self) -> bool:
        return not vary_with("temperature", self.fields)

    def at(self, time: float) -> "Diffusion":
        return replace(self, time=time) if vary_with("time", self.fields) else self

    @cached_property
    def volumes(self) -> Floats:
        return self.mesh.areas * depth(self.mesh.centres, True) if self.axisymmetric else self.mesh.areas

    @cached_property
    def _members(self) -> list[tuple[Ints, Ints]]:
        """For each region, the numbers of its triangles, and their nodes (3, m)."""
        inside = (np.flatnonzero(self.mesh.region == region) for region in range(len(self.conductivities)))
        return [(numbers, np.ascontiguousarray(self.mesh.triangles[numbers].T)) for numbers in inside]

    @cached_property
    def _shape_factors(self) -> Floats:
        """Each half-edge's conductance for a unit conductivity (m, 3, directions)."""

        def factors(corners: Floats) -> Floats:
            # A hat function's slope along x comes from the y of the opposite side, and the other way round.
            x, y = corners.T
            opposite = [each[[2, 0, 1]] - each[[1, 2, 0]] for each in (y, x)]
            products = [side * side[[1, 2, 0]] for side in opposite]
            scale = -(depth(corners.mean(axis=1), True) if self.axisymmetric else 1.0) / (4 * signed_areas(corners))
            return np.asarray(scale * np.array(products if self._directions == 2 else [products[0] + products[1]])).T

        return self.mesh.by_triangle(factors)

    @property
    def _directions(self) -> int:
        return max(map(len, self.conductivities))

    def conductivity(self, temperature: Floats, nudge: Floats | None = None) -> Floats:
        """k on each triangle: (m, 2) along x and y, or (m, 1) if nothing is orthotropic.

        `nudge` (3,) is added to the temperatures of each triangle's corners.
        """
        if not any(field.varies_with for field in self.fields):
            return self._constant_conductivity
        values = np.empty((len(self.mesh.triangles), self._directions))
        for fields, (inside, nodes) in zip(self.conductivities, self._members, strict=True):
            corners = temperature[nodes]
            low, high = corners.min(initial=np.inf), corners.max(initial=-np.inf)
            corners = corners if nudge is None else corners + nudge[:, None]
            values[inside] = np.column_stack(
                [
                    triangle_means(field, corners, low, high)
                    if field.varies_with == {"temperature"} and high - low > 1e-6
                    else field(Samples(self.mesh.centres[inside], corners.mean(axis=0), self.time))
                    for field in fields
                ]
            )
        return values

    @cached_property
    def _constant_conductivity(self) -> Floats:
        table = [np.broadcast_to([field.constant() for field in own], self._directions) for own in self.conductivities]
        return pick(np.array(table), self.mesh.region)

    def _network(self, temperature: Floats) -> Floats:
        """Linear triangles act as a network of resistors; this is each edge's conductance, in W/K."""
        halves = np.einsum("td,tcd->tc", self.conductivity(temperature), self._shape_factors, order="C")
        return self.mesh.edges.add_up(halves.ravel())

    @cached_property
    def _constant_network(self) -> Floats:
        return self._network(np.zeros(len(self.mesh.points)))

    def _conductances(self, temperature: Floats) -> Floats:
        return self._constant_network if self.is_linear else self._network(temperature)

    def matrix(self, temperature: Floats, plus: Matrix | None = None) -> Matrix:
        """A far sparser matrix is quicker to add here, as `plus`, than afterwards."""
        above, ones = self.mesh.edges.matrix(-self._conductances(temperature)), np.ones(len(temperature))
        below = above.T.tocsr()
        middle = diagonal(-(above @ ones + below @ ones))
        return Matrix(below + (middle if plus is None else middle + plus) + above)

    def tangent(self, temperature: Floats) -> Matrix:
        """Minus the derivative of `heat_in`: `matrix`, and an unsymmetric part from the change in k."""
        mesh, k, nudge = self.mesh, self.conductivity(temperature), 1e-6 * max(float(np.ptp(temperature)), 1.0)
        slopes = np.stack([self.conductivity(temperature, nudge * corner) - k for corner in np.eye(3)], axis=1) / nudge
        pushes = slopes * (mesh.gradient(temperature) * self.volumes[:, None])[:, None]
        rows, columns, shape = mesh.triangles[:, :, None], mesh.triangles[:, None], (len(temperature), len(temperature))
        changes = dot(mesh.hat_gradients[:, :, None], pushes[:, None])
        return self.matrix(temperature, assemble(rows, columns, changes, shape))

    @cached_property
    def _gather(self) -> "sparse.csc_array[np.float64]":
        return self.mesh.edges.drops.T

    def heat_in(self, temperature: Floats) -> Floats:
        """Heat conducted into each node, in W. Summed edge by edge, so that none is lost to round-off."""
        flows = self.mesh.edges.drops @ temperature
        flows *= self._conductances(temperature)
        return np.asarray(-(self._gather @ flows))
