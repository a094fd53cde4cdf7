"""A limit on a result, as `--limit` takes it."""

import re
from dataclasses import dataclass

from cht.case.model import Case, Units
from cht.case.preparing.scope import UnitSystem
from cht.errors import InputError
from cht.studies.units import unit_of
from cht.studies.variables import plain_key

_FORM = re.compile(r"\s*(\S.*?)\s*(<=?|>=?|≤|≥)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*(?:°?([CK]))?\s*")
_CELSIUS = UnitSystem.of(Units(temperature="C"))


@dataclass(frozen=True)
class Limit:
    """`unit` is "C" or "K" if one was written after the `number`."""

    key: str
    is_upper: bool
    number: float
    unit: str

    @classmethod
    def read(cls, text: str) -> "Limit":
        if (found := _FORM.fullmatch(str(text))) is None:
            raise InputError(
                f"{text!r} is not KEY<=VALUE or KEY>=VALUE with a plain number, in SI; a temperature may end in K or "
                'C. Write, for example, "temperature.max<=1350", with the quotes.',
                "--limit",
            )
        return cls(plain_key(found[1]), found[2][0] in "<≤", float(found[3]), found[4] or "")

    @property
    def value(self) -> float:
        return self.number + (_CELSIUS.zero if self.unit == "C" else 0.0)

    def excess(self, value: float) -> float:
        """A value that meets the limit but for round-off meets it."""
        beyond = value - self.value if self.is_upper else self.value - value
        return beyond if abs(beyond) > 1e-12 * abs(self.value) else 0.0

    def doubts(self, case: Case, is_result: bool) -> list[str]:
        is_temperature = is_result and unit_of(self.key, case) == "K"
        if self.unit and not is_temperature:
            raise InputError(f"{self.key} is no temperature of the summary. Remove the {self.unit}.", "--limit")
        if self.unit or not is_temperature or case.units.temperature == "K":
            return []
        return [
            f"The limit {self} is in kelvin, as the summary is, and so is {_CELSIUS.write_temperature(self.value)}. "
            f"For Celsius write {self}C, or confirm it with {self}K."
        ]

    def __str__(self) -> str:
        return f"{self.key}{'<=' if self.is_upper else '>='}{self.number:.12g}{self.unit}"
