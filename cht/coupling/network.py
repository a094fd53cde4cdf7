"""A solver for each coolant, joined to the solid where it touches it, and to the coolant that feeds it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints, is_within
from cht.coupling.checked import CheckedCoolant
from cht.coupling.protocols import Coolant
from cht.coupling.transfer import overlaps, transfer, wall_tolerance
from cht.errors import InputError, blame
from cht.fluid import Duct, DuctSolution, Passage, PassageSolution
from cht.fluid.circuit import Circuits
from cht.fluid.duct import Side
from cht.fluid.solver import DuctSolver
from cht.fluid.span import PassageSolver
from cht.fluid.supply import Supply
from cht.linalg import Matrix
from cht.mesh.mesh import Mesh
from cht.solid.problem import named_edges
from cht.solid.system import System

Coolants = Mapping[str, Duct | Passage | Coolant]
_Solver = TypeVar("_Solver", bound=DuctSolver)


class Network(Generic[_Solver]):
    """`touching` holds the coolants that touch the solid, each after its feeder, and so does the loop call them.

    `walls` is the matrix from `transfer` for all their faces, or None if there are none.
    """

    def __init__(
        self,
        system: System | None,
        coolants: Coolants,
        solver: type[_Solver],
        tolerance: float,
        times: Sequence[float] = (0.0,),
    ) -> None:
        self.circuits = Circuits({name: c for name, c in coolants.items() if isinstance(c, Duct | Passage)})
        self.ducts: dict[str, _Solver] = {}
        self.passages: dict[str, PassageSolver] = {}
        self.touching: dict[str, Coolant] = {}
        routes = (self.circuits.route(name) if name in self.circuits.members else [name] for name in coolants)
        holes, walls = _claim_holes(system, coolants), list[Matrix]()
        for name in dict.fromkeys(name for route in routes for name in route):
            coolant = coolants[name]
            with blame(key := self.circuits.key(name)):
                if system is None:
                    if not isinstance(coolant, Duct):
                        raise TypeError(f"coolants['{name}'] needs a solid to cool. Only a Duct can stand alone.")
                    self.ducts[name] = solver(coolant, None, tolerance, key, times, self._supply(name))
                    continue
                mesh, axisymmetric = system.problem.mesh, system.problem.axisymmetric
                free = np.setdiff1d(system.unclaimed, np.concatenate([system.unclaimed[:0], *holes.values()]))
                edges = mesh.walls.get(name, mesh.surface[free])
                if isinstance(coolant, Passage):
                    edges = mesh.surface[holes[name]]
                    self.passages[name] = PassageSolver(
                        coolant, mesh.points[edges], axisymmetric, key, self._supply(name)
                    )
                elif isinstance(coolant, Duct):
                    if coolant.axisymmetric != axisymmetric:
                        raise InputError(
                            "only one of the duct and the solid is axisymmetric. Make both so, or neither."
                        )
                    spans = wetted_spans(mesh, coolant, edges)
                    _refuse_dry_ribs(coolant, spans)
                    self.ducts[name] = solver(coolant, spans, tolerance, key, times, self._supply(name))
                    if len(self.ducts[name].faces) == 0:
                        refuse_idle(coolant)
                        continue
                self.touching[name] = _Fed(self, name) if isinstance(coolant, Duct | Passage) else coolant
                faces = CheckedCoolant(self.touching[name]).faces
                walls.append(transfer(mesh, faces, edges=edges, axisymmetric=axisymmetric))
        self.walls = sparse.hstack(walls, format="csr") if walls else None
        known = filter(self.has_set_flow, self.circuits.order)
        self.circuits.refuse_overdraw({name: self.solver(name).outflow.mass_flow for name in known})

    def has_set_flow(self, name: str) -> bool:
        """The mass flow of a duct that is fed at a given speed is known only once its density is."""
        member = self.circuits.members[name]
        if member.fed_by is None or member.mass_flow is not None:
            return True
        if isinstance(member, Duct) and (member.mean_velocity or member.max_velocity):
            return self.ducts[name].phase.is_constant
        return self.has_set_flow(member.fed_by)

    def solver(self, name: str) -> _Solver | PassageSolver:
        return self.ducts[name] if name in self.ducts else self.passages[name]

    def _supply(self, name: str) -> Supply | None:
        if (feeder := self.circuits.members[name].fed_by) is None:
            return None
        outflow = self.solver(feeder).outflow
        return Supply(outflow.temperature, outflow.mass_flow * self.circuits.conversion(name))

    def feed(self, name: str, through_dry: bool = False) -> None:
        """Hand a member its feeder's outflow. The loop never calls a feeder that is dry, so that can be solved here."""
        feeder = self.circuits.members[name].fed_by
        if through_dry and feeder is not None and feeder not in self.touching:
            self.feed(feeder, through_dry)
            self.ducts[feeder].heat(np.empty(0))
        if (supply := self._supply(name)) is not None:
            self.solver(name).feed(supply)

    def solutions(self) -> tuple[dict[str, DuctSolution], dict[str, PassageSolution]]:
        """At the last wall temperatures, in the order in which the coolants were given."""
        ducts, passages = {}, {}
        for name in self.circuits.order:
            self.feed(name)
            if name in self.ducts:
                ducts[name] = self.ducts[name].solution()
            else:
                passages[name] = self.passages[name].solution()
        given = self.circuits.members
        return {n: ducts[n] for n in given if n in ducts}, {n: passages[n] for n in given if n in passages}

    def check(self, solved: Mapping[str, DuctSolution | PassageSolution]) -> None:
        """Refuse a state outside a fluid's range, and a feeder that gives more than it has."""
        for name in self.circuits.order:
            with blame(key := self.circuits.key(name)):
                solved[name].check(key)
        self.circuits.refuse_overdraw({name: solution.mass_flow for name, solution in solved.items()})


class _Fed:
    """A member of a network as a `Coolant`, which takes up its supply before each answer."""

    def __init__(self, network: Network[_Solver], name: str) -> None:
        self._feed, self._solver = partial(network.feed, name, through_dry=True), network.solver(name)
        self.faces = self._solver.faces

    def initial_temperature(self) -> Floats:
        return self._solver.initial_temperature()

    def heat(self, wall_temperature: Floats) -> Floats:
        self._feed()
        return self._solver.heat(wall_temperature)

    def conductance(self) -> Matrix | Floats:
        return self._solver.conductance()


def _claim_holes(system: System | None, coolants: Coolants) -> dict[str, Ints]:
    """Each passage's edges, as places in `mesh.surface`. A boundary on one side of its hole keeps that side."""
    claims: dict[str, Ints] = {}
    for name, passage in coolants.items():
        if system is None or not isinstance(passage, Passage):
            continue
        edges = named_edges(system.problem.mesh, passage.on, key := f"passages.{name}.on")
        rivals = [f"passages.{other}" for other, taken in claims.items() if np.isin(edges, taken).any()]
        claims[name] = np.intersect1d(edges, system.unclaimed)
        if not len(claims[name]):
            rivals += [f"boundaries.{other}" for other, taken in system.claims.items() if np.isin(edges, taken).any()]
        if rivals:
            raise InputError(f"'{passage.on}' is already cooled by {rivals[0]}. Keep one of the two.", key)
    return claims


def wetted_spans(mesh: Mesh, duct: Duct, edges: Ints | None = None) -> dict[Side, Floats]:
    """Where each wall of a duct lies on the mesh's surface, or on these of its `edges`."""
    ends = mesh.points[mesh.surface if edges is None else edges]
    tolerance = min(wall_tolerance(mesh), (duct.width if duct.ribs is None else duct.ribs.height) / 4)
    spans = {}
    for side in duct.sides:
        level = duct.to_plane(*duct.outline(side).T).reshape(-1, 2, 2)
        edge, _, shares = overlaps(ends, level, tolerance)
        along = duct.to_duct(ends[edge])[0]
        covered = np.sort(along[:, :1] + shares * np.diff(along))
        low, high = covered[np.argsort(covered[:, 0])].T
        apart = low[1:] > high[:-1] + (1e-9 * duct.length if duct.ribs is None else tolerance)
        spans[side] = np.column_stack([[*low[:1], *low[1:][apart]], [*high[:-1][apart], *high[-1:]]])
    return spans


def _refuse_dry_ribs(duct: Duct, spans: Mapping[Side, Floats]) -> None:
    for side in duct.sides:
        middles = duct.rib_spans(side).mean(axis=1)
        if len(dry := middles[~is_within(spans[side], middles)]):
            raise InputError(
                "the mesh has no rib at {at}. Move the ribs to where it has them, or mesh a solid that takes them in.",
                ".ribs",
                duct.to_plane(dry[0], duct.offset(side)),
            )


def refuse_idle(duct: Duct, gap: float = 0.0) -> None:
    """For a duct that touches no solid, and misses it by this `gap`."""
    if not duct.walls:
        raise InputError(
            "the channel, which starts at {at}, touches no solid and has no `walls`, so nothing heats or cools it. "
            + "It misses the solid by {length}. " * (gap > 0)
            + "Check start, end and width, or add walls = { temperature = ... }.",
            at=duct.start,
            lengths=[gap],
        )
