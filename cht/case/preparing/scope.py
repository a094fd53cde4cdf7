"""What a case's numbers mean: its units, its parameters, and the folder that its files are in."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from cht import limits
from cht.arrays import Floats, Point
from cht.case import model
from cht.case.model.data import leaves
from cht.errors import InputError, NotWholeError, blame, suggest
from cht.files.table import DataFile, read_table
from cht.files.text import find_file
from cht.formula import CONSTANTS, Formula

VARIABLES = ("x", "y", "r", "z", "s", "t", "T")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_LONGEST_CHAIN = 50
_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class UnitSystem:
    """A length in the user's units times `metres` is in SI; so is a temperature plus `zero`."""

    length: str
    metres: float
    temperature: str
    zero: float

    @classmethod
    def of(cls, units: model.Units) -> "UnitSystem":
        symbol, zero = ("°C", 273.15) if units.temperature == "C" else ("K", 0.0)
        return cls(units.length, _METRES[units.length], symbol, zero)

    @property
    def reminder(self) -> str:
        return f"Check the units: lengths are in {self.length}, and flows, fluxes and sources in SI."

    def kelvin(self, temperatures: Floats, key: str) -> Floats:
        if (lowest := (temperatures + self.zero).min(initial=0.0)) < -1e-6:
            remedy = "Raise it." if self.zero else "For Celsius, set units.temperature = 'C'."
            raise InputError(f"{self.write_temperature(lowest)} is below absolute zero. {remedy}", key)
        return temperatures + self.zero

    def write_length(self, metres: float) -> str:
        return f"{metres / self.metres:.5g} {self.length}".rstrip()

    def write_point(self, point: Point | Floats) -> str:
        x, y = (np.round(coordinate, 11) / self.metres + 0.0 for coordinate in point)
        digits = 5 if max(abs(x), abs(y)) < 1000 else 10
        return f"({x:.{digits}g}, {y:.{digits}g}) {self.length}".rstrip()

    def write_temperature(self, kelvin: float) -> str:
        return f"{kelvin - self.zero:.2f} {self.temperature}"


def write_range(values: Collection[float], form: str) -> str:
    """As "least to greatest", or one number if the two look the same."""
    return " to ".join(dict.fromkeys(format(pick(values), form) for pick in (min, max)))


class Scope:
    """Evaluates the plain numbers of one case, and notes the names and `files` that it uses, and any `warnings`."""

    def __init__(self, case: model.Case) -> None:
        self.case = case
        self.units = UnitSystem.of(case.units)
        self._used: set[tuple[str, str]] = set()
        self._values: dict[str, float] = {}
        self._open: list[str] = []
        self.files: list[Path] = []
        self.warnings: list[str] = []
        for name in case.parameters:
            if not name.isidentifier() or name in CONSTANTS:
                raise InputError(
                    "a formula cannot use this name. Use letters, digits and _ only.", f"parameters.{name}"
                )
            self._parameter(name)

    def _parameter(self, name: str) -> float:
        if name in self._open:
            loop = " -> ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"it depends on itself: {loop}. Give one of them a number.", f"parameters.{name}")
        if len(self._open) > _LONGEST_CHAIN:
            message = f"it starts a chain of over {_LONGEST_CHAIN} parameters. List each below those that it uses."
            raise InputError(message, f"parameters.{self._open[0]}")
        if name not in self._values:
            self._open.append(name)
            self._values[name] = self.number(self.case.parameters[name], f"parameters.{name}")
            self._open.pop()
        return self._values[name]

    def formula(self, text: str, key: str, variables: Collection[str] = ()) -> tuple[Formula, dict[str, float]]:
        """A formula that may use these variables, and the values of the parameters in it."""
        with blame(key):
            formula = Formula.parse(text)
        parameters = {}
        for name in sorted(formula.names):
            if name in self.case.parameters:
                # r and z are only other names for x and y, so a parameter may take them.
                if name in variables and name not in ("r", "z"):
                    raise InputError(
                        f"in '{text}', {name} is both a parameter and a variable. Rename the parameter.", key
                    )
                self._used.add(("parameters", name))
                parameters[name] = self._parameter(name)
            elif name not in variables:
                raise InputError(f"'{text}' uses '{name}', {self._why_not(name, variables)}", key)
        return formula, parameters

    def _why_not(self, name: str, variables: Collection[str]) -> str:
        if name in VARIABLES and not variables:
            return "but this is one number, the same everywhere and at all times. Use parameters and numbers only."
        if name == "t" and self.case.time is None:
            return "but the case is steady. Remove the time from it, or add a [time] table."
        if name in VARIABLES:
            return f"which has no meaning here. Use {', '.join([*variables, 'parameters'])} and numbers only."
        nearest = suggest(name, [*self.case.parameters, *variables, *CONSTANTS])
        return f"which is not defined. {nearest if nearest.startswith('Did') else 'Add it to [parameters].'}"

    def number(self, given: float | str, key: str) -> float:
        if not isinstance(given, str):
            return given
        formula, parameters = self.formula(given, key)
        if not math.isfinite(value := float(formula(parameters))):
            raise InputError(f"'{given}' comes to {value}. Make it a finite number.", key)
        return value

    def positive(self, given: float | str, key: str) -> float:
        if (value := self.number(given, key)) <= 0:
            raise InputError(f"the value is {value:g}. Make it above zero.", key)
        return value

    def count(self, given: float | str, key: str, least: int = 1) -> int:
        value = self.number(given, key)
        if (is_broken := abs(value - round(value)) > 1e-9) or value < least:
            raise (NotWholeError if is_broken else InputError)(
                f"the value is {value:g}. Give a whole number, {least} or more.", key
            )
        return round(value)

    def length(self, given: float | str, key: str) -> float:
        """A length above zero, in metres."""
        return self.positive(given, key) * self.units.metres

    def rows(self, given: Sequence[Sequence[float | str]], key: str) -> Floats:
        return np.array([[self.number(cell, key) for cell in row] for row in given])

    def point(self, given: Sequence[float | str], key: str) -> Point:
        """A point in metres."""
        x, y = self.rows([given], key)[0] * self.units.metres
        return float(x), float(y)

    def path(self, name: str) -> Path:
        self.files.append(found := find_file(self.case.copies.get(name, self.case.folder / name), limits.FILE_SIZE))
        return found

    def table(self, name: str) -> DataFile:
        return read_table(self.path(name), self.case.units.length, self.case.units.temperature)

    def temperature(self, given: float | str, key: str) -> float:
        """In kelvin."""
        return float(self.units.kelvin(np.array(self.number(given, key)), key))

    def look_up(self, table: str, entries: Mapping[str, _Entry], name: str, key: str) -> _Entry:
        if name not in entries:
            raise InputError(f"there is no [{table}.{name}]. {suggest(name, entries)}", key)
        self._used.add((table, name))
        return entries[name]

    def parameters_in(self, data: Any) -> dict[str, float]:
        """The values of those that any text within these tables names, if it is read as a formula."""
        names: set[str] = set()
        for text in {value for _, value in leaves(data) if isinstance(value, str)}:
            with suppress(InputError):
                names |= Formula.parse(text).names
        return {name: value for name, value in self._values.items() if name in names}

    def take_notes(self, other: "Scope") -> None:
        """As if what was worked out in the other had been worked out here."""
        self._used |= other._used
        self.files += other.files
        self.warnings += other.warnings

    def unused(self) -> list[str]:
        """The keys of parameters, materials and fluids that nothing has asked for."""
        return [
            f"{table}.{name}"
            for table in ("parameters", "materials", "fluids")
            for name in getattr(self.case, table)
            if (table, name) not in self._used
        ]
