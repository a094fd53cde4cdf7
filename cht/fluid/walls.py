"""One side of a duct: faces that are wetted by a solid, held at a temperature, loaded, or insulated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints, Mask, is_within, midpoints, sum_by
from cht.conditions import Condition, Load
from cht.fluid.duct import Side
from cht.fluid.grid import Grid
from cht.quadrature import Quadrature, quadrature
from cht.values import Field, Samples


@dataclass(frozen=True, eq=False)
class Wall:
    """Faces from inlet to outlet, with their `nodes` and their `ends` (n, 2, 2).

    `rule` integrates over the faces that are not `wetted`. Those have a `held` temperature, or a `load`, or neither.
    """

    nodes: Ints
    ends: Floats
    areas: Floats
    wetted: Mask
    rule: Quadrature
    held: Field | None
    load: Load | None

    @property
    def dry_nodes(self) -> Ints:
        return self.nodes[~self.wetted]

    @property
    def fields(self) -> Sequence[Field]:
        return _fields(self.held, self.load)

    def _by_face(self, values: Floats) -> Floats:
        return sum_by(self.rule.cell, self.rule.weights * values, len(self.dry_nodes))

    def held_temperature(self, time: float) -> Floats:
        """The mean over each dry face."""
        assert self.held is not None
        return self._by_face(self.held(Samples.uniform(self.rule.points, 0.0, time))) / self.areas[~self.wetted]

    def linearise(self, temperature: Floats, time: float) -> tuple[Floats, Floats]:
        """The heat into each dry face in W, and how much it falls for each kelvin, from all nodes' temperatures."""
        assert self.load is not None
        samples = Samples(self.rule.points, temperature[self.dry_nodes][self.rule.cell], time)
        heat, conductance = self.load.linearise(samples)
        return self._by_face(heat), self._by_face(conductance)


def _fields(held: Field | None, load: Load | None) -> Sequence[Field]:
    return [held] if held is not None else load.fields if load is not None else []


def make_wall(grid: Grid, side: Side, spans: Floats, typical: float, times: Sequence[float], name: str) -> Wall:
    """`spans` (k, 2) are the stretches that a solid wets. The data are looked over at a `typical` temperature."""
    duct, surface = grid.duct, grid.surfaces[side]
    points = duct.to_plane(*grid.path(side).T)
    ends = np.stack([points[:-1], points[1:]], axis=1)
    wetted = is_within(spans, midpoints(grid.along)[surface.columns])

    condition = Condition() if wetted.all() or side == duct.axis_side else duct.walls.get(side, Condition())
    held = condition.held_temperature(name)
    load = condition.load(name) if held is None and condition.is_loaded else None
    rule = quadrature(ends[~wetted], _fields(held, load), typical, duct.axisymmetric, times)
    return Wall(surface.nodes, ends, surface.areas, wetted, rule, held, load)
