"""Estimate the error of the solid's mesh, edge by edge, from a solution on it."""

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, dot, extent, pick, sum_by, to_left
from cht.case.estimates import Estimate, jumps
from cht.geometry import Section
from cht.geometry.tracks import Track
from cht.linalg import Matrix, assemble, diagonal
from cht.mesh.mesh import NO_TWIN, Mesh
from cht.solid import SolidSolution
from cht.solid.storage import heat_capacity
from cht.values import Samples

_ROUND_JUMP = 0.02
"""The field has no value where a held temperature jumps. A disc of this share of the section is not judged."""


class MeshJudge:
    """Estimates the error along each half-edge, for any solution on one mesh."""

    def __init__(self, mesh: Mesh, section: Section) -> None:
        self._mesh = mesh
        self._middles, self._lengths = mesh.points[mesh.half_edges].mean(axis=1), mesh.lengths(mesh.half_edges)
        region = np.repeat(mesh.region, 3)
        self._is_thin = mesh.in_layers
        self._across = np.zeros(len(region), dtype=bool)
        self._is_judged = np.ones(len(region), dtype=bool)
        self._lines: list[tuple[Ints, Matrix]] = []
        for name in mesh.layers:
            inside, layer = np.flatnonzero(region == mesh.region_names.index(name)), section.layers[name]
            self._is_judged[inside] = ~layer.near_corners(self._middles[inside])
            heights, nodes = np.zeros(len(mesh.points)), mesh.nodes_of(name)
            heights[nodes] = layer.heights(mesh.points[nodes])
            rise = np.abs(np.diff(heights[mesh.half_edges[inside]])[:, 0])
            self._across[inside] = rise * layer.thickness > 0.9999 * self._lengths[inside]
            for line in (inside[self._across[inside]], inside[rise < 2e-3]):
                self._lines.append((line, _second_derivative(mesh, mesh.half_edges[line])))

        self._rim = np.flatnonzero((mesh.twins == NO_TWIN) | (region != region[mesh.twins]))
        a, b = mesh.points[mesh.half_edges[self._rim]].transpose(1, 0, 2)
        curves = [edge.curve for edge in section.edges]
        self._curve: Ints = np.zeros(len(a), dtype=int)
        feet = (a + b) / 2
        if section.has_curves:
            self._curve, _, feet = Track.along(curves, [1] * len(curves), closed=False).project(feet)
        # Signed, so that what one side of a joint loses the other gains.
        self._slivers = 2 / 3 * dot(feet - (a + b) / 2, to_left(a - b))
        # Each node has one gradient for each region that it is in.
        patch = np.unique(mesh.triangles + len(mesh.points) * mesh.region[:, None], return_inverse=True)[1]
        self._patch = patch.reshape(-1, 3)
        areas = assemble(
            self._patch, np.arange(len(mesh.areas))[:, None], mesh.areas[:, None], (patch.max() + 1, len(mesh.areas))
        )
        self._smooth = diagonal(1 / areas.sum(axis=1)) @ areas
        self._sides = mesh.corners[:, [1, 2, 0]] - mesh.corners

    def __call__(self, solid: SolidSolution, span: float, age: float | None = None) -> Estimate:
        """Along an edge, the field strays from a line by an eighth of its second derivative times length squared.

        `age` is the time of a transient solution.
        """
        mesh, gradient = self._mesh, self._mesh.gradient(solid.temperature)
        smooth = self._smooth @ gradient
        errors = np.abs(dot(pick(smooth, self._patch[:, [1, 2, 0]]) - pick(smooth, self._patch), self._sides)) / 8
        # In a thin coating, that would take the turning of the steep gradient across it for an error.
        errors = (errors * ~self._is_thin[:, None]).ravel()
        for line, second_derivative in self._lines:
            bends = np.abs(second_derivative @ solid.temperature)[mesh.half_edges[line]]
            errors[line] = bends.max(axis=1, initial=0.0) * self._lengths[line] ** 2 / 8
        errors = np.maximum(errors, np.repeat(self._locking(solid, gradient, smooth), 3))
        if age is not None:
            skin = np.repeat(self._skin(solid, age), 3)
            errors = np.maximum(errors, skin * (self._across | ~np.repeat(self._is_thin, 3)))
        if len(singular := jumps(solid, span)):
            errors *= KDTree(singular).query(self._middles)[0] > _ROUND_JUMP * extent(mesh.points)
        errors[self._rim] = np.maximum(errors[self._rim], self._chord_errors(solid, gradient, span))
        return Estimate(errors * self._is_judged, self._middles, self._lengths, self._across)

    def _skin(self, solid: SolidSolution, age: float) -> Floats:
        """For each triangle, the rise that a surface flux which its gradient does not carry would make within it.

        A heated layer much thinner than the mesh hardly warms its nodes, and so shows no curvature.
        """
        mesh, system, errors = self._mesh, solid.system, np.zeros(len(self._mesh.triangles))
        conductivity = system.diffusion.conductivity(solid.temperature)
        for name in system.surface_loads:
            edges, behind = mesh.surface[system.claims[name]], mesh.surface_triangles[system.claims[name]]
            inward = mesh.inward(edges)
            flux = solid.edge_heat[name] / np.maximum(solid.measure(edges), 1e-300)
            k = (conductivity[behind] * inward**2).sum(axis=1)
            at = Samples(mesh.points[edges].mean(axis=1), solid.temperature[edges].mean(axis=1))
            reach = np.sqrt(4 / np.pi * age * k / heat_capacity(system.problem, mesh.region[behind], at))
            depth = np.minimum(reach, mesh.areas[behind] / mesh.lengths(edges) / 3)
            np.maximum.at(errors, behind, np.abs(flux - dot(solid.heat_flux[behind], inward)) / k * depth)
        return errors

    def _locking(self, solid: SolidSolution, gradient: Floats, smooth: Floats) -> Floats:
        """For each triangle that matters, what orthotropy costs in all, in K.

        Triangles tilt a gradient a little into the direction that conducts well, which passes heat that should not
        flow. That k |∇T|², over the heat that passes through the solid, is a change in the drop of temperature.
        """
        k = solid.system.diffusion.conductivity(solid.temperature)
        if k.shape[1] == 1 or (passing := _passing(solid)) == 0:
            return np.zeros(len(k))
        tilts = gradient - pick(smooth, self._patch).mean(axis=1)
        densities = ((k - k.min(axis=1, keepdims=True)) * tilts**2).sum(axis=1)
        return _borne_by_all(2 * densities @ solid.system.diffusion.volumes / passing, densities * self._mesh.areas)

    def _chord_errors(self, solid: SolidSolution, gradient: Floats, span: float) -> Floats | float:
        """What the slivers between curves and their chords cost, in K; each edge that matters bears the total.

        A sliver would have conducted and released heat like the triangle beside it. Its k |∇T|², over the heat that
        passes through the solid, is a change in the drop of temperature; its source is a share of that heat. In a thin
        coating, one face gains what the other loses.
        """
        mesh, system = self._mesh, solid.system
        if (passing := _passing(solid)) == 0:
            return 0.0
        effect = -dot(solid.heat_flux, gradient) * system.diffusion.volumes * ~self._is_thin
        for name, term in system.sources.items():
            effect[mesh.in_region(name)] += span * np.abs(term.cell_heat(solid.temperature))
        shares = self._slivers * (effect / mesh.areas)[self._rim // 3] / passing
        return _borne_by_all(np.abs(np.bincount(self._curve, shares)).sum(), np.abs(shares))


def _passing(solid: SolidSolution) -> float:
    """The heat that passes through the solid, in W."""
    flows = [solid.wall_heat, solid.storing, *solid.edge_heat.values(), list(solid.source_heat.values())]
    return sum(float(np.abs(heat).sum()) for heat in flows) / 2


def _borne_by_all(total: float, shares: Floats) -> Floats:
    """An error that many places make together goes down only if all those that matter are refined."""
    if not shares.any():
        return shares
    return np.asarray(total * np.minimum(4 * shares / np.average(shares, weights=shares), 1))


def _second_derivative(mesh: Mesh, edges: Ints) -> Matrix:
    """Takes nodal values to their second derivative along lines of edges (k, 2), at the nodes inside those lines."""
    once, count = np.unique(np.sort(edges), axis=0), len(mesh.points)
    lengths = np.repeat(mesh.lengths(once)[:, None], 2, axis=1)
    spans = np.where(np.bincount(once.ravel(), minlength=count) == 2, sum_by(once, lengths, count), np.inf)
    weights = 2 / (lengths * spans[once])
    return assemble(once, np.stack([once[:, ::-1], once]), np.stack([weights, -weights]), (count, count))
