"""Numbers as spreadsheets and Fortran write them, in any country."""

import math
import re
from collections.abc import Iterable, Sequence

_EXPONENT = r"(?:[eEdDqQ][+-]?\d+)?"
_GROUPED = r"[1-9]\d{0,2}(?:[%s]\d{3})+"
_SPACES = " \u00a0\u202f\u2009'\u2019"
_WHOLE = re.compile(rf"[+-]?(?:\d+{_EXPONENT}|{_GROUPED % _SPACES})")
_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:{digits}){_EXPONENT}|{_GROUPED % (other + _SPACES)}(?:[{mark}]\d*)?|\d?[{mark}]\d+[+-]\d{{3}})"
    )
    for mark, other, digits in ((".", ",", r"\d+\.\d*|\.\d+"), (",", ".", r"\d*,\d+"))
}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", other: None} | dict.fromkeys(_SPACES) | dict.fromkeys("dDqQ", "e"))
    for mark, other in (".,", ",.")
}
# Fortran drops the E from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(?<=\d)([+-]\d{3})$")
_MISSING = re.compile(r"(?i:[+-]?(nan|inf(inity)?|∞)|n[/.]?a\.?|null|none)|#\S+|[.*?\u2026-]+|[+-]?\d\.#\w+")
PLAIN_SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0e\uff0c\uff1b\u3000", "---+.,; ")


def is_number(cell: str) -> bool:
    return bool(_BY_MARK["."].fullmatch(cell) or _WHOLE.fullmatch(cell) or _BY_MARK[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether it stands where a number should: as NaN, n/a, #DIV/0! or a row of dots does."""
    return bool(_MISSING.fullmatch(cell))


def value(cell: str, mark: str) -> float:
    """With this decimal `mark`, unless only the other makes sense. It is NaN for what is no number."""
    for tried in (mark, "," if mark == "." else "."):
        if _BY_MARK[tried].fullmatch(cell) or _WHOLE.fullmatch(cell):
            return float(_BARE_EXPONENT.sub(r"e\1", cell.translate(_TO_PYTHON[tried])))
    return math.nan


def _marks(cell: str) -> set[str]:
    return set() if _WHOLE.fullmatch(cell) else {mark for mark, form in _BY_MARK.items() if form.fullmatch(cell)}


def _shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    return {mark for marks in map(_marks, cells) if len(marks) == 1 for mark in marks}


def is_ambiguous(cell: str) -> bool:
    """As 1,200 and 1.200 are, which may have thousands or three decimals."""
    return cell[-4:-3] in (".", ",") and len(_marks(cell)) == 2


def decimal_mark(column: Sequence[str], others: Iterable[str], separator: str) -> str | None:
    """That of a column, by its own cells or else by the table's `others`; None if there is no telling."""
    if not (doubtful := [cell for cell in column if is_ambiguous(cell)]):
        return "."
    if len(own := _shown(column)) == 1:
        return own.pop()
    written = {mark for cell in doubtful for mark in ".," if mark in cell}
    if own or len(written) > 1:
        return None
    mark, elsewhere = written.pop(), _shown(others)
    has_whole = any(map(_WHOLE.fullmatch, column))
    if elsewhere == {mark}:
        return mark
    if len(elsewhere) == 1:
        return elsewhere.pop() if has_whole else None
    if mark == "." and separator != ";":
        return mark
    # A format that keeps a last zero, as in 1,200, would also have written 900 as 900,000.
    has_thousands = has_whole and any(cell.endswith("0") for cell in doubtful)
    return mark if separator == ";" and not has_thousands else None
