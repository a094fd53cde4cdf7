"""A duct's grid, graded towards the walls, towards ribs, and towards each place where heating starts or stops."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Mask, distance_to, framed_centres, midpoints
from cht.errors import InputError
from cht.fluid.duct import SIDES, Duct, Side, Spans
from cht.fluid.flow_grid import RADIAL_CELL, blocked_cells, rib_lines, round_ribs
from cht.fluid.profile import inlet_profile
from cht.fluid.surface import Surface, trace
from cht.properties.phase import State
from cht.spacing import Spacing, graded, lines_through
from cht.values import Field, Samples

GROWTH_ALONG = 0.1
GROWTH_ACROSS, _GROWTH_IN_TURBULENCE = 0.06, 0.09
WALL_UNITS = 0.5
"""The height of a cell on the wall of a turbulent flow."""
_THICK_LAYER = 0.55
"""Where a thermal layer is thinner than this share of a rib's height, the cells round the ribs shrink with it."""
MOST_ROUND_RIBS = 300_000
"""They do so until the grid has about this many."""
_CELLS_ALONG = 80
_CELLS_ACROSS = 44
_FIRST_CELL = 1 / 2500
"""The length of the cells where heating starts, as a share of the heated length."""
_LEADING_CELL = 1 / 16
_LEADING_GROWTH = 0.3
"""Where coolant first meets a solid, a few cells shrink quickly to that share of those round them."""
_INLET_ERROR = 3e-4
"""What a cell may miss of a varying inlet temperature, as a share of its range."""
_SAME_PLACE = 1e-5
COLUMN: dict[Side, int] = {"right": 0, "left": -1}
"""Where each side lies in an array across the duct."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Grid lines `along` the duct from its inlet, and `across` it from its right side to its left.

    The unknowns sit at nodes: the cell centres, framed by one node on each boundary face. Ribs' cells are not open.
    """

    duct: Duct
    along: Floats
    across: Floats

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        return framed_centres(self.along), framed_centres(self.across)

    @cached_property
    def is_open(self) -> Mask:
        return ~blocked_cells(self.duct, self.along, self.across)

    @cached_property
    def surfaces(self) -> dict[Side, Surface]:
        return {side: trace(self.is_open, self.areas, side == "left") for side in SIDES}

    def path(self, side: Side) -> Floats:
        """The corners (k + 1, 2) of a side's surface, as distances along and across."""
        i, j = self.surfaces[side].corners.T
        return np.column_stack([self.along[i], self.across[j]])

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.along) - 1, len(self.across) - 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.along) + 1, len(self.across) + 1

    @cached_property
    def areas(self) -> tuple[Floats, Floats]:
        """Of the faces that the main flow crosses (nx + 1, ny), and of those that lie along it (nx, ny + 1)."""
        x, y, depth = self.along[:, None], self.across, self.duct.depth
        return np.diff(y) * depth(x, midpoints(y)), np.diff(x, axis=0) * depth(midpoints(x), y)

    @property
    def volumes(self) -> Floats:
        return np.diff(self.along)[:, None] * midpoints(self.areas[0]) * self.is_open


@dataclass(frozen=True)
class _Scales:
    """Of the coolant as it enters: its mean speed, its thermal diffusivity, and the velocity's slope at a wall.

    `wall_unit` is the viscous length, or infinite if the flow is not turbulent.
    """

    velocity: float
    diffusivity: float
    wall_slope: float
    wall_unit: float

    @classmethod
    def of(cls, duct: Duct, mass_flow: float, state: State) -> "_Scales":
        # A radial gap is fastest at its inner end.
        profile = inlet_profile(duct, mass_flow * max(1.0, float(duct.area() / duct.area(duct.length))), state)
        density, viscosity, shear = float(state.density), float(state.viscosity), float(profile.shear.max())
        return cls(
            mass_flow / (density * float(duct.area())),
            float(state.conductivity / (density * state.specific_heat)),
            shear / viscosity,
            viscosity / np.sqrt(shear * density) if profile.eddy.any() else np.inf,
        )

    def entry_length(self, width: float) -> float:
        """Roughly how far the coolant flows before heat from the walls has crossed it."""
        peclet = self.velocity * width / self.diffusivity
        return width * float(np.clip(0.1 * peclet, 1.0, np.inf if self.wall_unit == np.inf else 20.0))

    def layer_thickness(self, distance: float) -> float:
        """The thermal boundary layer's scale: Lévêque's in a shear flow, and plain diffusion's in a plug."""
        if self.wall_slope:
            return float(np.cbrt(9 * self.diffusivity * distance / self.wall_slope))
        return float(2 * np.sqrt(self.diffusivity * distance / self.velocity))


def make_grid(duct: Duct, wetted: Spans, inlet: Field, mass_flow: float, state: State, name: str) -> Grid:
    """A grid with a line wherever a wetted stretch of wall starts or ends.

    `inlet` is the temperature across the inlet, and `state` that of the coolant there.
    """
    ends = np.concatenate([np.empty(0), *(spans.ravel() for spans in wetted.values())])
    breaks = np.union1d(np.clip(ends, 0, duct.length), [0, duct.length])
    breaks = breaks[np.concatenate([[True], np.diff(breaks) > _SAME_PLACE * duct.length])]
    breaks[-1] = duct.length
    flanks, tops = rib_lines(duct)
    # A rib's face keeps its place, and stands in for any other break that nearly falls on it.
    is_apart = distance_to(flanks, breaks) > _SAME_PLACE * duct.length
    is_apart[[0, -1]] = True
    breaks = breaks[is_apart]
    along, across = duct.cells or (None, None)
    if along is not None and across is not None:
        least = [max(_fewest(duct) * (len(breaks) + len(flanks) - 1), 2), 2 * len(tops) + 2]
        if along < least[0] or across < least[1]:
            raise InputError(f"{[along, across]} is too few cells for these walls. Give at least {least}.", name)
    heated = duct.length if duct.walls or len(ends) == 0 else float(np.ptp(ends))
    leading = np.concatenate([np.empty(0), *(spans[:, 0] for spans in wetted.values())])
    scales = _Scales.of(duct, mass_flow, state)

    def grid(fineness: float) -> Grid:
        lines = _lines_along(duct, scales, breaks, leading, heated, fineness, along)
        return Grid(duct, lines, _lines_across(duct, scales, inlet, heated, fineness, across))

    if duct.ribs is None or duct.cells is not None:
        return grid(1.0)
    wanted = duct.rib_fineness * max(_THICK_LAYER * duct.ribs.height / scales.layer_thickness(duct.ribs.height), 1.0)
    return grid(min(wanted, max(MOST_ROUND_RIBS / math.prod(grid(1.0).cells), 1.0) ** (2 / 3)))


def _fewest(duct: Duct) -> int:
    """Cells between two breaks. Each flank of a rib needs a column of its own."""
    return 1 if duct.ribs is None else 2


def _lines_along(
    duct: Duct, scales: _Scales, breaks: Floats, leading: Floats, heated: float, fineness: float, count: int | None
) -> Floats:
    gaps = np.diff(breaks, prepend=-np.inf, append=np.inf)
    # Developing flow has a scale of its own, which a long duct must not step over.
    first = np.minimum(
        min(_FIRST_CELL * heated, scales.entry_length(duct.width) / 300), np.minimum(gaps[:-1], gaps[1:])
    )
    first[-1] = min(5 * _FIRST_CELL * heated, gaps[-2])
    places, sizes = np.concatenate([np.column_stack([breaks, first]), np.reshape(duct.refine, (-1, 2))]).T
    at_leading = np.minimum(_LEADING_CELL * np.interp(leading, breaks, first), duct.leading_cell)

    def size(x: Floats) -> Floats:
        limits = [graded(x, places, sizes, GROWTH_ALONG), graded(x, leading, at_leading, _LEADING_GROWTH)]
        limits.append(round_ribs(duct, x, 0) / fineness)
        if duct.is_radial:
            limits.append(RADIAL_CELL * duct.to_plane(x, 0.0)[:, 0])
        return np.asarray(np.min(limits, axis=0, initial=duct.length / _CELLS_ALONG))

    return lines_through(np.union1d(breaks, rib_lines(duct)[0]), size, count, _fewest(duct))


def _lines_across(
    duct: Duct, scales: _Scales, inlet: Field, heated: float, fineness: float, count: int | None
) -> Floats:
    """Without ribs, the same from each wall to the middle, so that a mirrored case has a mirrored grid."""
    reach, is_turbulent = duct.gap / len(duct.sides), scales.wall_unit < np.inf
    first = min(reach / 100, scales.layer_thickness(heated) / 120, WALL_UNITS * scales.wall_unit, duct.wall_cell)
    if duct.axisymmetric and not duct.is_radial and duct.axis_side is None:
        first = min(first, RADIAL_CELL * (duct.start[0] - reach))
    places, sizes = _inlet_features(duct, inlet)
    places, sizes = np.append(places, 0.0), np.append(np.maximum(sizes, first / 4), first)
    growth = _GROWTH_IN_TURBULENCE if is_turbulent else GROWTH_ACROSS

    def size(from_wall: Floats) -> Floats:
        return np.minimum(graded(from_wall, places, sizes, growth), 2 * reach / _CELLS_ACROSS)

    if duct.ribs is not None:
        walls = np.array([duct.offset(side) for side in duct.sides])
        breaks = np.array([duct.offset("right"), *rib_lines(duct)[1], duct.offset("left")])
        # The layers that leave the ribs slope gently, so it is mostly long cells that smear them.
        return lines_through(
            breaks,
            lambda y: np.minimum(size(distance_to(walls, y)), round_ribs(duct, y, 1)) / np.sqrt(fineness),
            count,
            _fewest(duct),
        )
    half = Spacing.measure(np.linspace(0, reach, 200), size)
    from_wall = half.divide(count or len(duct.sides) * int(np.ceil(half.total)))
    if duct.axis_side == "right":
        return duct.offset("left") - from_wall[::-1]
    if duct.axis_side is None:
        from_wall = np.concatenate([from_wall, duct.gap - from_wall[-2::-1]])[::2]
    return duct.offset("right") + from_wall


def _inlet_features(duct: Duct, inlet: Field) -> tuple[Floats, Floats]:
    """Where the inlet temperature bends, as distances from the nearest wall, and the cell size that each needs."""
    across, values = across_inlet(duct, inlet)
    bend = np.abs(np.diff(values, 2))
    bent = bend > 1e-9 * np.abs(values).max()
    sizes = (across[1] - across[0]) * np.sqrt(8 * _INLET_ERROR * np.ptp(values) / bend[bent])
    return np.min([np.abs(across[1:-1][bent] - duct.offset(side)) for side in duct.sides], axis=0), sizes


def across_inlet(duct: Duct, field: Field) -> tuple[Floats, Floats]:
    """Many places evenly across the inlet, and a field's values there at the start of time."""
    across = midpoints(np.linspace(duct.offset("right"), duct.offset("left"), 2001))
    return across, field(Samples.uniform(duct.to_plane(0.0, across), 0.0))
