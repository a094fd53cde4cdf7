"""The discrete equations of a conduction problem: the heat into each node, and its derivative."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints, Mask, sum_by
from cht.conditions import Load
from cht.errors import InputError
from cht.linalg import Matrix, diagonal
from cht.solid.problem import Conduction, claim_edges
from cht.solid.terms import Diffusion, LoadTerm
from cht.values import Field, Samples, as_field

ROOM_TEMPERATURE = 300.0


@dataclass(frozen=True, eq=False)
class System:
    """`claims` gives each boundary's edges as places in `mesh.surface`.

    A boundary is either in `held` or in `surface_loads`. `held_values` is NaN at free nodes, and `held_jumps` is
    the spread of the values given to a node that two boundaries hold. `named_temperatures` are the least and the
    greatest that the boundaries name.
    """

    problem: Conduction
    claims: dict[str, Ints]
    diffusion: Diffusion
    held: dict[str, Field]
    surface_loads: dict[str, LoadTerm]
    sources: dict[str, LoadTerm]
    held_values: Floats
    held_jumps: Floats
    named_temperatures: tuple[float, ...]

    @property
    def loads(self) -> list[LoadTerm]:
        return [*self.surface_loads.values(), *self.sources.values()]

    @property
    def free(self) -> Mask:
        return np.isnan(self.held_values)

    @property
    def unclaimed(self) -> Ints:
        """The places in `mesh.surface` that no boundary claims."""
        claimed = np.concatenate([np.empty(0, dtype=int), *self.claims.values()])
        return np.setdiff1d(np.arange(len(self.problem.mesh.surface)), claimed)

    @property
    def is_linear(self) -> bool:
        return self.diffusion.is_linear and all(term.load.is_linear for term in self.loads)

    def heat_in(self, temperature: Floats) -> Floats:
        """The net heat into each node, in W. It vanishes at the free nodes of a solution."""
        return sum((term.heat_in(temperature) for term in self.loads), self.diffusion.heat_in(temperature))

    def load_matrix(self, temperature: Floats, stabilising_only: bool = True) -> Matrix:
        """Minus the derivative of the loads. Those that grow with temperature can be left out, to keep it definite."""
        matrix = diagonal(np.zeros(len(temperature)))
        for term in self.loads:
            conductances = term.conductances(temperature)
            if conductances.any():
                matrix = matrix + term.matrix(np.maximum(conductances, 0) if stabilising_only else conductances)
        return matrix

    def refuse_floating_bodies(self, anchors: Matrix) -> None:
        """Every body needs a held node, or a part in `anchors` that resists warming as a whole."""
        mesh = self.problem.mesh
        bodies = mesh.bodies
        grip = np.bincount(bodies, anchors @ np.ones(len(bodies)) + ~self.free)
        if len(floating := np.flatnonzero(grip <= 0)):
            triangle = np.argmax(bodies[mesh.triangles[:, 0]] == floating[0])
            raise InputError(
                "nothing fixes the temperature of the body near {at}. "
                "Give one of its boundaries a temperature, or convection with h above zero, or cool it with a channel.",
                f"regions.{mesh.region_names[mesh.region[triangle]]}",
                mesh.corners[triangle].mean(axis=0),
            )


def discretise(problem: Conduction) -> System:
    mesh, ring = problem.mesh, problem.axisymmetric
    claims = claim_edges(mesh, problem.boundaries)
    held: dict[str, Field] = {}
    loads: dict[str, Load] = {}
    for name, boundary in problem.boundaries.items():
        if (temperature := boundary.held_temperature(f"boundaries.{name}")) is not None:
            held[name] = temperature
        else:
            loads[name] = boundary.load(f"boundaries.{name}")

    held_values, held_jumps = _hold(problem, claims, held)
    named = [held_values[~np.isnan(held_values)]]
    for name, load in loads.items():
        if load.ambient is not None and "temperature" not in load.ambient.varies_with:
            named.append(load.ambient(Samples.uniform(mesh.points[mesh.surface[claims[name]]].mean(axis=1), 0.0)))
    everything = np.concatenate(named)
    limits = (float(everything.min()), float(everything.max())) if len(everything) else ()
    typical = float(np.mean(limits or ROOM_TEMPERATURE)) + 1

    sources = {}
    for name, value in problem.sources.items():
        source = as_field(value, f"regions.{name}.source")
        cells = mesh.triangles[mesh.region == mesh.region_names.index(name)]
        sources[name] = LoadTerm.over(mesh, cells, Load(source, (source,)), typical, ring)
    conductivities = tuple(
        as_field(problem.materials[name].conductivity, f"regions.{name}.material.conductivity", "positive")
        for name in mesh.region_names
    )
    surface = {
        name: LoadTerm.over(mesh, mesh.surface[claims[name]], load, typical, ring) for name, load in loads.items()
    }
    diffusion = Diffusion(mesh, conductivities, ring)
    return System(problem, claims, diffusion, held, surface, sources, held_values, held_jumps, limits)


def _hold(problem: Conduction, claims: dict[str, Ints], held: dict[str, Field]) -> tuple[Floats, Floats]:
    """Each held node takes the mean of what its edges give it."""
    mesh, count = problem.mesh, len(problem.mesh.points)
    total, times = np.zeros(count), np.zeros(count)
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for name, temperature in held.items():
        edges = mesh.surface[claims[name]]
        # Extrapolated from just inside each edge, so that a jump at a node is seen from both sides.
        ends = mesh.points[edges]
        near, nearer = (
            temperature(Samples.uniform((ends + inset * (ends[:, ::-1] - ends)).reshape(-1, 2), 0.0))
            for inset in (2e-5, 1e-5)
        )
        values = 2 * nearer - near
        total += sum_by(edges.ravel(), values, count)
        times += np.bincount(edges.ravel(), minlength=count)
        np.minimum.at(low, edges.ravel(), values)
        np.maximum.at(high, edges.ravel(), values)
    return total / np.where(times > 0, times, np.nan), np.where(times > 0, high - low, 0.0)
