"""The names and units that stand above a table's columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from cht.files.sheet import SEPARATORS, Row, split
from cht.files.units import OTHER_TIME_WORDS, Unit

_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[(.*)\]|\((.*)\))")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,_ ]\s*)(\S+)")
_COMPOUND = re.compile(r"(.+?)(?:\s+in)?[\s_,]+((?:[kMm]?W|[kM]?J|Btu|BTU|kg)[/_ ].+)")
_JOINED = re.compile(r"((?i:temp(?:erature)?))([CFK])")
# A name, with any unit in brackets after it.
_SPACED_NAME = re.compile(r"[^\s\[(]*\s*(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\))|\S+")


@dataclass(frozen=True)
class Heading:
    """`title` is as it was written, and `name` is that without its `unit`."""

    title: str
    name: str
    unit: Unit = field(default_factory=Unit)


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


def _unit(text: str) -> Unit:
    text = unicodedata.normalize("NFKC", text).strip()
    return Unit(text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text)


def _are_units(cells: Sequence[str], is_alone: bool) -> bool:
    filled = [cell for cell in cells if cell]
    known = [cell for cell in filled if cell[0] in "[(" or _unit(cell).is_plausible]
    # s, h, d and K are as often names.
    if set(known) <= {"s", "h", "d", "K"} and (is_alone or "K" not in known or len(known) < len(filled)):
        return False
    return len(known) == len(filled) or (not is_alone and 2 * len(known) >= len(filled) and not {"x", "T"} & {*cells})


def _heading(title: str, titles: Sequence[str]) -> Heading:
    if (found := _BRACKETED.fullmatch(title)) and found[1]:
        unit = _unit(found[2] or found[3] or "")
        # The C of "T (C)" beside "T (A)" and "T (B)" is a label, like that of "T_C".
        return Heading(title, found[1], Unit() if _is_label(title, unit.text, titles) else unit)
    if re.fullmatch(OTHER_TIME_WORDS, title):
        return Heading(title, title, Unit(title))
    if (found := _COMPOUND.fullmatch(title)) and (unit := _unit(found[2])).is_known:
        return Heading(title, found[1], unit)
    if found := _SUFFIXED.fullmatch(title) or _JOINED.fullmatch(title):
        name, unit = found[1], _unit(found[2])
        # x/C is a share of the chord, T_in is an inlet's, T_m is a mean, and T_min is the least.
        is_temperature = unit.temperature and (len(unit.text) > 1 or title[0] in "Tt")
        is_length = unit.length and name.lower() in ("x", "y", "z", "r", "s")
        is_time = unit.quantity == "time" and (name == "t" or "time" in name.lower())
        is_other = unit.text in ("s", "ms", "Pa", "kPa", "MPa", "bar") and len(name) > 1
        if (is_temperature or is_length or is_time or is_other) and not _is_label(title, unit.text, titles):
            return Heading(title, name, unit)
    return Heading(title, title)


def _is_label(title: str, unit: str, titles: Sequence[str]) -> bool:
    before, _, after = title.rpartition(unit or title)
    return len(unit) == 1 and any(f"{before}{letter}{after}" in titles for letter in "AB")
