"""The terms of the weak form, each assembled in whole arrays.

For every hat function φ:  ∫ k ∇T·∇φ dV  =  ∫ source φ dV  +  ∫ q φ dA,  where q is the flux into the solid.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, dot, sum_by
from cht.conditions import Load
from cht.linalg import Matrix, assemble, diagonal
from cht.mesh.mesh import Mesh
from cht.quadrature import Quadrature, depth, quadrature
from cht.solid.conductivity import triangle_means
from cht.values import Field, Samples


@dataclass(frozen=True, eq=False)
class Diffusion:
    """The left side. `conductivities` has one entry for each region of the mesh."""

    mesh: Mesh
    conductivities: tuple[Field, ...]
    axisymmetric: bool

    @property
    def is_linear(self) -> bool:
        return not any("temperature" in field.varies_with for field in self.conductivities)

    @cached_property
    def _centres(self) -> Floats:
        return np.asarray(self.mesh.corners.mean(axis=1))

    @cached_property
    def volumes(self) -> Floats:
        return self.mesh.areas * depth(self._centres, self.axisymmetric)

    @cached_property
    def _shape_factors(self) -> Floats:
        gradients = self.mesh.hat_gradients
        return -dot(gradients, gradients[:, [1, 2, 0]]) * self.volumes[:, None]

    def conductivity(self, temperature: Floats, nudge: Floats | float = 0.0) -> Floats:
        """k on each triangle; or what it would be with `nudge` (3,) added to the temperatures of its corners."""
        values = np.empty(len(self.mesh.triangles))
        for region, field in enumerate(self.conductivities):
            inside = self.mesh.region == region
            corners = temperature[self.mesh.triangles[inside]]
            if field.varies_with == {"temperature"} and corners.size and np.ptp(corners) > 1e-6:
                values[inside] = triangle_means(field, corners + nudge, corners.min(), corners.max())
            else:
                values[inside] = field(Samples(self._centres[inside], (corners + nudge).mean(axis=1)))
        return values

    def _conductances(self, temperature: Floats) -> Floats:
        """Linear triangles act as a network of resistors; this is each half-edge's conductance, in W/K."""
        return (self.conductivity(temperature)[:, None] * self._shape_factors).ravel()

    def matrix(self, temperature: Floats) -> Matrix:
        nodes, (i, j) = len(temperature), self.mesh.half_edges.T
        conductance = self._conductances(temperature)
        links = assemble(i, j, -conductance, (nodes, nodes))
        own = sum_by(i, conductance, nodes) + sum_by(j, conductance, nodes)
        return sparse.csr_array(links + links.T + diagonal(own))

    def tangent(self, temperature: Floats) -> Matrix:
        """Minus the derivative of `heat_in`: `matrix`, and an unsymmetric part from the change in k."""
        mesh, k, nudge = self.mesh, self.conductivity(temperature), 1e-6 * max(float(np.ptp(temperature)), 1.0)
        slopes = np.column_stack([self.conductivity(temperature, nudge * corner) - k for corner in np.eye(3)]) / nudge
        outflows = dot(mesh.hat_gradients, mesh.gradient(temperature)[:, None]) * self.volumes[:, None]
        rows, columns, shape = mesh.triangles[:, :, None], mesh.triangles[:, None], (len(temperature), len(temperature))
        return self.matrix(temperature) + assemble(rows, columns, outflows[:, :, None] * slopes[:, None], shape)

    def heat_in(self, temperature: Floats) -> Floats:
        """Heat conducted into each node, in W. Summed edge by edge, so that none is lost to round-off."""
        nodes, (i, j) = len(temperature), self.mesh.half_edges.T
        flow = self._conductances(temperature) * (temperature[i] - temperature[j])
        return sum_by(j, flow, nodes) - sum_by(i, flow, nodes)


@dataclass(frozen=True, eq=False)
class LoadTerm:
    """A load on `cells`, which are edges (k, 2) or triangles (k, 3) of the mesh."""

    load: Load
    cells: Ints
    rule: Quadrature
    hats: Matrix
    """Takes nodal values to the rule's points."""

    @classmethod
    def over(cls, mesh: Mesh, cells: Ints, load: Load, typical_temperature: float, axisymmetric: bool) -> "LoadTerm":
        rule = quadrature(mesh.points[cells], load.fields, typical_temperature, axisymmetric)
        count = len(rule.weights)
        hats = assemble(np.arange(count)[:, None], cells[rule.cell], rule.shape, (count, len(mesh.points)))
        return cls(load, cells, rule, hats)

    def samples(self, temperature: Floats) -> Samples:
        return Samples(self.rule.points, self.hats @ temperature)

    @cached_property
    def _linear_law(self) -> tuple[Floats, Floats]:
        """The heat at 0 K and its fall for each kelvin, kept because tables along a curve are slow to look up."""
        return self.load.linearise(Samples.uniform(self.rule.points, 0.0))

    def _heat(self, temperature: Floats) -> Floats:
        if not self.load.is_linear:
            return self.rule.weights * self.load.heat(self.samples(temperature))
        heat, fall = self._linear_law
        return self.rule.weights * (heat - fall * (self.hats @ temperature))

    def heat_in(self, temperature: Floats) -> Floats:
        """Heat into each node, in W."""
        return np.asarray(self.hats.T @ self._heat(temperature))

    def cell_heat(self, temperature: Floats) -> Floats:
        return sum_by(self.rule.cell, self._heat(temperature), len(self.cells))

    def conductances(self, temperature: Floats) -> Floats:
        """How much the heat at each of the rule's points falls for each kelvin, in W/K."""
        law = self._linear_law if self.load.is_linear else self.load.linearise(self.samples(temperature))
        return self.rule.weights * law[1]

    def matrix(self, conductances: Floats) -> Matrix:
        return sparse.csr_array(self.hats.T @ diagonal(conductances) @ self.hats)
