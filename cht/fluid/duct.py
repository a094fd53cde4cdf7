"""The statement of a coolant problem: a straight duct between two walls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from cht import limits
from cht.arrays import Floats, Point, dot, to_left
from cht.conditions import Condition
from cht.errors import InputError, refuse_unless_positive, suggest
from cht.flow import FlowSettings
from cht.fluid.ribs import Ribs
from cht.fluid.schemes import SCHEMES
from cht.geometry.section import SNAP
from cht.geometry.shapes import Shape, polygon
from cht.properties.phase import Medium, refuse_other_than_medium
from cht.quadrature import depth
from cht.values import Value

Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")
Regime = Literal["auto", "laminar", "turbulent", "plug", "developing"]
RATES = ("mean_velocity", "max_velocity", "mass_flow")

Spans = Mapping[Side, Floats]
"""For each side, stretches (k, 2) of the distance from the inlet."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Duct:
    """Flow from `start` to `end` between walls `width` apart, in SI and per metre of depth.

    An `axisymmetric` duct is a pipe on the y axis, an annulus round it or a radial gap, and its flows are for the whole
    ring. The flow is one of `RATES`, with velocities at the inlet. A duct that is `fed_by` another coolant takes that
    one's outlet temperature and, unless it has a rate, its mass flow.

    Left and right are as seen looking downstream. `walls` says what each side does where it touches no solid;
    the default is insulation. With `inlet = "inflow"` the coolant carries `inlet_temperature` in and no heat
    conducts back out; with "fixed" that temperature is held on the inlet plane. In a transient problem the coolant
    starts at `initial_temperature`, or else at the inlet's.

    A "developing" `flow` is solved from a uniform inlet, as `solver` says; the others have a developed profile. `ribs`
    make it developing. They are part of the solid that the duct cools, or of its `walls` if it is solved alone.

    `cells` is (along, across). Where the grid must be finer than it would choose, `refine` holds pairs (distance from
    the inlet, cell length). `wall_cell` is the most that a cell on a wall may measure across, and `leading_cell` the
    most along where the coolant first meets a solid. The cells round ribs are `rib_fineness` times as fine.
    """

    fluid: Medium
    start: Point
    end: Point
    width: float
    mean_velocity: float | None = None
    max_velocity: float | None = None
    mass_flow: float | None = None
    inlet_temperature: Value | None = None
    fed_by: str | None = None
    axisymmetric: bool = False
    flow: Regime = "auto"
    inlet: Literal["inflow", "fixed"] = "inflow"
    walls: Mapping[Side, Condition] = field(default_factory=dict)
    cells: tuple[int, int] | None = None
    scheme: str = "bounded"
    refine: tuple[tuple[float, float], ...] = ()
    wall_cell: float = math.inf
    leading_cell: float = math.inf
    rib_fineness: float = 1.0
    initial_temperature: Value | None = None
    ribs: Ribs | None = None
    solver: FlowSettings = field(default_factory=FlowSettings)

    def __post_init__(self) -> None:
        refuse_other_than_medium(self.fluid)
        if not isinstance(self.walls, Mapping) or not all(isinstance(wall, Condition) for wall in self.walls.values()):
            raise TypeError(f"`walls` is {self.walls!r:.60}. Write it as {{'left': Condition(flux=1e4)}}.")
        refuse_unless_positive(self, "width", *RATES)
        if not (self.fed_by is None) <= sum(getattr(self, rate) is not None for rate in RATES) <= 1:
            raise InputError("the duct needs one flow rate. Give one of mean_velocity, max_velocity and mass_flow.")
        if (self.inlet_temperature is None) == (self.fed_by is None):
            raise InputError("the duct needs one supply. Give either inlet_temperature or fed_by.")
        if not self.length > 0:
            raise InputError("start and end are the same point. Move them apart.")
        choices = [(self.flow, get_args(Regime)), (self.scheme, tuple(SCHEMES)), (self.inlet, ("inflow", "fixed"))]
        for given, known in (*choices, *((side, SIDES) for side in self.walls)):
            if given not in known:
                raise InputError(f"'{given}' is not known. {suggest(given, known)}")
        if self.cells is not None:
            limit = limits.FLOW_CELLS if self.flow == "developing" or self.ribs else limits.CELLS
            limit.check(math.prod(map(float, self.cells)), "these make", "Give fewer", ".cells")
        if self.axisymmetric:
            self._refuse_other_rings()
        if self.ribs is not None:
            if self.flow in ("turbulent", "plug"):
                raise InputError(
                    f"ribs are solved in laminar flow only, and this is '{self.flow}'. Make it 'developing', or remove "
                    "the ribs.",
                    ".flow",
                )
            object.__setattr__(self, "flow", "developing")
            self.ribs.refuse_misfit(self.length, self.gap, self.axis_side)

    def _refuse_other_rings(self) -> None:
        if min(np.abs(self.direction)) > SNAP:
            raise InputError(
                "an axisymmetric channel runs along the axis or straight across it, and this one slants from {at}. "
                "Give start and end the same x, or the same y.",
                at=self.start,
            )
        nearest = min(self.start, self.end)
        if self.is_radial and nearest[0] <= SNAP * self.length:
            raise InputError(
                "a radial gap has no area on the axis, and this one reaches {at}. Stop it at the radius of its feed.",
                at=nearest,
            )
        if not self.is_radial and self.start[0] < (0.5 - SNAP) * self.width and abs(self.start[0]) > SNAP * self.width:
            raise InputError(
                "the channel at {at} reaches past the axis. For a pipe, put start and end at x = 0 and give its "
                "diameter as the width. For an annulus, put them on its middle radius.",
                at=self.start,
            )
        if list(self.walls) == [self.axis_side]:
            raise InputError(f"a pipe has one wall, and this one's {self.axis_side} is the axis. Set the other side.")

    @cached_property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def shape(self) -> Shape:
        """The outline to cut from a section. It goes round the ribs, which so stay part of what is cut."""
        right, left = (self.outline(side) for side in ("right", "left"))
        names = [*["right"] * (len(right) - 1), "outlet", *["left"] * (len(left) - 1), "inlet"]
        return polygon(self.to_plane(*np.concatenate([right, left[::-1]]).T), names)

    def rib_spans(self, side: Side) -> Floats:
        """The distances (k, 2) from the inlet to the two faces of each rib on a side."""
        return np.empty((0, 2)) if self.ribs is None or side == self.axis_side else self.ribs.spans(side)

    def rib_corners(self, side: Side) -> Floats:
        """(k, 4, 2) as distances along and across, in the order in which the flow passes them."""
        inward = (self.ribs.height if self.ribs else 0.0) * (1 if side == "right" else -1)
        across = self.offset(side) + np.array([0, inward, inward, 0])
        return np.stack(np.broadcast_arrays(np.repeat(self.rib_spans(side), 2, axis=1), across), axis=-1)

    def outline(self, side: Side) -> Floats:
        """The corners (·, 2) of one wall from the inlet to the outlet, as distances along and across."""
        across = self.width / 2 if side == "left" else -self.width / 2
        return np.concatenate([[[0, across]], *self.rib_corners(side), [[self.length, across]]])

    @cached_property
    def direction(self) -> Floats:
        return np.subtract(self.end, self.start) / self.length

    @property
    def is_radial(self) -> bool:
        return self.axisymmetric and abs(self.direction[0]) > 0.5

    @cached_property
    def axis_side(self) -> Side | None:
        """In a pipe, the side that is the axis and no wall."""
        if not self.axisymmetric or self.is_radial or self.start[0] > (0.5 + SNAP) * self.width:
            return None
        return "left" if self.direction[1] > 0 else "right"

    @property
    def sides(self) -> list[Side]:
        """Those that are walls."""
        return [side for side in SIDES if side != self.axis_side]

    def offset(self, side: Side) -> float:
        """How far a side lies to the left of the centre line."""
        reach = self.start[0] if side == self.axis_side else self.width / 2
        return reach if side == "left" else -reach

    @property
    def gap(self) -> float:
        """From one side to the other, which in a pipe is its radius."""
        return self.offset("left") - self.offset("right")

    @property
    def hydraulic_diameter(self) -> float:
        return 2 * self.gap

    def depth(self, along: Floats | float, across: Floats | float) -> Floats:
        """One metre, or the length of the ring through each place."""
        return np.maximum(depth(self.to_plane(along, across), self.axisymmetric), 0.0)

    def area(self, along: Floats | float = 0.0) -> Floats:
        """That of the flow, at these distances from the inlet."""
        return self.gap * self.depth(along, self.offset("right") + self.gap / 2)

    def to_plane(self, along: Floats | float, across: Floats | float) -> Floats:
        """Points (..., 2) from distances downstream of `start` and to the left of the centre line."""
        x, y = (np.asarray(distance)[..., None] for distance in np.broadcast_arrays(along, across))
        return np.asarray(self.start + x * self.direction + y * to_left(self.direction))

    def to_duct(self, points: Floats) -> tuple[Floats, Floats]:
        offset = points - np.asarray(self.start)
        return dot(offset, self.direction), dot(offset, to_left(self.direction))
