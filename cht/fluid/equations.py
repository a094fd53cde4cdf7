"""A duct's discrete equations: the heat into each node, and roughly its derivative."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Ints, sum_by
from cht.errors import InputError
from cht.fluid.developing import DevelopingFlow, refuse_turbulence
from cht.fluid.duct import SIDES, Duct, Spans
from cht.fluid.flow import DevelopedFlow, Flow
from cht.fluid.grid import COLUMN, across_inlet, make_grid
from cht.fluid.profile import given_mass_flow
from cht.fluid.solution import DuctSolution
from cht.fluid.supply import Supply
from cht.fluid.transport import Faces, Transport
from cht.fluid.walls import Wall, make_wall
from cht.linalg import Matrix
from cht.quadrature import quadrature
from cht.values import Field, Samples, as_field, as_initial_field


class DuctEquations:
    """Unknowns are each node's `rise` above the datum of the `phase`, so that round-off scales with what matters.

    Nodes that are `held` have no equation: the corners, the inside of ribs, a fixed inlet, held walls, and those
    `wetted` by a solid.
    """

    def __init__(self, duct: Duct, wetted: Spans, name: str, times: Sequence[float], supply: Supply | None) -> None:
        self.duct, self._supply, self._time = duct, supply, 0.0
        given = duct.inlet_temperature if supply is None else supply.temperature
        assert given is not None
        self._inlet_field = inlet = as_field(given, f"{name}.inlet_temperature")
        if "temperature" in inlet.varies_with:
            raise InputError("the inlet temperature cannot depend on T. Use x and y only.", inlet.name)
        across, values = across_inlet(duct, inlet)
        datum = float(values[0] + np.average(values - values[0], weights=duct.depth(0.0, across)))
        self.phase = duct.fluid.phase(datum)
        self._rated: tuple[float, float | None] = np.nan, None

        spans = {side: np.reshape(wetted.get(side, []), (-1, 2)) for side in SIDES}
        self.grid = grid = make_grid(duct, spans, inlet, self._rate(datum), self.phase.at(datum), f"{name}.cells")
        self._faces = Faces(grid)
        self._name, self._first_flow = name, self._rate(datum)
        if duct.flow == "developing":
            refuse_turbulence(duct, self._first_flow, self.phase, name)
        self._last: tuple[Floats, Flow, Transport] | None = None
        number = np.arange(np.prod(grid.shape)).reshape(grid.shape)
        self._inlet, self._outlet = number[0, 1:-1], number[-1, 1:-1]
        points = duct.to_plane(0.0, grid.across)
        ends = np.stack([points[:-1], points[1:]], axis=1)
        self._inlet_rule = quadrature(ends, [inlet], axisymmetric=duct.axisymmetric, times=times)
        self.walls = {side: make_wall(grid, side, spans[side], datum + 1, times, f"{name}.walls") for side in SIDES}
        self._loaded = [wall for wall in self.walls.values() if wall.load is not None]
        self.wetted = np.concatenate([wall.nodes[wall.wetted] for wall in self.walls.values()])
        self.wetted_columns = {side: wall.wetted[~grid.surfaces[side].is_flank] for side, wall in self.walls.items()}

        self.held = np.pad(~grid.is_open, 1).ravel()
        self.held[self.wetted] = self.held[number[:: grid.shape[0] - 1, :: grid.shape[1] - 1]] = True
        self.held[self._inlet] = duct.inlet == "fixed"
        for wall in self.walls.values():
            self.held[wall.dry_nodes] = wall.held is not None
        self.read_data(0.0)

    @cached_property
    def _flows(self) -> DevelopedFlow | DevelopingFlow:
        if self.duct.flow == "developing":
            return DevelopingFlow(self.grid, self.phase, self._first_flow, self._name)
        return DevelopedFlow(self.grid, self.phase)

    @property
    def has_linear_walls(self) -> bool:
        return all(wall.load and wall.load.is_linear for wall in self._loaded)

    @property
    def data(self) -> list[tuple[Field, Samples]]:
        """Each field, and where it is used."""
        uses = [(self._inlet_field, self._inlet_rule)]
        uses += [(field, wall.rule) for wall in self.walls.values() for field in wall.fields]
        return [(field, Samples.uniform(rule.points, self.phase.datum)) for field, rule in uses]

    def _rate(self, inlet_temperature: float) -> float:
        temperature = self.phase.datum if self.phase.is_constant else inlet_temperature
        if temperature != self._rated[0]:
            self._rated = temperature, given_mass_flow(self.duct, self.phase.at(temperature))
        return self._rated[1] or (self._supply.mass_flow if self._supply else np.nan)

    def read_data(self, time: float) -> None:
        self._time, datum = time, self.phase.datum
        self._linear_loads = {
            wall: wall.linearise(np.full(len(self.held), datum), time)
            for wall in self._loaded
            if wall.load and wall.load.is_linear
        }
        self._held_walls = {
            wall: wall.held_temperature(time) - datum for wall in self.walls.values() if wall.held is not None
        }
        self.read_inlet(self._supply)

    def read_inlet(self, supply: Supply | None) -> None:
        self._supply, rule, count = supply, self._inlet_rule, len(self._inlet)
        if supply is None:
            values = self._inlet_field(Samples.uniform(rule.points, 0.0, self._time)) - self.phase.datum
            self.inflow = sum_by(rule.cell, rule.weights * values, count) / sum_by(rule.cell, rule.weights, count)
        else:
            self.inflow = np.full(count, supply.temperature - self.phase.datum)
        self.mass_flow = self._rate(self.phase.datum + float(np.average(self.inflow, weights=self.grid.areas[0][0])))
        if self._last is not None and not (self.phase.is_constant and self._last[1].mass_flow == self.mass_flow):
            self._last = None

    def initial_rise(self) -> Floats:
        """At the start of a transient problem."""
        if self.duct.initial_temperature is None:
            return np.tile(np.pad(self.inflow, 1, mode="edge"), self.grid.shape[0])
        field = as_initial_field(self.duct.initial_temperature, f"{self._name}.initial_temperature")
        along, across = self.grid.nodes
        return field(Samples.uniform(self.duct.to_plane(along[:, None], across).reshape(-1, 2), 0.0)) - self.phase.datum

    def hold(self, rise: Floats) -> Floats:
        """These rises, with the values of a fixed inlet and of held walls put in."""
        rise = rise.copy()
        if self.duct.inlet == "fixed":
            rise[self._inlet] = self.inflow
        for wall, values in self._held_walls.items():
            rise[wall.dry_nodes] = values
        return rise

    def _flow_at(self, rise: Floats) -> tuple[Flow, Transport]:
        if self._last is None or not (self.phase.is_constant or np.array_equal(rise, self._last[0])):
            flow, specific_heat = (
                self._flows(*self._coolant(rise)),
                self.phase.at(self.phase.datum + rise).specific_heat,
            )
            self._last = rise.copy(), flow, self._faces.transport(flow, specific_heat)
        return self._last[1:]

    def _coolant(self, rise: Floats) -> tuple[float, Floats, Floats]:
        """What the flow depends on: its rate, and the temperatures of the inlet and of the cells."""
        datum = self.phase.datum
        return self.mass_flow, datum + self.inflow, datum + rise.reshape(self.grid.shape)[1:-1, 1:-1]

    def renew_flow(self, rise: Floats, least: float) -> float:
        """A developing flow is too dear to follow each change of `rise`. See `DevelopingFlow.renew`."""
        if isinstance(self._flows, DevelopedFlow) or self.phase.is_constant:
            return 0.0
        if change := self._flows.renew(*self._coolant(rise), least):
            self._last = None
        return change

    def _load(self, wall: Wall, rise: Floats) -> tuple[Floats, Floats]:
        """The heat into each dry face of a wall, and how much it falls for each kelvin."""
        if wall not in self._linear_loads:
            return wall.linearise(rise + self.phase.datum, self._time)
        heat, fall = self._linear_loads[wall]
        return heat - fall * rise[wall.dry_nodes], fall

    def wall_loads(self, rise: Floats) -> list[tuple[Ints, Floats]]:
        """The nodes of each loaded wall, and the heat that its law gives them."""
        return [(wall.dry_nodes, self._load(wall, rise)[0]) for wall in self._loaded]

    def heat_in(self, rise: Floats) -> Floats:
        """The net heat into each node, in W; at a held node, minus what it must be given."""
        (flow, transport), enthalpy = self._flow_at(rise), self.phase.enthalpy(rise)
        heat = transport.heat_in(rise, enthalpy)
        heat[self._inlet] += flow.along[0] * self.phase.enthalpy(self.inflow)
        heat[self._outlet] -= flow.along[-1] * enthalpy[self._outlet]
        for nodes, load in self.wall_loads(rise):
            heat[nodes] += load
        return heat

    def matrix(self, rise: Floats) -> Matrix:
        """With `drain` on its diagonal, this is roughly minus the derivative of `heat_in`."""
        return self._flow_at(rise)[1].matrix()

    def drain(self, rise: Floats) -> Floats:
        """How much more heat leaves by the outlet and the walls for each kelvin, in W/K."""
        (flow, transport), drain = self._flow_at(rise), np.zeros(len(rise))
        drain[self._outlet] = flow.along[-1] * transport.specific_heat[self._outlet]
        for wall in self._loaded:
            drain[wall.dry_nodes] = np.maximum(self._load(wall, rise)[1], 0)
        return drain

    def smearing(self, rise: Floats) -> Floats:
        return self._flow_at(rise)[1].smearing(rise, self.phase.enthalpy(rise))

    def outflow(self, rise: Floats) -> Supply:
        return Supply(float(self.phase.mixed(rise[self._outlet], self._flow_at(rise)[0].along[-1])), self.mass_flow)

    def _with_ribs_filled(self, rise: Floats) -> Floats:
        """Nodes that no face touches take the temperature of the rib's top, so that no stray value shows."""
        filled, rows = rise.reshape(self.grid.shape).copy(), np.arange(self.grid.shape[1])
        for side, surface in self.grid.surfaces.items():
            level = surface.corners[:-1][~surface.is_flank, 1:]
            is_inside = rows > level if side == "left" else rows <= level
            filled[1:-1] = np.where(is_inside, filled[1:-1, COLUMN[side], None], filled[1:-1])
            filled.flat[surface.nodes] = rise[surface.nodes]
        return filled

    def solution(self, rise: Floats) -> DuctSolution:
        (flow, transport), given, enthalpy = self._flow_at(rise), -self.heat_in(rise), self.phase.enthalpy
        # Held faces report their residual; the others, what their law gives, so that a leak would show.
        heat = np.where(self.held, given, 0.0)
        for nodes, load in self.wall_loads(rise):
            heat[nodes] = load
        departure: Floats = np.zeros(len(rise))
        if self.duct.scheme != "bounded":
            departure = transport.departure(rise, enthalpy(rise))
        return DuctSolution(
            self.grid,
            self.phase,
            flow,
            self.phase.datum + self._with_ribs_filled(rise),
            inlet_temperature=float(self.phase.mixed(self.inflow, flow.along[0])),
            outlet_temperature=self.outflow(rise).temperature,
            inlet_heat=float(given[self._inlet].sum()),
            enthalpy_rise=float(flow.along[-1] @ enthalpy(rise[self._outlet]) - flow.along[0] @ enthalpy(self.inflow)),
            surface_heat={side: heat[wall.nodes] for side, wall in self.walls.items()},
            wetted=self.wetted_columns,
            scheme_errors=departure.reshape(self.grid.shape)[1:-1].max(axis=1),
        )
