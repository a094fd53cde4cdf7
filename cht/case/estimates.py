"""Judge a solution's resolution from its own second derivatives, and from the curves that its mesh cuts across."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, dot, extent, midpoints, norm, sum_by, to_left
from cht.errors import InputError
from cht.fluid import DuctSolution
from cht.geometry import Section
from cht.geometry.tracks import Track
from cht.mesh.mesh import NO_TWIN
from cht.quadrature import quadrature
from cht.solid import SolidSolution
from cht.values import Samples

PROMISED = 1.5e-3
"""The error of a default mesh and grid, as a share of the case's span of temperature."""

_ROUND_JUMP = 0.02
"""The field has no value where a held temperature jumps. A disc of this share of the section is not judged."""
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


def conductivity_jumps(solid: SolidSolution) -> Iterator[tuple[str, Floats]]:
    """The key and a place of each conductivity that jumps inside its region, where quadrature never stops splitting."""
    mesh = solid.mesh
    inner = np.flatnonzero(mesh.twins > np.arange(len(mesh.twins)))
    pairs = np.column_stack([inner, mesh.twins[inner]]) // 3
    for region, field in enumerate(solid.system.diffusion.conductivities):
        if "place" in field.varies_with:
            links = mesh.corners.mean(axis=1)[pairs[(mesh.region[pairs] == region).all(axis=1)]]
            # A formula need not be valid at a temperature that its place never has.
            with suppress(InputError):
                rule = quadrature(links, [field], solid.mean(mesh.region == region))
                if len(tiny := np.flatnonzero(rule.weights < 1e-4 * norm(links[:, 1] - links[:, 0])[rule.cell])):
                    yield field.name, rule.points[tiny[0]]


def solid_estimate(solid: SolidSolution, section: Section, span: float) -> Estimate:
    """One entry for each half-edge."""
    mesh = solid.mesh
    middles, errors = mesh.points[mesh.half_edges].mean(axis=1), solid.edge_errors
    if len(singular := jumps(solid, span)):
        errors = errors * (KDTree(singular).query(middles)[0] > _ROUND_JUMP * extent(mesh.points))
    return Estimate(np.maximum(errors, _chord_errors(solid, section, span)), middles, mesh.lengths(mesh.half_edges))


def _chord_errors(solid: SolidSolution, section: Section, span: float) -> Floats:
    """What the slivers between curves and their chords cost, in K; each half-edge that matters bears the total.

    A sliver would have conducted and released heat like the triangle beside it. Its k |∇T|², over the heat that
    passes through the solid, is a change in the drop of temperature; its source is a share of that heat.
    """
    mesh, system, temperature = solid.mesh, solid.system, solid.temperature
    errors = np.zeros(len(mesh.half_edges))
    flows = [solid.wall_heat, *solid.edge_heat.values(), np.array(list(solid.source_heat.values()))]
    if (passing := sum(float(np.abs(heat).sum()) for heat in flows) / 2) == 0:
        return errors
    effect = -dot(solid.heat_flux, mesh.gradient(temperature))
    for name, term in system.sources.items():
        inside = mesh.region == mesh.region_names.index(name)
        effect[inside] += span * np.abs(term.cell_heat(temperature)) / mesh.areas[inside]

    region = np.repeat(mesh.region, 3)
    rim = np.flatnonzero((mesh.twins == NO_TWIN) | (region != region[mesh.twins]))
    a, b = mesh.points[mesh.half_edges[rim]].transpose(1, 0, 2)
    curves = [edge.curve for edge in section.edges]
    curve, _, feet = Track.along(curves, [1] * len(curves), closed=False).project((a + b) / 2)
    # Signed, so that what one side of a joint loses the other gains.
    shares = 2 / 3 * dot(feet - (a + b) / 2, to_left(a - b)) * effect[rim // 3] / passing
    if (total := np.abs(sum_by(curve, shares, len(curves))).sum()) > 0:
        typical = np.average(np.abs(shares), weights=np.abs(shares)) / 4
        errors[rim] = total * np.minimum(np.abs(shares) / typical, 1)
    return errors


def channel_estimate(channel: DuctSolution) -> Estimate:
    """One entry for each column of cells."""
    duct, lines = channel.duct, channel.grid.along
    changes = np.any([np.diff(wetted) for wetted in channel.wetted.values()], axis=0)
    starts = lines[np.concatenate([[True], changes, [True]])]
    is_clear = np.abs(midpoints(lines)[:, None] - starts).min(axis=1) > _ROUND_START * duct.length
    return Estimate(channel.column_errors * is_clear, duct.to_plane(midpoints(lines), 0.0), np.diff(lines))
