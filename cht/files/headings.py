"""The names and units that stand above a table's columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from cht.files.sheet import SEPARATORS, Row, split

LENGTHS = {
    **{unit: unit for unit in ("m", "cm", "mm", "in", "ft", "nm")},
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("um", "μm"), "μm"),
}
_TEMPERATURE = re.compile(r"(?:[°o]|deg\.?[ _]?|Grad )?([CKF])|(?i:(c)elsius|(k)elvin|(f)ahrenheit)")
_NOT_SI = re.compile(
    r"ms|[uμ]s|min|hr?|hours?|m?bar[ag]?|[khM]Pa|psi[ag]?|atm|cP|mPa.*|%|km/h|mph"
    r"|([kMm]W|[kM]J|Btu|BTU|lb|g|k?cal|[cm]m|ft)\b.*[/-].*|(W|J|kg)\b.*\b([cm]m|in|ft|g|hr?|min)(\b|\d).*"
)
_SI = re.compile(r"[-°]|s|sec|deg|°?CA|rad|rpm|Pa([ .*·-]?s)?|(kg|J|W|m|m2 ?K|N[ .*·]?s)[/ ].+")
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[(.*)\]|\((.*)\))")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,_ ]\s*)(\S+)")
# A name, with any unit in brackets after it.
_SPACED_NAME = re.compile(r"[^\s\[(]*\s*(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\))|\S+")


@dataclass(frozen=True)
class Heading:
    """`title` is as it was written, and `name` is that without its `unit`."""

    title: str
    name: str
    unit: str = ""

    @property
    def length_unit(self) -> str | None:
        return LENGTHS.get(self.unit)

    @property
    def temperature_unit(self) -> str | None:
        found = _TEMPERATURE.fullmatch(self.unit)
        return found and next(filter(None, found.groups())).upper()

    @property
    def is_not_si(self) -> bool:
        """Of a quantity other than length and temperature."""
        return bool(_NOT_SI.fullmatch(self.unit))


def fold(name: str) -> str:
    """Without case, accents or spacing."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if not (unicodedata.combining(letter) or letter in " \t_-"))


def find_headings(above: Sequence[Row], width: int, separator: str) -> tuple[Heading, ...]:
    """From the last row above the data that names `width` columns or more, and any row of units below that."""
    fitting = [cells for row in above[-8:] if (cells := _cells(row, width, separator))]
    if not fitting:
        return ()
    names, units = fitting[-1], None
    if _are_units(names, is_alone=len(fitting) == 1):
        names, units = fitting[-2] if len(fitting) > 1 else ("",) * len(names), names
    headings = [_heading(title, names) for title in names]
    for k, cell in enumerate(units[: len(headings)] if units else ()):
        headings[k] = Heading(headings[k].title, headings[k].name, _unit(cell) or headings[k].unit)
    return tuple(headings)


def _cells(row: Row, width: int, separator: str) -> tuple[str, ...]:
    if separator and len(row.cells) >= width and (row.width > 1 or row.text.lstrip(" ").startswith(separator)):
        return row.cells[: max(row.width, width)]
    text = re.sub(r"(?i)^\s*variables\s*=", "", row.text).strip()
    ways = [tuple(_SPACED_NAME.findall(text)) if '"' not in text else (), tuple(re.split(r"\s{2,}", text))]
    ways += [split(text, mark) for mark in SEPARATORS]
    # "x y" and "x, y" are both two words.
    return next((tuple(cell.rstrip(",;") for cell in cells) for cells in ways if len(cells) == width), ())


def _unit(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text


def _is_unit(text: str) -> bool:
    probe = Heading("", "", text)
    return bool(probe.length_unit or probe.temperature_unit or probe.is_not_si or _SI.fullmatch(text))


def _are_units(cells: Sequence[str], is_alone: bool) -> bool:
    filled = [cell for cell in cells if cell]
    known = [cell for cell in filled if cell[0] in "[(" or _is_unit(_unit(cell))]
    # s, h and K are as often names.
    if set(known) <= {"s", "h", "K"} and (is_alone or "K" not in known or len(known) < len(filled)):
        return False
    return len(known) == len(filled) or (not is_alone and 2 * len(known) >= len(filled) and not {"x", "T"} & {*cells})


def _heading(title: str, titles: Sequence[str]) -> Heading:
    if (found := _BRACKETED.fullmatch(title)) and found[1]:
        unit = _unit(found[2] or found[3] or "")
        # The C of "T (C)" beside "T (A)" and "T (B)" is a label, like that of "T_C".
        return Heading(title, found[1], "" if _is_label(title, unit, titles) else unit)
    if found := _SUFFIXED.fullmatch(title):
        heading = Heading(title, found[1], _unit(found[2]))
        # x/C is a share of the chord, T_in is an inlet's, and T_m is a mean.
        is_temperature = heading.temperature_unit and (len(heading.unit) > 1 or title[0] in "Tt")
        is_length = heading.length_unit and found[1].lower() in ("x", "y", "z", "r", "s")
        is_other = heading.unit in ("s", "ms", "Pa", "kPa", "MPa", "bar") and len(found[1]) > 1
        if (is_temperature or is_length or is_other) and not _is_label(title, heading.unit, titles):
            return heading
    return Heading(title, title)


def _is_label(title: str, unit: str, titles: Sequence[str]) -> bool:
    before, _, after = title.rpartition(unit or title)
    return len(unit) == 1 and any(f"{before}{letter}{after}" in titles for letter in "AB")
