"""Coolants from CoolProp. It is slow to import, so that waits until one is asked for."""

import math
import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError, suggest
from cht.properties.phase import Phase, PhaseChange, valid_round
from cht.properties.tabulation import is_valid, tabulate

_NAME = re.compile(r"((HEOS|IF97|INCOMP)::)?[^:&]+(?<!\.mix)", re.IGNORECASE)
_LIQUIDS = "INCOMP::"
_OWN_TABLES = "give the four properties yourself"
_OFF_SATURATION = 1e-3
"""In K. CoolProp refuses a state so near saturation that its phase is in doubt."""


@dataclass(frozen=True)
class RealFluid:
    """A pure fluid such as "Air" or "Water", or a liquid such as "INCOMP::MEG-50%", at a `pressure` in Pa.

    `key` names it in messages.
    """

    name: str
    pressure: float
    key: str = field(default="fluid", kw_only=True)

    def __post_init__(self) -> None:
        if not 0 < self.pressure < math.inf:
            raise InputError(f"the value is {self.pressure:g}. Make it above zero, in Pa.", f"{self.key}.pressure")
        if not _NAME.fullmatch(self.name):
            raise InputError(
                f"'{self.name}' will not do. Name a pure fluid, or a liquid such as 'INCOMP::MEG-50%'. Give a "
                "mixture's properties as tables.",
                f"{self.key}.coolprop",
            )
        if _constant(self.name, "Tmax") is None:
            raise InputError(f"CoolProp has no fluid '{self.name}'. {_nearest(self.name)}", f"{self.key}.coolprop")
        if self.pressure > (most := _constant(self.name, "pmax") or math.inf):
            raise InputError(
                f"{self.pressure:g} Pa is beyond CoolProp's data for {self.name}. Keep it below {most:g} Pa.",
                f"{self.key}.pressure",
            )

    @cached_property
    def saturation(self) -> tuple[float, float] | None:
        """The temperatures at which the liquid starts to boil and the vapour to condense; None if they never meet."""
        critical, triple = (_constant(self.name, key) for key in ("pcrit", "ptriple"))
        if critical is None or not (triple or 0) < self.pressure < critical:
            return None
        try:
            boiling, dew = _library().PropsSI("T", "P", self.pressure, "Q", np.array([0.0, 1.0]), self.name)
        except ValueError:
            boiling = dew = math.inf
        if not math.isfinite(boiling + dew):
            raise InputError(
                f"CoolProp finds no boiling point for {self.name} at {self.pressure:g} Pa, which is near its critical "
                "pressure. Change it a little.",
                f"{self.key}.pressure",
            )
        return float(boiling), float(dew)

    def phase(self, temperature: float) -> Phase:
        low, high = (_constant(self.name, key) or 0.0 for key in ("Tmin", "Tmax"))
        where, ceiling, floor = f"at {self.pressure / 1e5:.4g} bar", None, None
        if self.saturation is not None and temperature <= self.saturation[0]:
            high = self.saturation[0] - _OFF_SATURATION
            ceiling = PhaseChange(high, f"its boiling point {where}")
        elif self.saturation is not None:
            low = self.saturation[1] + _OFF_SATURATION
            floor = PhaseChange(low, f"its dew point {where}", "Condensation is not modelled.")
        temperatures, values = _table(self.name, self.pressure, low, high)
        if not len(known := temperatures[is_valid(values)]):
            raise InputError(
                f"CoolProp lacks a property of '{self.name}' {where}. If it is a solution, add its strength, as in "
                "'INCOMP::MEG-50%'. Otherwise give the four properties yourself.",
                f"{self.key}.coolprop",
            )

        def refusal(reached: float) -> InputError:
            beyond = reached - float(np.clip(reached, known[0], known[-1]))
            side = "above" if beyond > 0 else "below"
            return InputError(
                f"the coolant is at {{temperature}} in places, {abs(beyond):.3g} K {side} CoolProp's data for "
                f"{self.name} {where}. Check the temperatures, their unit and the flow, or {_OWN_TABLES}.",
                f"{self.key}.coolprop",
                temperature=reached,
            )

        if (table := valid_round(temperature, temperatures, values)) is None:
            raise refusal(temperature)
        rows, columns = table
        if self.name.startswith(_LIQUIDS):
            ceiling = PhaseChange(
                float(rows[-1]),
                f"where CoolProp's data for {self.name} end",
                "Its properties are held beyond that, and nothing checks whether it boils.",
                f"Keep it cooler, or {_OWN_TABLES}.",
            )
        sound = (lambda at: np.interp(at, rows, columns[4])) if len(columns) > 4 else None
        return Phase(temperature, rows, columns[:4], refusal, sound, ceiling, floor, self.pressure)


def _library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def _constant(name: str, key: str) -> float | None:
    try:
        return float(_library().PropsSI(key, name))
    except ValueError:
        return None


def _nearest(name: str) -> str:
    pure, *liquids = (
        _library().get_global_param_string(key).split(",")
        for key in ("FluidsList", "incompressible_list_pure", "incompressible_list_solution")
    )
    name = re.sub(r"(-[\d.]+)$", r"\1%", name) if "::" in name else name
    stem = re.sub(r"(?i)^incomp::|[-\[][\d.]+[%\]]$", "", name)
    by_stem = {liquid.lower(): _LIQUIDS + liquid for group in liquids for liquid in group}
    if stem.lower() in by_stem:
        return f"Did you mean '{by_stem[stem.lower()]}{name[name.index(stem) + len(stem) :]}'?"
    nearest = suggest(name, by_stem.values() if "::" in name else pure)
    return nearest if nearest.startswith("Did") else "Use a name such as 'Air', 'Water', 'CO2' or 'INCOMP::MEG-50%'."


@cache
def _table(name: str, pressure: float, low: float, high: float) -> tuple[Floats, Floats]:
    """The four properties, and the speed of sound unless the fluid is taken to be incompressible."""
    outputs = ["D", "C", "L", "V", *([] if name.startswith(_LIQUIDS) else ["A"])]

    def look_up(temperature: Floats) -> Floats:
        try:
            found = _library().PropsSI(outputs, "T", temperature, "P", pressure, name)
        except ValueError:
            found = np.full(len(temperature) * len(outputs), np.nan)
        return np.reshape(found, (-1, len(outputs))).T

    return tabulate(look_up, np.linspace(low, high, 400))
