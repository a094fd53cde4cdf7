"""The coolant's way through its circuits."""

import numpy as np
from matplotlib.figure import Figure

from cht.arrays import Floats, midpoints
from cht.case.solving.solution import Solution
from cht.fluid import DuctSolution, PassageSolution
from cht.output.plots.style import stacked_figure, when


def has_circuit(solution: Solution) -> bool:
    ducts, passages = solution.setup.ducts.values(), solution.setup.passages.values()
    return any(duct.fed_by for duct in ducts) or any(passage.length for passage in passages)


def circuits(solution: Solution) -> Figure:
    """Each member starts where its feeder ends."""
    units, members = solution.setup.units, solution.setup.circuits
    figure, (top, bottom) = stacked_figure(
        f"Along the coolant's way{when(solution)}",
        f"Distance from the supply ({units.length})",
        f"Temperature ({units.temperature})",
        "Pressure lost (kPa)",
    )
    ends: dict[str | None, tuple[float, float]] = {None: (0.0, 0.0)}
    for name in members.order:
        coolant, member = solution.coolants[name], members.members[name]
        if member.length is None or coolant.pressure_drop is None:
            continue
        start, lost = ends[member.fed_by]
        ends[name] = start + member.length, lost + coolant.pressure_drop
        distance, bulk, wall = _along(coolant)
        x = (start + distance) / units.metres
        colour = top.plot(x, bulk - units.zero, label=name)[0].get_color()
        top.plot(x, wall - units.zero, "--", color=colour, linewidth=1)
        bottom.plot(np.array([start, ends[name][0]]) / units.metres, np.array([lost, ends[name][1]]) / 1e3, ".-")
    top.plot([], [], "--", color="0.4", linewidth=1, label="mean wall")
    figure.legend(loc="outside right upper")
    return figure


def _along(coolant: DuctSolution | PassageSolution) -> tuple[Floats, Floats, Floats]:
    """Distances from the inlet, and there the bulk temperature and the mean of the heated walls."""
    if isinstance(coolant, DuctSolution):
        walls = [coolant.wall(side) for side in coolant.duct.sides]
        heated = [wall.temperature for wall in walls if wall.heated.any()] or [coolant.bulk_temperature]
        return midpoints(coolant.grid.along), coolant.bulk_temperature, np.mean(heated, axis=0)
    share, wall = np.linspace(0, 1, 100), coolant.mean_wall_temperature
    inlet, outlet = wall - coolant.temperatures[[0, -1]]
    left = np.clip(outlet / inlet, 1e-30, 1) if inlet else 1.0
    return share * (coolant.passage.length or 0.0), wall - inlet * left**share, np.full(len(share), wall)
