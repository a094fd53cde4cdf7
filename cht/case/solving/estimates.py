"""Estimates of error: a channel's, and the jumps in the data that no mesh can resolve."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cht.arrays import Floats, Mask, distance_to, midpoints, norm
from cht.errors import InputError
from cht.fluid import DuctSolution
from cht.fluid.flow_grid import corner_cell, rib_lines
from cht.quadrature import quadrature
from cht.solid import SolidSolution
from cht.values import Samples

PROMISED = 1.5e-3
"""The error of a default mesh and grid, as a share of the case's span of temperature."""

_ROUND_START = 0.005
"""This share of a channel beside the start or the end of a wall is not judged, since the flux is unbounded there."""
_ROUND_CORNER = 10
"""Nor are so many of the finest cells beside a rib's face."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Errors in K, with the place (n, 2) and the length of the edge or the cell that each belongs to.

    `across` marks the edges that stand across a thin coating, whose length its rows set.
    """

    errors: Floats
    places: Floats
    lengths: Floats
    across: Mask | bool = False

    def joined(self, other: "Estimate | None") -> "Estimate":
        """The worse of this and of one for another instant, place by place."""
        return self if other is None else replace(self, errors=np.maximum(self.errors, other.errors))

    @property
    def worst(self) -> float:
        return float(self.errors.max(initial=0.0))


def jumps(solid: SolidSolution, span: float) -> Floats:
    """The places where a held temperature jumps: at a node, or across one short edge."""
    mesh, system = solid.mesh, solid.system
    places = [mesh.points[system.held_jumps > PROMISED * span]]
    for name, held in system.held.items():
        if "place" in held.varies_with:
            a, b = mesh.points[mesh.surface[system.claims[name]]].transpose(1, 0, 2)
            a, b = a + 1e-5 * (b - a), b + 1e-5 * (a - b)
            low, high = held(Samples.uniform(a, 0.0, system.time)), held(Samples.uniform(b, 0.0, system.time))
            # Bisect towards the steeper half: a slope fades away, and a jump does not.
            for _ in range(12):
                value = held(Samples.uniform(middle := (a + b) / 2, 0.0, system.time))
                first = np.abs(value - low) > np.abs(high - value)
                a, low = np.where(first[:, None], a, middle), np.where(first, low, value)
                b, high = np.where(first[:, None], middle, b), np.where(first, value, high)
            places.append(a[np.abs(high - low) > 4 * PROMISED * span])
    return np.concatenate(places)


def conductivity_jumps(solid: SolidSolution) -> Iterator[tuple[str, Floats]]:
    """The key and a place of each conductivity that jumps inside its region, where quadrature never stops splitting."""
    mesh = solid.mesh
    for region, field in ((k, one) for k, fields in enumerate(solid.system.diffusion.conductivities) for one in fields):
        if "place" in field.varies_with:
            pairs = np.column_stack([mesh.edges.up, mesh.edges.down]) // 3
            links = mesh.centres[pairs[((mesh.region[pairs] == region) & (pairs >= 0)).all(axis=1)]]
            # A formula need not be valid at a temperature that its place never has.
            with suppress(InputError):
                rule = quadrature(links, [field], solid.mean(mesh.region == region))
                if len(tiny := np.flatnonzero(rule.weights < 1e-4 * norm(links[:, 1] - links[:, 0])[rule.cell])):
                    yield field.name, rule.points[tiny[0]]


def channel_estimate(channel: DuctSolution) -> Estimate:
    """One entry for each column of cells."""
    lines = channel.grid.along
    return Estimate(
        channel.column_errors * away_from_starts(channel), channel.duct.to_plane(midpoints(lines), 0.0), np.diff(lines)
    )


def away_from_starts(channel: DuctSolution) -> Mask:
    """Which columns of cells are clear of the ends of the channel, of the solid beside it, and of its ribs."""
    lines = channel.grid.along
    changes = np.any([np.diff(wetted) for wetted in channel.wetted.values()], axis=0)
    starts, duct = lines[np.concatenate([[True], changes, [True]])], channel.duct
    from_starts, from_ribs = (distance_to(places, midpoints(lines)) for places in (starts, rib_lines(duct)[0]))
    return np.asarray((from_starts > _ROUND_START * duct.length) & (from_ribs >= _ROUND_CORNER * corner_cell(duct)))
