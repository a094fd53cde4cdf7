"""Ask for a finer mesh or grid where the estimated error is too large.

No rule of geometry can foresee a narrow flame or a thin thermal layer, so a default mesh is checked in this way.
"""

from dataclasses import replace

import numpy as np

from cht.arrays import Floats, extent, midpoints
from cht.case.solving.estimates import Estimate
from cht.case.solving.solution import Solution
from cht.fluid import Duct, DuctSolution
from cht.fluid.grid import MOST_ROUND_RIBS, WALL_UNITS
from cht.mesh.sizing import SizeField, whole_rows

# Errors, as shares of the case's span of temperature.
_ACCEPTED = 5e-4
_AIMED = 1.8e-4

_ACCEPTED_HEAT, _AIMED_HEAT = 2.5e-3, 1e-3
"""The false heat round ribs, as shares of the channel's. Its estimate tends to be high."""

_ACCEPTED_IN_MANY_ROWS, _MANY_ROWS = 1e-3, 16
"""More rows go all round a coating, so a few edges at one corner must not double the mesh for little gain."""

_MOST_SHRINK = 8
_SHORTEST_EDGE = 5e-5
_SHORTEST_CELL, _SHORTEST_CELL_IN_TIME = 1 / 8000, 1 / 400
"""A front sweeps the whole channel, and each cell that it crosses costs time steps."""
_MOST_NODES = 40_000
"""A mesh that has grown to this is not refined again, so that a field with a kink cannot run on for minutes."""


def _wanted_lengths(estimate: Estimate, span: float) -> Floats:
    return np.asarray(estimate.lengths / np.sqrt(np.clip(estimate.errors / (_AIMED * span), 1, _MOST_SHRINK**2)))


def finer_sizes(solution: Solution, sizes: SizeField) -> SizeField:
    """A finer size field; or the same one, if the mesh will do or the user has chosen it."""
    case, solid, span = solution.setup.case, solution.solid, solution.span
    if (
        solid is None
        or case.mesh.size is not None
        or (sizes is not solution.setup.sizes and len(solid.mesh.points) > _MOST_NODES)
    ):
        return sizes
    estimate, shortest = solution.mesh_estimate, _SHORTEST_EDGE * extent(solid.mesh.points)
    is_ours = np.array([solution.setup.regions[name].mesh_size is None for name in solid.mesh.region_names])
    open_to_change = np.repeat(is_ours[solid.mesh.region], 3) & (estimate.across | (estimate.lengths > 1.5 * shortest))
    if not (open_to_change & (estimate.errors > _ACCEPTED * span)).any():
        return sizes
    wanted, rows = _wanted_lengths(estimate, span), dict(sizes.rows)
    along = open_to_change & np.logical_not(estimate.across)
    for name in rows:
        inside = np.repeat(solid.mesh.in_region(name), 3)
        across = inside & open_to_change & estimate.across
        if (estimate.errors[across] > span * (_ACCEPTED if rows[name] < _MANY_ROWS else _ACCEPTED_IN_MANY_ROWS)).any():
            room = max(_MOST_NODES / len(solid.mesh.nodes_of(name)), 1.0)
            rows[name] = whole_rows(rows[name] * min((estimate.lengths / wanted)[across].max(), room))
        # Too few rows also make the field ragged along the coating, so they are mended first.
        along &= ~inside | (rows[name] == sizes.rows[name])
    coarse = along & (estimate.errors > _AIMED * span)
    if rows == sizes.rows and not (estimate.errors[coarse] > _ACCEPTED * span).any():
        return sizes
    assert solution.setup.section is not None
    places = solution.setup.section.down_to_base(estimate.places[coarse], rows)
    return replace(sizes.refined(places, np.maximum(wanted[coarse], shortest)), rows=rows)


def _finer_leading_edge(channel: DuctSolution, duct: Duct, span: float) -> Duct:
    """A solid's extreme is often where coolant first meets it, and is out by about the step to the second face."""
    wanted = np.inf
    for side, wetted in channel.wetted.items():
        first = np.flatnonzero(wetted[:-1] & wetted[1:] & ~np.append(False, wetted[:-2]))
        steps, lengths = np.abs(np.diff(channel.wall(side).temperature))[first], np.diff(channel.grid.along)[first]
        coarse = steps > _ACCEPTED * span
        wanted = (lengths[coarse] * np.maximum(_AIMED * span / steps[coarse], _MOST_SHRINK**-2)).min(initial=wanted)
    return duct if wanted == np.inf else replace(duct, leading_cell=wanted, wall_cell=min(duct.wall_cell, 2 * wanted))


def finer_duct(solution: Solution, name: str) -> Duct:
    """A duct with a finer grid; or the same one, if its grid will do or the user has chosen it."""
    channel, estimate, span = solution.ducts[name], solution.channel_estimates[name], solution.span
    duct = channel.duct
    if duct.cells is not None:
        return duct
    if (y_plus := solution.reaches[name].y_plus[1]) > 2 * WALL_UNITS:
        duct = replace(duct, wall_cell=float(np.diff(channel.grid.across).min()) * WALL_UNITS / y_plus)
    if solution.history is None and duct.leading_cell == np.inf:
        duct = _finer_leading_edge(channel, duct, span)
    has_room = duct.ribs is not None and channel.temperature.size < 0.6 * MOST_ROUND_RIBS
    if has_room and duct.rib_fineness == 1 and channel.heat_error > _ACCEPTED_HEAT:
        duct = replace(duct, rib_fineness=float(np.sqrt(channel.heat_error / _AIMED_HEAT)))
    shortest = (_SHORTEST_CELL if solution.history is None else _SHORTEST_CELL_IN_TIME) * duct.length
    open_to_change = estimate.lengths > 1.5 * shortest
    if not (open_to_change & (estimate.errors > _ACCEPTED * span)).any():
        return duct
    coarse = open_to_change & (estimate.errors > _AIMED * span)
    lengths = np.maximum(_wanted_lengths(estimate, span), shortest)[coarse]
    return replace(duct, refine=(*duct.refine, *zip(midpoints(channel.grid.along)[coarse], lengths, strict=True)))
