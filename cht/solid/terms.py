"""Loads:  ∫ source φ dV  and  ∫ q φ dA  for every hat function φ, where q is the flux into the solid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, sum_by
from cht.conditions import Load
from cht.linalg import Matrix, by_rows, diagonal
from cht.mesh.mesh import Mesh
from cht.quadrature import Quadrature, quadrature
from cht.values import Field, Samples, vary_with


@dataclass(frozen=True, eq=False)
class LoadTerm:
    """A load on `cells`, which are edges (k, 2) or triangles (k, 3) of the mesh."""

    load: Load
    cells: Ints
    rule: Quadrature
    hats: Matrix
    """Takes nodal values to the rule's points."""
    time: float = 0.0

    def at(self, time: float) -> Self:
        return replace(self, time=time) if vary_with("time", self.load.fields) else self

    def samples(self, temperature: Floats) -> Samples:
        return Samples(self.rule.points, self.hats @ temperature, self.time)

    @cached_property
    def _spread(self) -> "sparse.csc_array[np.float64]":
        return self.hats.T

    @cached_property
    def _linear_law(self) -> tuple[Floats, Floats]:
        """The heat at 0 K and its fall for each kelvin, kept because tables along a curve are slow to look up."""
        return self.load.linearise(Samples.uniform(self.rule.points, 0.0, self.time))

    def _heat(self, temperature: Floats) -> Floats:
        if not self.load.is_linear:
            return self.rule.weights * self.load.heat(self.samples(temperature))
        heat, fall = self._linear_law
        return self.rule.weights * (heat if self.load.is_imposed else heat - fall * (self.hats @ temperature))

    def heat_in(self, temperature: Floats) -> Floats:
        """Heat into each node, in W."""
        return np.asarray(self._spread @ self._heat(temperature))

    def cell_heat(self, temperature: Floats) -> Floats:
        return sum_by(self.rule.cell, self._heat(temperature), len(self.cells))

    def conductances(self, temperature: Floats) -> Floats:
        """How much the heat at each of the rule's points falls for each kelvin, in W/K."""
        law = self._linear_law if self.load.is_linear else self.load.linearise(self.samples(temperature))
        return self.rule.weights * law[1]

    def grip(self, temperature: Floats, growing: bool = False) -> Floats:
        """Each node's share of the conductances that resist its warming; or of the `growing` loads, which feed it."""
        if self._is_imposed:
            return np.zeros(len(temperature))
        return np.abs(self._spread @ np.maximum((-1 if growing else 1) * self.conductances(temperature), 0))

    @property
    def _is_imposed(self) -> bool:
        return self.load.is_imposed

    @property
    def amplifies(self) -> bool:
        """Whether the load may grow with temperature."""
        return vary_with("temperature", self.load.fields)

    def matrix(self, conductances: Floats) -> Matrix:
        return sparse.csr_array((diagonal(conductances) @ self.hats).T.tocsr() @ self.hats)


@dataclass(frozen=True, eq=False, kw_only=True)
class ContactTerm(LoadTerm):
    """Heat (T' - T) / resistance that enters the edges `cells` from those which face them.

    Here `hats` gives T - T', so what one side gains the other loses, and `means` gives the mean of the two.
    """

    means: Matrix
    _is_imposed = False

    def samples(self, temperature: Floats) -> Samples:
        return Samples(self.rule.points, self.means @ temperature, self.time)

    def _heat(self, temperature: Floats) -> Floats:
        return np.asarray(-self.conductances(temperature) * (self.hats @ temperature))

    def conductances(self, temperature: Floats) -> Floats:
        resistance = self.load.fields[0]
        return self.rule.weights / resistance(self.samples(temperature))

    def drift(self, temperature: Floats) -> Matrix:
        """What the change of the resistance with temperature adds to `matrix`. It is not symmetric."""
        slopes = (self.conductances(temperature + 1e-4) - self.conductances(temperature)) / 1e-4
        return sparse.csr_array(self._spread @ diagonal(slopes * (self.hats @ temperature)) @ self.means)


@dataclass(frozen=True)
class Integrator:
    """Makes terms on a mesh, with rules that suit their data at a `typical` temperature and at these `times`."""

    mesh: Mesh
    axisymmetric: bool
    typical: float
    times: Sequence[float]

    def load(self, cells: Ints, load: Load) -> LoadTerm:
        rule = quadrature(self.mesh.points[cells], load.fields, self.typical, self.axisymmetric, self.times)
        return LoadTerm(load, cells, rule, self._hats(cells, rule))

    def contact(self, pairs: Ints, resistance: Field) -> ContactTerm:
        """`pairs` (k, 2) are half-edges that face each other."""
        near = self.load(self.mesh.ends(pairs[:, 0]), Load(resistance, (resistance,)))
        far = self._hats(self.mesh.ends(pairs[:, 1])[:, ::-1], near.rule)
        return ContactTerm(near.load, near.cells, near.rule, near.hats - far, means=0.5 * (near.hats + far))

    def _hats(self, cells: Ints, rule: Quadrature) -> Matrix:
        return by_rows(cells.take(rule.cell, axis=0), rule.shape, len(self.mesh.points))
