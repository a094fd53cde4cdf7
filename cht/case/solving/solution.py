"""A solved case."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats
from cht.case.preparing.points import Gauge
from cht.case.preparing.setup import Setup
from cht.case.solving.estimates import Estimate, channel_estimate
from cht.case.solving.history import History
from cht.case.solving.judge import MeshJudge
from cht.case.solving.layout import Layout
from cht.case.solving.reach import Reach
from cht.coupling import Conjugate
from cht.coupling.conjugate import imbalance
from cht.mesh.relax import Relaxation
from cht.reuse import reused


@dataclass(frozen=True, eq=False)
class Solution(Conjugate):
    """`meshing` and `solid` are None for channels alone, and `exchange` is None if nothing is coupled.

    A transient case has a `history`, and the rest describes its last instant. `smooth` is that of the same case without
    the ribs that ask to be compared.
    """

    setup: Setup
    meshing: Relaxation | None
    history: History | None = None
    smooth: "Solution | None" = None

    @classmethod
    def of(
        cls, found: Conjugate, setup: Setup, meshing: Relaxation | None, history: History | None = None
    ) -> "Solution":
        return cls(found.solid, found.ducts, found.passages, found.exchange, setup, meshing, history)

    def without_ribs_of(self, channel: str) -> "Solution | None":
        """`smooth`, if this channel's ribs are among those that it lacks."""
        if self.smooth is None or self.smooth.ducts[channel].duct.ribs == self.ducts[channel].duct.ribs:
            return None
        return self.smooth

    def temperature_at(self, points: Floats) -> Floats:
        mesh = None if self.solid is None else self.solid.mesh
        return Gauge(points, self.setup.section, mesh, self.setup.circuits.members)(self)

    def at_measurements(self, name: str) -> Floats:
        timed = {} if self.history is None else self.history.at_measurements
        return timed[name] if name in timed else self.temperature_at(self.setup.measurements[name].points)

    @property
    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the greatest temperature that each node of the solid has had."""
        assert self.solid is not None
        now = self.solid.temperature
        return (now, now) if self.history is None else (self.history.coldest, self.history.hottest)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest temperature, at any time."""
        values = np.concatenate([self.limits, *(() if self.solid is None else self.extremes)])
        return float(np.min(values)), float(np.max(values))

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest temperature in solid and coolant."""
        fields = [channel.node_temperature[1:-1] for channel in self.ducts.values()]
        fields += [np.array(passage.bulk_temperature) for passage in self.passages.values()]
        fields += [] if self.solid is None else [self.solid.temperature]
        return min(float(field.min()) for field in fields), max(float(field.max()) for field in fields)

    @property
    def span(self) -> float:
        """From the coldest to the hottest temperature that the case names or reaches."""
        named = [channel.inlet_temperature for channel in self.ducts.values()]
        named += [float(passage.temperatures[0]) for passage in self.passages.values()]
        named += [] if self.solid is None else self.solid.system.named_temperatures
        named += [] if self.history is None else self.history.last.limits
        return max(float(np.ptp([*self.limits, *named])), 1e-3)

    @cached_property
    def mesh_estimate(self) -> Estimate:
        if self.history is not None and self.history.mesh_estimate is not None:
            return self.history.mesh_estimate
        assert self.solid is not None
        assert self.setup.section is not None
        source = self.solid.mesh, self.setup.section
        return reused("judge", source, lambda: MeshJudge(*source))(self.solid, self.span)

    @cached_property
    def channel_estimates(self) -> dict[str, Estimate]:
        if self.history is not None:
            return self.history.channel_estimates
        return {name: channel_estimate(channel) for name, channel in self.ducts.items()}

    @cached_property
    def reaches(self) -> dict[str, Reach]:
        if self.history is not None:
            return self.history.reaches
        return {name: Reach.of(coolant) for name, coolant in self.coolants.items()}

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.setup, None if self.solid is None else self.solid.system, self.ducts, self.passages)

    @cached_property
    def heat_terms(self) -> list[tuple[str, float]]:
        """What comes in by each way from outside, in W; or in J since the start, with minus what is "stored"."""
        if self.history is not None:
            return [*self.history.last.energy.received, ("stored", -self.history.last.energy.stored)]
        terms = []
        if self.solid is not None:
            terms += [(f"boundaries.{name}", heat) for name, heat in self.solid.boundary_heat.items()]
            terms += [(f"regions.{name}", heat) for name, heat in self.solid.source_heat.items()]
        terms += [(f"channels.{name}", heat) for name, duct in self.ducts.items() for heat in duct.outside_heat]
        return terms + [(f"passages.{name}", -passage.enthalpy_rise) for name, passage in self.passages.items()]

    @cached_property
    def heat_balance(self) -> float:
        """The sum of all heat terms over the largest. Heat between solid and coolant is no term, so a leak shows."""
        if self.history is not None:
            return self.history.last.energy.balance
        gross = 0.0
        if self.solid is not None:
            gross = sum(float(np.abs(heat).sum()) for heat in self.solid.edge_heat.values())
            gross += 1e-3 * float(self.solid.system.diffusion.conductivity(self.solid.temperature).max())
        for channel in self.ducts.values():
            dry = [heat[~channel.wetted[side]] for side, heat in channel.face_heat.items()]
            gross += sum(float(np.abs(heat).sum()) for heat in dry) + 1e-3 * float(channel.flow.conductivity.min())
        return imbalance([heat for _, heat in self.heat_terms], gross)
