"""Split a file's lines into cells, by whichever separator its numbers have."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from cht.errors import InputError
from cht.files.numerals import PLAIN_SIGNS, is_missing, is_number
from cht.files.text import read_text

SPACES = ""
SEPARATORS = (";", "\t", "|", ",", SPACES)
# A spreadsheet's error, such as #DIV/0! or #N/A, is a damaged value and no comment.
_COMMENT = re.compile(r"\s*(#(?!#{3,}[,;\t]|([A-ZÀ-Ý/0]+[!?]|N/[AD]|NV)([\s,;]|$))|%|!|//)+")
_EMPTY = re.compile(r'(?:[\s,;|"]|[-=_+:]{3,}+)*+')
"""Nothing but separators and rules."""
_REMARK = re.compile(r"(?<=\d)\s+(#\s|!|//).*")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.\d)")
_SAMPLE = 200


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    cells: tuple[str, ...]
    is_comment: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        return next((k for k in range(len(self.cells), 0, -1) if self.cells[k - 1]), 0)

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))

    @property
    def is_words(self) -> bool:
        """Whether no cell is a number, or stands for one."""
        return not any(is_number(cell) or is_missing(cell) for cell in self.cells)


@dataclass(frozen=True)
class Sheet:
    """The lines that are not empty. `code_page` is what had to be assumed, if the file is not Unicode."""

    path: Path
    rows: tuple[Row, ...]
    separator: str
    code_page: str | None = None


def read_sheet(path: Path) -> Sheet:
    text = read_text(path)
    if re.match(r"\s*<(!doctype html|html)", text.content, re.IGNORECASE):
        raise InputError(f"'{path}' is a web page. Download the raw file instead.")
    every = enumerate(text.content.translate(PLAIN_SIGNS).split("\n"), 1)
    lines = [(number, line) for number, line in every if not _EMPTY.fullmatch(line)]
    if not lines:
        raise InputError(f"'{path}' is empty. Fill it with rows of numbers.")
    separator = _separator([line for _, line in lines if not _COMMENT.match(line)])
    rows = []
    for number, line in lines:
        comment = _COMMENT.match(line)
        content = line[comment.end() :] if comment else _REMARK.sub("", line)
        rows.append(Row(number, content, split(content, separator), comment is not None))
    return Sheet(path, tuple(rows), separator, text.code_page)


def split(line: str, separator: str) -> tuple[str, ...]:
    if separator == SPACES:
        return tuple(quoted or word for quoted, word in _WORD.findall(_RUN_TOGETHER.sub(" ", line)))
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return tuple(cell.strip() for cell in cells)


def _separator(lines: list[str]) -> str:
    """The one that most lines of numbers have."""
    sample = lines[:: len(lines) // _SAMPLE + 1]
    fitting = [(line, next((mark for mark in SEPARATORS if _fits(line, mark)), None)) for line in sample]
    votes = Counter(mark for _, mark in fitting if mark is not None)
    if not votes:
        return next((mark for mark in SEPARATORS[:-1] if all(mark in line for line in sample[-2:])), SPACES)
    winner = votes.most_common(1)[0][0]
    if winner == "\t":
        # Tabs that only line the columns up are spaces.
        data = [line for line, mark in fitting if mark is not None]
        by_tabs, by_spaces = ({len(split(line, mark)) for line in data} for mark in ("\t", SPACES))
        if len(by_spaces) == 1 and len(by_tabs) > 1:
            return SPACES
    return winner


def _fits(line: str, separator: str) -> bool:
    cells = split(line, separator)
    if separator == "," and any(len(words := cell.split()) > 1 and all(map(is_number, words)) for cell in cells):
        # Decimal commas, between spaces.
        return False
    return sum(map(is_number, cells)) >= 2
