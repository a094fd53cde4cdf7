"""A duct's grid, graded towards the walls and towards each place where heating starts or stops."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cht.arrays import Floats, midpoints
from cht.errors import InputError
from cht.fluid.duct import Duct, Spans
from cht.fluid.flow import PROFILES
from cht.spacing import Spacing
from cht.values import Field, Samples

GROWTH_ALONG = 0.1
GROWTH_ACROSS = 0.06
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
MOST_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Grid lines `along` the duct from its inlet, and `across` it from the right wall to the left.

    The unknowns sit at nodes: the cell centres, framed by one node on each boundary face.
    """

    along: Floats
    across: Floats

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        x, y = (np.concatenate([lines[:1], midpoints(lines), lines[-1:]]) for lines in (self.along, self.across))
        return x, y

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.along) - 1, len(self.across) - 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.along) + 1, len(self.across) + 1


def make_grid(duct: Duct, wetted: Spans, inlet: Field, name: str) -> Grid:
    """A grid with a line wherever a wetted stretch of wall starts or ends. `inlet` is its temperature."""
    ends = np.concatenate([np.empty(0), *(spans.ravel() for spans in wetted.values())])
    breaks = np.union1d(np.clip(ends, 0, duct.length), [0, duct.length])
    breaks = breaks[np.concatenate([[True], np.diff(breaks) > _SAME_PLACE * duct.length])]
    breaks[-1] = duct.length
    along, across = duct.cells or (None, None)
    if along is not None and across is not None:
        if along < max(len(breaks) - 1, 2) or across < 2:
            least = [max(len(breaks) - 1, 2), 2]
            raise InputError(f"{[along, across]} is too few cells for these walls. Give at least {least}.", name)
        if along * across > MOST_CELLS:
            raise InputError(f"{[along, across]} is over the limit of {MOST_CELLS:,} cells. Give fewer.", name)
    heated = duct.length if duct.walls or len(ends) == 0 else float(np.ptp(ends))
    leading = np.concatenate([np.empty(0), *(spans[:, 0] for spans in wetted.values())])
    return Grid(_lines_along(duct, breaks, leading, heated, along), _lines_across(duct, inlet, heated, across))


def _lines_along(duct: Duct, breaks: Floats, leading: Floats, heated: float, count: int | None) -> Floats:
    gaps = np.diff(breaks, prepend=-np.inf, append=np.inf)
    # Developing flow has a scale of its own, which a long duct must not step over.
    first = np.minimum(min(_FIRST_CELL * heated, _entry_length(duct) / 300), np.minimum(gaps[:-1], gaps[1:]))
    first[-1] = min(5 * _FIRST_CELL * heated, gaps[-2])
    places, sizes = np.concatenate([np.column_stack([breaks, first]), np.reshape(duct.refine, (-1, 2))]).T

    def size(x: Floats) -> Floats:
        graded = _graded(x, places, sizes, GROWTH_ALONG)
        tips = _graded(x, leading, _LEADING_CELL * np.interp(leading, breaks, first), _LEADING_GROWTH)
        return np.asarray(np.minimum(np.minimum(graded, tips), duct.length / _CELLS_ALONG))

    stretches = [Spacing.measure(np.linspace(a, b, 200), size) for a, b in pairwise(breaks)]
    wanted = np.array([stretch.total for stretch in stretches])
    counts = np.ceil(wanted - 1e-3).astype(int)
    if count is not None:
        counts = 1 + np.diff(np.round(np.cumsum([0, *wanted]) / wanted.sum() * (count - len(wanted)))).astype(int)
    return np.concatenate([[0.0], *(stretch.divide(n)[1:] for stretch, n in zip(stretches, counts, strict=True))])


def _lines_across(duct: Duct, inlet: Field, heated: float, count: int | None) -> Floats:
    """The same on both sides of the centre line, so that a mirrored case has a mirrored grid."""
    first = min(duct.width / 200, _layer_thickness(duct, heated) / 120)
    places, sizes = _inlet_features(duct, inlet)
    places, sizes = np.append(places, 0.0), np.append(np.maximum(sizes, first / 4), first)
    half = Spacing.measure(
        np.linspace(0, duct.width / 2, 200),
        lambda y: np.minimum(_graded(y, places, sizes, GROWTH_ACROSS), duct.width / _CELLS_ACROSS),
    )
    count = count or 2 * int(np.ceil(half.total))
    from_wall = half.divide(count)
    return np.concatenate([from_wall, duct.width - from_wall[-2::-1]])[::2] - duct.width / 2


def _inlet_features(duct: Duct, inlet: Field) -> tuple[Floats, Floats]:
    """Where the inlet temperature bends, as distances from the nearer wall, and the cell size that each needs."""
    across = midpoints(np.linspace(-duct.width / 2, duct.width / 2, 2001))
    values = inlet(Samples.uniform(duct.to_plane(0.0, across), 0.0))
    bend = np.abs(np.diff(values, 2))
    bent = bend > 1e-9 * np.abs(values).max()
    sizes = (across[1] - across[0]) * np.sqrt(8 * _INLET_ERROR * np.ptp(values) / bend[bent])
    return duct.width / 2 - np.abs(across[1:-1][bent]), sizes


def _graded(at: Floats, places: Floats, sizes: Floats, growth: float) -> Floats:
    return np.asarray((sizes + growth * np.abs(at[:, None] - places)).min(axis=1, initial=np.inf))


def _diffusivity(duct: Duct) -> float:
    return duct.fluid.conductivity / (duct.fluid.density * duct.fluid.specific_heat)


def _entry_length(duct: Duct) -> float:
    """Roughly how far the coolant flows before heat from the walls has crossed it."""
    return duct.width * max(1.0, 0.1 * duct.mean_velocity * duct.width / _diffusivity(duct))


def _layer_thickness(duct: Duct, distance: float) -> float:
    """The thermal boundary layer's scale: Lévêque's in a shear flow, and plain diffusion's in a plug."""
    time = distance / duct.mean_velocity
    if slope := PROFILES[duct.flow].wall_slope:
        return float(np.cbrt(9 * _diffusivity(duct) * time * duct.width / slope))
    return float(2 * np.sqrt(_diffusivity(duct) * time))
