"""Warnings that a coolant has left the range in which its model holds."""

from collections.abc import Iterator

import numpy as np

from cht.case.findings.flow_cautions import flow_cautions
from cht.case.preparing.scope import write_range
from cht.case.solving.estimates import PROMISED, away_from_starts
from cht.case.solving.reach import Range, Reach
from cht.case.solving.solution import Solution
from cht.fluid import DuctSolution, PassageSolution
from cht.fluid.grid import WALL_UNITS
from cht.fluid.turbulence import PRANDTL_RANGE, REYNOLDS_RANGE
from cht.properties.pipes import CORRELATIONS, LAMINAR_REYNOLDS, TURBULENT_REYNOLDS

_SETTLED_REYNOLDS = 4000
"""Below this, a real flow may be laminar, turbulent, or each in turn."""
_LONGEST_TRANSIT = 0.02


def coolant_cautions(solution: Solution) -> Iterator[str]:
    for name, coolant in solution.coolants.items():
        key, reach = solution.setup.circuits.key(name), solution.reaches[name]
        if isinstance(coolant, DuctSolution):
            yield from _flow_in_channel(coolant, reach, key)
            yield from flow_cautions(coolant, reach.reynolds[1], key)
            yield from _grid_and_ends(solution, name, key)
        else:
            yield from _passage(solution, coolant, reach, key)


def transition(reynolds: Range, key: str) -> Iterator[str]:
    if reynolds[1] > LAMINAR_REYNOLDS and reynolds[0] < _SETTLED_REYNOLDS:
        is_inside = reynolds[0] > LAMINAR_REYNOLDS and reynolds[1] < _SETTLED_REYNOLDS
        yield (
            f"{key}: Re = {write_range(reynolds, ',.0f')} is {'' if is_inside else 'partly '}in the transitional "
            f"range, from {LAMINAR_REYNOLDS:,} to {_SETTLED_REYNOLDS:,}. A real flow there may be laminar or "
            "turbulent, so h may be out by a factor of two."
        )


def _outside(symbol: str, values: Range, allowed: Range, model: str, key: str) -> Iterator[str]:
    form = ",.0f" if symbol == "Re" else ".4g"
    for limit, side, is_out in (
        (allowed[0], "down", values[0] < allowed[0]),
        (allowed[1], "up", values[1] > allowed[1]),
    ):
        if is_out:
            yield f"{key}: {symbol} = {write_range(values, form)}, but {model} holds only {side} to {limit:{form}}."


def _flow_in_channel(channel: DuctSolution, reach: Reach, key: str) -> Iterator[str]:
    flow, (slowest, fastest) = channel.duct.flow, reach.reynolds
    if flow == "auto":
        yield from transition(reach.reynolds, key)
    if flow == "laminar" and fastest > TURBULENT_REYNOLDS:
        yield (
            f"{key}: the profile is laminar, but Re = {fastest:,.0f} is "
            f"{'well into' if fastest < _SETTLED_REYNOLDS else 'beyond'} transition. "
            "A real flow would take up more heat and lose more pressure."
        )
    if flow == "turbulent" and slowest < _SETTLED_REYNOLDS:
        yield (
            f"{key}: the profile is turbulent, but Re = {slowest:,.0f} is "
            f"{'in the transitional range' if slowest > LAMINAR_REYNOLDS else 'below transition'}. "
            "A real flow may be laminar, and take up less heat."
        )
    if reach.y_plus[1] > 0:
        yield from _outside("Pr", reach.prandtl, PRANDTL_RANGE, "the turbulence model", key)
        yield from _outside("Re", reach.reynolds, (0, REYNOLDS_RANGE[1]), "the turbulence model", key)
        if _SETTLED_REYNOLDS <= slowest < REYNOLDS_RANGE[0]:
            yield f"{key}: Re = {slowest:,.0f} is low for the turbulence model, whose h may be 10 to 25 % high there."
    if channel.duct.is_radial and flow != "developing" and channel.pressure_drop > 0:
        head = channel.bulk_state.density * channel.mean_velocity**2 / 2
        if (change := abs(float(head[-1] - head[0]))) > channel.pressure_drop:
            yield (
                f"{key}: the change of speed with radius is worth {change:.3g} Pa, which is more than the friction "
                "that pressure_drop reports. Such a flow is far from developed, so its h is only a guide. If it is "
                "laminar, flow = 'developing' solves it."
            )


def _grid_and_ends(solution: Solution, name: str, key: str) -> Iterator[str]:
    channel, allowed = solution.ducts[name], PROMISED * solution.span
    duct = channel.duct
    if duct.inlet == "fixed" and abs(channel.inlet_heat) > 0.01 * abs(channel.heat) > 0:
        yield (
            f"{key}: {abs(channel.inlet_heat / channel.heat):.0%} of the wall heat conducts through the fixed "
            "inlet, and that share may depend on the grid. inlet = 'inflow' has no such loss."
        )
    if duct.cells is not None and (worst := solution.channel_estimates[name].worst) > 10 * allowed:
        yield f"{key}.cells: the grid is coarse, and may be out by {worst:.2g} K. Give more, or leave it out."
    if (y_plus := solution.reaches[name].y_plus[1]) > 4 * WALL_UNITS:
        yield (
            f"{key}.cells: the cells on the wall are {y_plus:.2g} wall units (y+) high, too coarse for the viscous "
            "layer. Give more across, or leave it out."
        )
    if (worst := float((channel.scheme_errors * away_from_starts(channel)).max())) > allowed:
        yield (
            f"{key}.scheme: on this grid '{duct.scheme}' may be out by {worst:.2g} K or more. Give more `cells` along, "
            "or use the default scheme."
        )


def _passage(solution: Solution, solved: PassageSolution, reach: Reach, key: str) -> Iterator[str]:
    passage, (slowest, fastest) = solved.passage, reach.reynolds
    yield from transition(reach.reynolds, key)
    if isinstance(nusselt := passage.nusselt, str):
        if fastest > LAMINAR_REYNOLDS:
            yield from _outside("Pr", reach.prandtl, CORRELATIONS[nusselt].prandtl, f"'{nusselt}'", key)
        if slowest >= _SETTLED_REYNOLDS:
            yield from _outside("Re", reach.reynolds, CORRELATIONS[nusselt].reynolds, f"'{nusselt}'", key)
        if slowest <= LAMINAR_REYNOLDS and 4 * np.pi * passage.shape.area < 0.9 * passage.shape.perimeter**2:
            yield (
                f"{key}: the flow is laminar, where Nu and friction depend on the hole's shape, and those of a round "
                "pipe are used. Give `nusselt` if you know it."
            )
        if slowest <= LAMINAR_REYNOLDS and passage.length is not None and passage.enhancement == 1:
            entry = 0.05 * slowest * solved.prandtl * passage.hydraulic_diameter
            if entry > passage.length:
                yield (
                    f"{key}: the flow is laminar and needs about {solution.setup.units.write_length(entry)} to "
                    "develop, so the real h is higher than that of developed flow. Allow for it with `enhancement`."
                )
    elif slowest <= LAMINAR_REYNOLDS and np.ptp(nusselt(np.array([1, 0.5]) * slowest, np.full(2, solved.prandtl))):
        yield f"{key}: at Re = {slowest:,.0f} the flow is laminar. Check that the formula for `nusselt` holds there."
    timing = solution.setup.timing
    if timing is not None and (transit := (passage.length or 0.0) / solved.velocity) > _LONGEST_TRANSIT * timing.end:
        yield (
            f"{key}: the coolant takes {transit:.2g} s to pass, but a passage stores no heat and answers at once. "
            "Changes that are quicker than that are not to be trusted."
        )
