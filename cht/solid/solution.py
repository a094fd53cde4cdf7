"""A solved temperature field, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Ints, Mask, dot, pick, sum_by
from cht.blocks import by_blocks
from cht.mesh.mesh import Mesh
from cht.quadrature import depth, hat_integrals
from cht.solid.system import System
from cht.values import Samples


@dataclass(frozen=True, eq=False)
class SolidSolution:
    """Nodal `temperature` in K. In W, the `wall_heat` that coolants give each node, and what it is `storing`."""

    system: System
    temperature: Floats
    wall_heat: Floats
    storing: Floats | float = 0.0

    @property
    def mesh(self) -> Mesh:
        return self.system.problem.mesh

    @cached_property
    def heat_flux(self) -> Floats:
        """-k ∇T on each triangle (m, 2), in W/m². It is for looking at: heat flows come from `edge_heat`."""
        return -self.system.diffusion.conductivity(self.temperature) * self.mesh.gradient(self.temperature)

    def measure(self, cells: Ints) -> Floats:
        """The area of each edge (k, 2) of the mesh."""
        middles = self.mesh.points[cells].mean(axis=1)
        return self.mesh.lengths(cells) * depth(middles, self.system.problem.axisymmetric)

    def mean(self, triangles: Mask | slice = slice(None)) -> float:
        """The mean temperature by volume."""
        volumes = self.system.diffusion.volumes[triangles]
        return float(self._integrals[triangles].sum() / volumes.sum())

    @cached_property
    def _integrals(self) -> Floats:
        """Of the temperature over each triangle."""
        triangles, hats = self.mesh.triangles, self._hat_integrals
        return by_blocks(lambda own: np.einsum("tc,tc->t", self.temperature[triangles[own]], hats(own)), len(triangles))

    def _hat_integrals(self, block: slice) -> Floats:
        mesh = self.mesh
        if not self.system.problem.axisymmetric:
            return np.broadcast_to(mesh.areas[block, None] / 3, mesh.triangles[block].shape)
        return hat_integrals(pick(mesh.points, mesh.triangles[block]), mesh.areas[block], True)

    @property
    def nodal_volumes(self) -> Floats:
        """The integral of each node's hat function."""
        return sum_by(self.mesh.triangles, self._hat_integrals(slice(None)), len(self.mesh.points))

    def surface_mean(self, edges: Ints) -> float:
        """The mean temperature by area over edges (k, 2)."""
        weights = hat_integrals(self.mesh.points[edges], self.mesh.lengths(edges), self.system.problem.axisymmetric)
        return float(np.average(self.temperature[edges], weights=weights if weights.any() else None))

    @cached_property
    def edge_heat(self) -> dict[str, Floats]:
        """For each boundary, the heat in W into the solid through each edge that it claims."""
        found = {name: term.cell_heat(self.temperature) for name, term in self.system.surface_loads.items()}
        found |= self._reactions()
        return {name: found[name] for name in self.system.claims}

    @property
    def boundary_heat(self) -> dict[str, float]:
        """The heat into the solid through each boundary, in W."""
        system = self.system
        nodes = {name: np.unique(self.mesh.surface[system.claims[name]]) for name in system.held}
        if sum(map(len, nodes.values())) > np.count_nonzero(~system.free):
            return {name: float(heat.sum()) for name, heat in self.edge_heat.items()}
        # No node is held twice, so nothing need be shared. Time steps ask for this often.
        heat = {name: self._lacking[held] for name, held in nodes.items()}
        heat |= {name: term.cell_heat(self.temperature) for name, term in system.surface_loads.items()}
        return {name: float(heat[name].sum()) for name in system.claims}

    def face_temperature(self, boundary: str) -> Floats:
        """At both ends (k, 2) of each edge of a boundary, outside its thin coating if it has one."""
        edges, term = self.mesh.surface[self.system.claims[boundary]], self.system.surface_loads.get(boundary)
        if term is None:
            return np.asarray(self.temperature[edges])
        body = Samples(self.edge_ends(boundary), self.temperature[edges].ravel(), term.time)
        return term.load.face_temperature(body).reshape(-1, 2)

    def edge_ends(self, boundary: str) -> Floats:
        """Both ends (2 k, 2) of each edge, drawn in a little to stay on that edge's side of any jump in the data."""
        ends = self.mesh.points[self.mesh.surface[self.system.claims[boundary]]]
        return (ends + 1e-5 * (ends[:, ::-1] - ends)).reshape(-1, 2)

    @property
    def source_heat(self) -> dict[str, float]:
        return {name: float(term.cell_heat(self.temperature).sum()) for name, term in self.system.sources.items()}

    @cached_property
    def _lacking(self) -> Floats:
        return self.storing - self.system.heat_in(self.temperature) - self.wall_heat

    def _reactions(self) -> dict[str, Floats]:
        """A held node takes in whatever heat its equation lacks.

        Gradients only decide how that is shared between the node's two edges, which matters at a corner.
        """
        system, mesh = self.system, self.mesh
        if not system.held:
            return {}
        places = np.concatenate([system.claims[name] for name in system.held])
        edges, nodes = mesh.surface[places], len(mesh.points)
        inward = mesh.inward(edges)
        area = self.measure(edges)
        half = dot(self.heat_flux[mesh.surface_triangles[places]], inward) * area / 2
        unshared = self._lacking - sum_by(edges, np.column_stack([half, half]), nodes)
        length = np.repeat(mesh.lengths(edges)[:, None], 2, axis=1)
        heat = 2 * half + (unshared[edges] * length / sum_by(edges, length, nodes)[edges]).sum(axis=1)
        ends = np.cumsum([len(system.claims[name]) for name in system.held])
        return dict(zip(system.held, np.split(heat, ends[:-1]), strict=True))
