"""Warnings about a coolant's fluid: compressibility, the loss of pressure, and changes of phase."""

from collections.abc import Iterator, Mapping

import numpy as np

from cht.case.findings.unit_slips import is_like_water
from cht.case.preparing.scope import write_range
from cht.case.solving.solution import Solution
from cht.fluid.circuit import Circuits

_MOST_MACH = 0.3
_FEW = 3
_MOST_PRESSURE_LOSS = 0.1
_ABSURD_PRESSURE = 1e8
_WATER_BOILS, _SURELY_STEAM = 373.12, 100.0


def fluid_cautions(solution: Solution) -> Iterator[str]:
    yield from compressibility(solution.setup.circuits, {name: at.mach[1] for name, at in solution.reaches.items()})
    for name in solution.coolants:
        key = solution.setup.circuits.key(name)
        yield from _pressure(solution, name, key)
        yield from _phase(solution, name, key)


def compressibility(circuits: Circuits, machs: Mapping[str, float | None]) -> Iterator[str]:
    """Many coolants that are too fast, as the holes of a blade may be, share one warning."""
    fast = {name: mach for name, mach in machs.items() if mach is not None and mach > _MOST_MACH}
    for group in [fast] if len(fast) > _FEW else [{name: mach} for name, mach in fast.items()]:
        is_guess = any(getattr(circuits.members[name].fluid, "speed_of_sound", 0) is None for name in group)
        yield (
            f"{', '.join(map(circuits.key, group))}: the Mach number reaches {write_range(group.values(), '.2f')}"
            + (", if this is an ideal gas. " if is_guess else ". ")
            + ("No duct passes such a flow: it would choke. " if max(group.values()) > 1 else "")
            + f"The model leaves out compressibility and frictional heating, which matter above Mach {_MOST_MACH}."
        )


def _pressure(solution: Solution, name: str, key: str) -> Iterator[str]:
    coolant, setup = solution.coolants[name], solution.setup
    if (coolant.pressure_drop or 0.0) > _ABSURD_PRESSURE:
        yield f"{key}: the pressure drop is {(coolant.pressure_drop or 0.0) / 1e5:,.0f} bar. {setup.units.reminder}"
    elif (pressure := coolant.phase.pressure) is not None and not setup.circuits.fed_from(name):
        lost = sum(solution.coolants[upstream].pressure_drop or 0.0 for upstream in setup.circuits.route(name))
        if lost > (1.0 if coolant.phase.ceiling else _MOST_PRESSURE_LOSS) * pressure:
            yield (
                f"{key}: by its outlet friction has cost {lost / 1e5:.3g} bar, but the properties are all taken at "
                f"{pressure / 1e5:.4g} bar."
            )


def _phase(solution: Solution, name: str, key: str) -> Iterator[str]:
    phase, reach = solution.coolants[name].phase, solution.reaches[name]
    (coldest, hottest), degrees = reach.wall, solution.setup.units.write_temperature
    if (boiling := phase.ceiling) is not None and hottest > boiling.temperature:
        yield (
            f"{key}: the wall reaches {degrees(hottest)}, above {degrees(boiling.temperature)}, {boiling.name}. "
            f"{boiling.risk}"
        )
    if boiling is None and phase.pressure is None and is_like_water(phase.at(phase.datum)) and hottest > _WATER_BOILS:
        yield (
            f"{key}: the wall reaches {degrees(hottest)}. If the coolant is water, it boils there unless it is "
            "under pressure. Give the fluid its `boiling_point`."
        )
    if phase.pressure is not None and phase.floor is None and coldest < (least := phase.temperatures[0]) - 0.02:
        yield f"{key}: the wall falls to {degrees(coldest)}. The fluid may freeze: its data end at {degrees(least)}."
    if (dew := phase.floor) is not None:
        point = f"{degrees(dew.temperature)}, {dew.name}"
        if coldest < dew.temperature:
            yield f"{key}: the wall falls to {degrees(coldest)}, below {point}. {dew.risk}"
        is_doubtful = phase.datum < dew.temperature + _SURELY_STEAM or reach.mach[1] > _MOST_MACH
        if solution.setup.circuits.members[name].fed_by is None and dew.temperature > 300 and is_doubtful:
            yield (
                f"{key}: the coolant enters as vapour, at {degrees(phase.datum)} and above {point}. For a liquid, "
                "lower the temperature or raise the pressure."
            )
    used = np.linspace(min(reach.fluid[0], coldest), max(reach.fluid[1], hottest), 2000)
    specific_heat = phase.at(used).specific_heat
    # A law that the user gave may rise as far as it likes, so long as it has no peak.
    if specific_heat.max() > 2.5 * (specific_heat[[0, -1]].max() if phase.pressure is None else specific_heat.min()):
        yield (
            f"{key}: the specific heat peaks, as near a critical point, where buoyancy and acceleration can change h "
            "several times over. Neither is modelled."
        )
