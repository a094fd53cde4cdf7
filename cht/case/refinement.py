"""Judge a solution's resolution from its own second derivatives, and ask for more where it is short.

No rule of geometry can foresee a narrow flame or a thin thermal layer, so a default mesh is checked in this way.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, extent, midpoints
from cht.case.solution import Solution
from cht.fluid import Duct, DuctSolution
from cht.mesh import SizeField
from cht.solid import SolidSolution
from cht.values import Samples

# Errors, as shares of the case's span of temperature.
PROMISED = 1.5e-3
_ACCEPTED = 5e-4
_AIMED = 1.8e-4

_MOST_SHRINK = 8
_SHORTEST_EDGE = 5e-5
_ROUND_JUMP = 0.02
"""The field has no value where a held temperature jumps. A disc of this share of the section is not judged."""
_SHORTEST_CELL = 1 / 8000
_ROUND_START = 0.005
"""Nor is this share of a channel's length beside the start or the end of a wall, where the flux is unbounded."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Errors in K, with the place (n, 2) and the length of the edge or the cell that each belongs to."""

    errors: Floats
    places: Floats
    lengths: Floats

    @property
    def worst(self) -> float:
        return float(self.errors.max(initial=0.0))

    def wanted_lengths(self, span: float) -> Floats:
        excess = np.clip(self.errors / (_AIMED * span), 1, _MOST_SHRINK**2)
        return np.asarray(self.lengths / np.sqrt(excess))


def jumps(solid: SolidSolution, span: float) -> Floats:
    """The places where a held temperature jumps: at a node, or across one short edge."""
    mesh, system = solid.mesh, solid.system
    places = [mesh.points[system.held_jumps > PROMISED * span]]
    for name, held in system.held.items():
        if "place" in held.varies_with:
            a, b = mesh.points[mesh.surface[system.claims[name]]].transpose(1, 0, 2)
            a, b = a + 1e-5 * (b - a), b + 1e-5 * (a - b)
            low, high = held(Samples.uniform(a, 0.0)), held(Samples.uniform(b, 0.0))
            # Bisect towards the steeper half: a slope fades away, and a jump does not.
            for _ in range(12):
                value = held(Samples.uniform(middle := (a + b) / 2, 0.0))
                first = np.abs(value - low) > np.abs(high - value)
                a, low = np.where(first[:, None], a, middle), np.where(first, low, value)
                b, high = np.where(first[:, None], middle, b), np.where(first, value, high)
            places.append(a[np.abs(high - low) > 4 * PROMISED * span])
    return np.concatenate(places)


def solid_estimate(solid: SolidSolution, span: float) -> Estimate:
    """One entry for each half-edge."""
    mesh = solid.mesh
    middles, errors = mesh.points[mesh.half_edges].mean(axis=1), solid.edge_errors
    if len(singular := jumps(solid, span)):
        errors = errors * (KDTree(singular).query(middles)[0] > _ROUND_JUMP * extent(mesh.points))
    return Estimate(errors, middles, mesh.lengths(mesh.half_edges))


def channel_estimate(channel: DuctSolution) -> Estimate:
    """One entry for each column of cells."""
    duct, lines = channel.duct, channel.grid.along
    changes = np.any([np.diff(wetted) for wetted in channel.wetted.values()], axis=0)
    starts = lines[np.concatenate([[True], changes, [True]])]
    is_clear = np.abs(midpoints(lines)[:, None] - starts).min(axis=1) > _ROUND_START * duct.length
    return Estimate(channel.column_errors * is_clear, duct.to_plane(midpoints(lines), 0.0), np.diff(lines))


def finer_sizes(solution: Solution, sizes: SizeField) -> SizeField:
    """A finer size field; or the same one, if the mesh will do or the user has chosen it."""
    case, solid, span = solution.setup.case, solution.solid, solution.span
    if solid is None or case.mesh.size is not None:
        return sizes
    estimate, shortest = solid_estimate(solid, span), _SHORTEST_EDGE * extent(solid.mesh.points)
    is_ours = np.array([case.regions[name].mesh_size is None for name in solid.mesh.region_names])
    open_to_change = np.repeat(is_ours[solid.mesh.region], 3) & (estimate.lengths > 1.5 * shortest)
    if not (open_to_change & (estimate.errors > _ACCEPTED * span)).any():
        return sizes
    coarse = open_to_change & (estimate.errors > _AIMED * span)
    return sizes.refined(estimate.places[coarse], np.maximum(estimate.wanted_lengths(span)[coarse], shortest))


def finer_duct(channel: DuctSolution, span: float) -> Duct:
    """A duct with a finer grid; or the same one, if its grid will do or the user has chosen it."""
    duct, estimate = channel.duct, channel_estimate(channel)
    shortest = _SHORTEST_CELL * duct.length
    open_to_change = estimate.lengths > 1.5 * shortest
    if duct.cells is not None or not (open_to_change & (estimate.errors > _ACCEPTED * span)).any():
        return duct
    coarse = open_to_change & (estimate.errors > _AIMED * span)
    lengths = np.maximum(estimate.wanted_lengths(span), shortest)[coarse]
    return replace(duct, refine=(*duct.refine, *zip(midpoints(channel.grid.along)[coarse], lengths, strict=True)))
