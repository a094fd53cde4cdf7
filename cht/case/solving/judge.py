"""Estimate the error of the solid's mesh, edge by edge, from a solution on it."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, dot, extent, pick, sum_by, to_left
from cht.blocks import by_blocks
from cht.case.solving.estimates import Estimate, jumps
from cht.geometry import Section
from cht.geometry.tracks import Track
from cht.linalg import Matrix, assemble
from cht.mesh.mesh import Mesh, side_lengths
from cht.solid import SolidSolution
from cht.solid.storage import heat_capacity
from cht.values import Samples

_NEXT = [1, 2, 0]
_ROUND_JUMP = 0.02
"""The field has no value where a held temperature jumps. A disc of this share of the section is not judged."""


class MeshJudge:
    """Estimates the error along each half-edge, for any solution on one mesh."""

    def __init__(self, mesh: Mesh, section: Section) -> None:
        self._mesh = mesh
        self._middles = mesh.by_triangle(lambda corners: (corners + corners.take(_NEXT, axis=1)) / 2).reshape(-1, 2)
        self._lengths = mesh.by_triangle(lambda corners: side_lengths(corners).T).ravel()
        self._is_thin = mesh.in_layers
        self._across = np.zeros(len(self._lengths), dtype=bool)
        self._is_judged = np.ones(len(self._lengths), dtype=bool)
        self._lines: list[tuple[Ints, Matrix]] = []
        for name in mesh.layers:
            inside, layer = np.flatnonzero(np.repeat(mesh.in_region(name), 3)), section.layers[name]
            self._is_judged[inside] = ~layer.near_corners(self._middles[inside])
            heights, nodes = np.zeros(len(mesh.points)), mesh.nodes_of(name)
            heights[nodes] = layer.heights(mesh.points[nodes])
            rise = np.abs(np.diff(heights[mesh.ends(inside)])[:, 0])
            self._across[inside] = rise * layer.thickness > 0.9999 * self._lengths[inside]
            for line in (inside[self._across[inside]], inside[rise < 2e-3]):
                self._lines.append((line, _second_derivative(mesh, mesh.ends(line))))

        self._rim = np.sort(np.concatenate([mesh.exposed, mesh.seams.ravel(), mesh.bonds.ravel()]))
        a, b = mesh.points[mesh.ends(self._rim)].transpose(1, 0, 2)
        curves = [edge.curve for edge in section.edges]
        self._curve: Ints = np.zeros(len(a), dtype=int)
        feet = (a + b) / 2
        if section.has_curves:
            self._curve, _, feet = Track.along(curves, [1] * len(curves), closed=False).project(feet)
        # Signed, so that what one side of a joint loses the other gains.
        self._slivers = 2 / 3 * dot(feet - (a + b) / 2, to_left(a - b))
        self._patch = _patches(mesh)
        self._patch_areas = sum_by(self._patch, np.repeat(mesh.areas, 3).reshape(-1, 3), 0)

    def _smooth(self, gradient: Floats) -> Floats:
        """The mean over each patch."""
        weighted = (np.repeat(slope * self._mesh.areas, 3) for slope in gradient.T)
        return np.column_stack([sum_by(self._patch.ravel(), each, 0) / self._patch_areas for each in weighted])

    def _bends(self, smooth: Floats, block: slice) -> Floats:
        changes = _sides(pick(smooth, self._patch[block]))
        sides = _sides(pick(self._mesh.points, self._mesh.triangles[block]))
        # In a thin coating, this would take the turning of the steep gradient across it for an error.
        return np.abs(dot(changes, sides)) * (~self._is_thin[block, None] / 8)

    def __call__(self, solid: SolidSolution, span: float, age: float | None = None) -> Estimate:
        """Along an edge, the field strays from a line by an eighth of its second derivative times length squared.

        `age` is the time of a transient solution.
        """
        mesh, gradient = self._mesh, self._mesh.gradient(solid.temperature)
        smooth = self._smooth(gradient)
        errors = by_blocks(partial(self._bends, smooth), len(gradient)).ravel()
        for line, second_derivative in self._lines:
            bends = np.abs(second_derivative @ solid.temperature)[mesh.ends(line)]
            errors[line] = bends.max(axis=1, initial=0.0) * self._lengths[line] ** 2 / 8
        if (locking := self._locking(solid, gradient, smooth)) is not None:
            errors = np.maximum(errors, np.repeat(locking, 3))
        if age is not None:
            skin = np.repeat(self._skin(solid, age), 3)
            errors = np.maximum(errors, skin * (self._across | ~np.repeat(self._is_thin, 3)))
        if len(singular := jumps(solid, span)):
            errors *= KDTree(singular).query(self._middles)[0] > _ROUND_JUMP * extent(mesh.points)
        errors[self._rim] = np.maximum(errors[self._rim], self._chord_errors(solid, gradient, span))
        errors *= self._is_judged
        return Estimate(errors, self._middles, self._lengths, self._across)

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

    def _locking(self, solid: SolidSolution, gradient: Floats, smooth: Floats) -> Floats | None:
        """For each triangle that matters, what any orthotropy costs in all, in K.

        Triangles tilt a gradient a little into the direction that conducts well, which passes heat that should not
        flow. That k |∇T|², over the heat that passes through the solid, is a change in the drop of temperature.
        """
        k = solid.system.diffusion.conductivity(solid.temperature)
        if k.shape[1] == 1 or (passing := _passing(solid)) == 0:
            return None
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
        behind = self._rim // 3
        densities = (system.diffusion.conductivity(solid.temperature)[behind] * gradient[behind] ** 2).sum(axis=1)
        effect = densities * system.diffusion.volumes[behind] * ~self._is_thin[behind]
        for name, term in system.sources.items():
            released = np.zeros(len(gradient))
            released[mesh.in_region(name)] = term.cell_heat(solid.temperature)
            effect += span * np.abs(released[behind])
        shares = self._slivers * effect / mesh.areas[behind] / passing
        return _borne_by_all(np.abs(np.bincount(self._curve, shares)).sum(), np.abs(shares))


def _sides(corners: Floats) -> Floats:
    """The change (m, 3, 2) along each half-edge."""
    return corners.take(_NEXT, axis=1) - corners


def _patches(mesh: Mesh) -> Ints:
    """Each node has one patch for each region that it is in. This gives that of each corner (m, 3)."""
    if len(mesh.region_names) == 1:
        return mesh.triangles
    owner = np.empty(len(mesh.points), dtype=int)
    owner[mesh.triangles] = mesh.region[:, None]
    triangle, corner = np.nonzero(owner[mesh.triangles] != mesh.region[:, None])
    patch = mesh.triangles.copy()
    others = np.unique(patch[triangle, corner] + len(owner) * mesh.region[triangle], return_inverse=True)[1]
    patch[triangle, corner] = len(owner) + others
    return patch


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
