"""Find the rows of numbers in a sheet, and give its columns by name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError, suggest
from cht.files.headings import Heading, find_headings, fold
from cht.files.numerals import decimal_mark, is_ambiguous, is_missing, is_number, value
from cht.files.sheet import SPACES, Row, Sheet, read_sheet
from cht.files.text import other_readings

_MISTYPED = re.compile(r"[+-]?\w?[.,]\d\w*|[+-]?\d\w*[.,]\w*")
_BRACKETED_NUMBER = re.compile(r"\(\d*[.,]\d+\)")


@dataclass(frozen=True)
class DataFile:
    """Rows of cells under optional headings. Cells become numbers only when their column is asked for.

    A column that says it is in another unit than `length` or `temperature`, where those are given, is refused.
    """

    sheet: Sheet
    headings: tuple[Heading, ...]
    columns: tuple[tuple[str, ...], ...]
    line_numbers: tuple[int, ...]
    length: str | None = None
    temperature: str | None = None

    @property
    def path(self) -> Path:
        return self.sheet.path

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def header(self) -> tuple[str, ...]:
        """The names, without their units."""
        return tuple(heading.name for heading in self.headings)

    @property
    def numeric_columns(self) -> list[int]:
        """Those in which most cells are numbers."""
        return [k for k, cells in enumerate(self.columns) if 2 * sum(map(is_number, cells)) > len(cells)]

    def has_labels(self, column: int) -> bool:
        """Whether every cell starts with a letter, and none stands for a number."""
        return all(cell[:1].isalpha() and not is_missing(cell) for cell in self.columns[column])

    def find(self, *names: str, skip: Callable[[str], bool] = lambda _: False) -> int | None:
        """The column that has the first of these names. An exact match wins over one in another case or spacing."""
        spellings = [set() if skip(heading.name) else self._spellings(heading) for heading in self.headings]
        for form in (str, str.lower, fold):
            for name in names:
                found = [k for k, known in enumerate(spellings) if form(name) in map(form, known)]
                if len(found) > 1:
                    raise InputError(f"'{self.path}' has two columns named '{name}'. Rename one.")
                if found:
                    return found[0]
        return None

    def _spellings(self, heading: Heading) -> set[str]:
        written = {heading.title, heading.name}
        return written.union(*(map(other_readings, written) if self.sheet.code_page else ()))

    def index(self, *names: str) -> int:
        if (found := self.find(*names)) is not None:
            return found
        remedy = suggest(names[0], self.header) if any(self.header) else "Put a row of names above the numbers."
        raise InputError(f"'{self.path}' has no column '{names[0]}'. {remedy}")

    def numbers(self, column: int) -> Floats:
        cells, others = self.columns[column], (cell for other in self.columns for cell in other)
        if self.headings:
            self._refuse_other_unit(self.headings[column], column)
        if (mark := decimal_mark(cells, others, self.sheet.separator)) is None:
            raise self._bad_cell(
                column,
                next(k for k, cell in enumerate(cells) if is_ambiguous(cell)),
                "which may have thousands or three decimals. Save it with no thousands marks, or a fourth decimal",
            )
        values = np.array([value(cell, mark) for cell in cells])
        if len(wrong := np.flatnonzero(~np.isfinite(values))):
            raise self._bad_cell(column, wrong[0], "which is not a finite number. Mend it, or remove the row")
        return values

    def _bad_cell(self, column: int, row: int, complaint: str) -> InputError:
        cell, line = self.columns[column][row], self.line_numbers[row]
        return InputError(f"line {line} of '{self.path}' has '{cell[:40]}' in column {column + 1}, {complaint}.")

    def _refuse_other_unit(self, heading: Heading, column: int) -> None:
        says = f"column {f'{heading.name!r}' if heading.name else column + 1} of '{self.path}' is in {heading.unit}"
        for key, own, wanted in (
            ("length", heading.unit.length, self.length),
            ("temperature", heading.unit.temperature, self.temperature),
        ):
            if own and wanted and own != wanted:
                raise InputError(
                    f"{says}, but units.{key} is '{wanted}', which holds for the case's files too. Convert the "
                    "column, or change the case's units."
                )
        if heading.unit.is_not_si:
            raise InputError(f"{says}, but all except lengths and temperatures must be in SI. Convert the column.")

    def named_point_columns(self) -> tuple[int, int] | None:
        """Those named x and y, or r and z."""
        for x, y in (("x", "y"), ("r", "z"), ("x/c", "y/c")):
            if self.find(x) is not None and self.find(y) is not None:
                return self.index(x), self.index(y)
        return None

    def point_columns(self, required: bool) -> tuple[int, int]:
        """Unless their names are `required`, the first two will do."""
        if (named := self.named_point_columns()) is None and required:
            raise InputError(
                f"'{self.path}' has {self.width} columns, and none named x and y. Put a row of names above the numbers."
            )
        return named or (0, 1)


def read_table(source: Path | Sheet, length: str | None = None, temperature: str | None = None) -> DataFile:
    """Read the numbers below any title and headings, and above any closing prose.

    Empty lines and comments are skipped. Any other row that does not fit is refused, since to skip it would change
    the answer without a word.
    """
    sheet = source if isinstance(source, Sheet) else read_sheet(source)
    rows = _data_rows(sheet)
    width = _usual_width(rows)
    headings = find_headings([row for row in sheet.rows if row.line < rows[0].line], width, sheet.separator)
    width = max(width, len(headings))
    for row in rows:
        if row.width > width or (row.width < width and (sheet.separator == SPACES or row.is_words)):
            raise InputError(
                f"line {row.line} of '{sheet.path}' has {row.width} values where {width} are expected: "
                f"'{row.text.strip()[:40]}'. Mend the line{', which looks cut off' * (row is rows[-1])}, or start it "
                "with # to skip it."
            )
    _refuse_split_numbers(sheet, rows, width)
    columns = list(zip(*((*row.cells, *[""] * width)[:width] for row in rows), strict=True))
    kept = [k for k, column in enumerate(columns) if any(column) or (headings and headings[k].title)]
    return DataFile(
        sheet,
        tuple(headings[k] for k in kept if headings),
        tuple(columns[k] for k in kept),
        tuple(row.line for row in rows),
        length,
        temperature,
    )


def _usual_width(rows: Sequence[Row]) -> int:
    return Counter(row.width for row in rows).most_common(1)[0][0]


def _data_rows(sheet: Sheet) -> list[Row]:
    """From the first row of numbers to the last, with any damaged rows at either end."""
    content = [row for row in sheet.rows if not row.is_comment]
    counts = [row.numbers for row in content]
    if not (numeric := [k for k, count in enumerate(counts) if count >= 2]):
        ending = f": it ends with '{content[-1].text.strip()[:40]}'" if content else ""
        raise InputError(
            f"'{sheet.path}' holds no rows of numbers{ending}. Write two or more columns of them, with no units or "
            "clock times in the cells."
        )
    shapes = Counter((content[k].width, counts[k]) for k in numeric)
    width, count = max(reversed(shapes), key=shapes.__getitem__)
    # A title or a note may hold numbers too, but among words.
    sound = [k for k in numeric if sum(map(bool, content[k].cells)) - counts[k] <= width - count]
    first, last = sound[0], sound[-1]
    while first and _is_damaged(content[first - 1], width, sheet.separator, is_last=False):
        first -= 1
    last = max((k for k in range(last, len(content)) if _is_damaged(content[k], width, sheet.separator)), default=last)
    return content[first : last + 1]


def _is_damaged(row: Row, width: int, separator: str, is_last: bool = True) -> bool:
    """Whether a row beside the numbers is one of them gone wrong, and no title or note."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) == 1:
        # A whole number may be a name or a count, but only above the data.
        is_cut = is_number(cells[0]) or cells[0] in "+-"
        return is_cut and (is_last or len(row.cells) > 1 or not cells[0].isdecimal())
    if row.width != width and not (separator and len(row.cells) == width):
        return False
    # A dash may be the unit of a ratio.
    if any(is_missing(cell) and cell.strip("-") for cell in cells) or all(map(_BRACKETED_NUMBER.fullmatch, cells)):
        return True
    if separator:
        return row.numbers > 0
    # "MH 32.0" and "2032 airfoil" are titles, and "0.5 none" and "O.5 0.1" are not.
    is_mistyped = any(_MISTYPED.fullmatch(cell) and not is_number(cell) for cell in cells[:1])
    return (is_number(cells[0]) and (is_last or not cells[0].isdecimal())) or (is_mistyped and row.numbers > 0)


def _refuse_split_numbers(sheet: Sheet, rows: Sequence[Row], width: int) -> None:
    """Commas that are both separators and decimal marks leave more columns than names."""
    above = [row for row in sheet.rows if row.line < rows[0].line and not row.is_comment]
    names = above[-1].width if sheet.separator == "," and above and above[-1].is_words else 0
    if 1 < names < width <= 2 * names and not any("." in cell for row in rows for cell in row.cells):
        raise InputError(
            f"'{sheet.path}' has {names} names above {width} columns, as if commas both part the columns and mark the "
            "decimals. Save it with semicolons, or name every column."
        )
