"""The discrete equations of a conduction problem: the heat into each node, and its derivative."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, Mask, sum_by
from cht.conditions import Load
from cht.errors import InputError, suggest
from cht.linalg import Matrix, zeros
from cht.mesh.mesh import Mesh
from cht.mesh.seams import joint_between, open_joints
from cht.solid.diffusion import Diffusion
from cht.solid.problem import Conduction, claim_edges
from cht.solid.terms import ContactTerm, Integrator, LoadTerm
from cht.values import Field, Samples, as_field, vary_with

ROOM_TEMPERATURE = 300.0


@dataclass(frozen=True, eq=False)
class System:
    """The equations at one `time`. The mesh of `problem` has been opened at its contacts.

    `claims` gives each boundary's edges as places in `mesh.surface`. A boundary is either in `held` or in
    `surface_loads`. `held_values` is NaN at free nodes, and `held_jumps` is the spread of the values given to a node
    that two boundaries hold. `named_temperatures` are the least and the greatest that the boundaries name.
    """

    problem: Conduction
    claims: dict[str, Ints]
    diffusion: Diffusion
    held: dict[str, Field]
    surface_loads: dict[str, LoadTerm]
    sources: dict[str, LoadTerm]
    contacts: dict[str, ContactTerm]
    held_values: Floats
    held_jumps: Floats
    named_temperatures: tuple[float, ...]
    time: float = 0.0

    @property
    def loads(self) -> list[LoadTerm]:
        return [*self.surface_loads.values(), *self.sources.values(), *self.contacts.values()]

    @cached_property
    def fields(self) -> list[Field]:
        """All the data of the problem."""
        return [*self.held.values(), *self.diffusion.fields, *(f for term in self.loads for f in term.load.fields)]

    @cached_property
    def free(self) -> Mask:
        return np.isnan(self.held_values)

    @property
    def unclaimed(self) -> Ints:
        """The places in `mesh.surface` that no boundary claims, and that are not on the axis."""
        claimed = np.concatenate([np.empty(0, dtype=int), *self.claims.values()])
        return np.setdiff1d(np.flatnonzero(~self.problem.on_axis), claimed)

    @cached_property
    def is_linear(self) -> bool:
        return self.diffusion.is_linear and all(term.load.is_linear for term in self.loads)

    def at(self, time: float) -> "System":
        """The same equations with their data at another time. Whatever does not vary is shared."""
        if not vary_with("time", self.fields):
            return self
        surface, sources = (
            {name: term.at(time) for name, term in terms.items()} for terms in (self.surface_loads, self.sources)
        )
        contacts = {name: term.at(time) for name, term in self.contacts.items()}
        mesh, values, jumps = self.problem.mesh, self.held_values, self.held_jumps
        if vary_with("time", self.held.values()):
            values, jumps = _hold(mesh, self.claims, self.held, time)
        named = _named(mesh, self.claims, values, {name: term.load for name, term in surface.items()}, time)
        diffusion = self.diffusion.at(time)
        return System(
            self.problem, self.claims, diffusion, self.held, surface, sources, contacts, values, jumps, named, time
        )

    def heat_in(self, temperature: Floats) -> Floats:
        """The net heat into each node, in W. It vanishes at the free nodes of a solution."""
        return sum((term.heat_in(temperature) for term in self.loads), self.diffusion.heat_in(temperature))

    def load_matrix(self, temperature: Floats, stabilising_only: bool = True) -> Matrix:
        """Minus the derivative of the loads. Those that grow with temperature can be left out, to keep it definite."""
        matrix = zeros(len(temperature))
        for term in self.loads:
            conductances = term.conductances(temperature)
            if conductances.any():
                matrix = matrix + term.matrix(np.maximum(conductances, 0) if stabilising_only else conductances)
        return matrix

    def matrix(self, temperature: Floats, plus: Matrix | None = None) -> Matrix:
        """Minus the derivative of `heat_in`, without the parts that would make it unsymmetric or indefinite."""
        loads = self.load_matrix(temperature)
        return self.diffusion.matrix(temperature, loads if plus is None else loads + plus)

    def tangent(self, temperature: Floats, stabilising_only: bool = True) -> Matrix:
        """`matrix`, with the unsymmetric parts."""
        drifts = (term.drift(temperature) for term in self.contacts.values())
        return sum(drifts, self.diffusion.tangent(temperature) + self.load_matrix(temperature, stabilising_only))

    def refuse_floating_bodies(self, anchors: Matrix) -> None:
        """Every body needs a held node, or a part in `anchors` that resists warming as a whole."""
        mesh = self.problem.mesh
        bodies = mesh.bodies
        grip = np.bincount(bodies, anchors @ np.ones(len(bodies)) + ~self.free)
        # A contact holds nothing, though its entries cancel only to round-off.
        if len(floating := np.flatnonzero(grip <= 1e-14 * np.bincount(bodies, anchors.diagonal() * self.free))):
            triangle = np.argmax(bodies[mesh.triangles[:, 0]] == floating[0])
            raise InputError(
                "nothing fixes the temperature of the body near {at}. "
                "Give one of its boundaries a temperature, or convection or radiation above zero, or cool it with a "
                "channel.",
                f"regions.{mesh.region_names[mesh.region[triangle]]}",
                mesh.centres[triangle],
            )

    def refuse_loose_bodies(self, anchors: Matrix, matrix: Matrix) -> None:
        """Where conduction in the `matrix` dwarfs the `anchors`, rounding sets a body's level unseen."""
        bodies = self.problem.mesh.bodies
        grip = np.bincount(bodies, np.where(self.free, anchors @ np.ones(len(bodies)), np.inf))
        if len(loose := np.flatnonzero(grip < 1e-14 * np.bincount(bodies, matrix.diagonal()))):
            raise InputError(
                "the body near {at} conducts so well, beside its cooling, that its temperature is lost in rounding. "
                "Check the conductivity and h. For an even temperature, a Biot number of 1e-6 is plenty.",
                "materials",
                self.problem.mesh.points[np.argmax(bodies == loose[0])],
            )


def discretise(problem: Conduction, times: Sequence[float] = (0.0,)) -> System:
    """The equations at t = 0, with rules of integration that suit the data at these `times`."""
    joints = _joints(problem)
    if joints:
        problem = replace(problem, mesh=open_joints(problem.mesh, np.concatenate([*joints.values()])))
    mesh, claims = problem.mesh, claim_edges(problem)
    held: dict[str, Field] = {}
    loads: dict[str, Load] = {}
    for name, boundary in problem.boundaries.items():
        if (temperature := boundary.held_temperature(f"boundaries.{name}")) is not None:
            held[name] = temperature
        else:
            loads[name] = boundary.load(f"boundaries.{name}")
    held_values, held_jumps = _hold(mesh, claims, held, 0.0)
    named = _named(mesh, claims, held_values, loads, 0.0)

    integrator = Integrator(mesh, problem.axisymmetric, float(np.mean(named or ROOM_TEMPERATURE)) + 1, times)
    surface = {name: integrator.load(mesh.surface[claims[name]], load) for name, load in loads.items()}
    sources = {}
    for name, value in problem.sources.items():
        source = as_field(value, f"regions.{name}.source")
        sources[name] = integrator.load(mesh.triangles_of(name), Load(source, (source,)))
    contacts = {}
    for name, pairs in joints.items():
        resistance = as_field(problem.contacts[name].resistance, f"contacts.{name}.resistance")
        contacts[name] = integrator.contact(pairs, replace(resistance, sign="positive"))
    conductivities = tuple(
        tuple(
            as_field(value, f"regions.{name}.material.conductivity", "positive")
            for value in (k if isinstance(k, Sequence) else [k])
        )
        for name, k in ((name, problem.materials[name].conductivity) for name in mesh.region_names)
    )
    diffusion = Diffusion(mesh, conductivities, problem.axisymmetric)
    return System(problem, claims, diffusion, held, surface, sources, contacts, held_values, held_jumps, named)


def _joints(problem: Conduction) -> dict[str, Ints]:
    """The facing half-edges of each contact, except those whose resistance is plain zero."""
    joints, regions, taken = {}, problem.mesh.region_names, dict[frozenset[str], str]()
    for name, contact in problem.contacts.items():
        (first, second), key = contact.between, f"contacts.{name}.between"
        if unknown := [region for region in contact.between if region not in regions]:
            raise InputError(f"there is no region '{unknown[0]}'. {suggest(unknown[0], regions)}", key)
        if (other := taken.setdefault(frozenset(contact.between), name)) != name:
            raise InputError(f"contacts.{other} already joins '{first}' and '{second}'. Keep one of the two.", key)
        if first == second or len(pairs := joint_between(problem.mesh, first, second)) == 0:
            one, other_one = (problem.mesh.points[problem.mesh.nodes_of(region)] for region in contact.between)
            raise InputError(
                f"'{first}' and '{second}' do not touch along an edge; they are closest near {{at}}. Name two that "
                "do, or make them overlap.",
                key,
                one[np.argmin(KDTree(other_one).query(one)[0])],
            )
        if contact.resistance != 0:
            joints[name] = pairs
    return joints


def _named(mesh: Mesh, claims: dict[str, Ints], held: Floats, loads: dict[str, Load], time: float) -> tuple[float, ...]:
    named = [held[~np.isnan(held)]]
    for name, load in loads.items():
        middles = Samples.uniform(mesh.points[mesh.surface[claims[name]]].mean(axis=1), 0.0, time)
        named += [ambient(middles) for ambient in load.ambients if "temperature" not in ambient.varies_with]
    everything = np.concatenate(named)
    return (float(everything.min()), float(everything.max())) if len(everything) else ()


def _hold(mesh: Mesh, claims: dict[str, Ints], held: dict[str, Field], time: float) -> tuple[Floats, Floats]:
    """Each held node takes the mean of what its edges give it."""
    count = len(mesh.points)
    total, times = np.zeros(count), np.zeros(count)
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for name, temperature in held.items():
        edges = mesh.surface[claims[name]]
        # Extrapolated from just inside each edge, so that a jump at a node is seen from both sides.
        ends = mesh.points[edges]
        near, nearer = (
            temperature(Samples.uniform((ends + inset * (ends[:, ::-1] - ends)).reshape(-1, 2), 0.0, time))
            for inset in (2e-5, 1e-5)
        )
        values = 2 * nearer - near
        total += sum_by(edges.ravel(), values, count)
        times += np.bincount(edges.ravel(), minlength=count)
        np.minimum.at(low, edges.ravel(), values)
        np.maximum.at(high, edges.ravel(), values)
    return total / np.where(times > 0, times, np.nan), np.where(times > 0, high - low, 0.0)
