"""A case's names and titles are anyone's text. These make them harmless wherever they are written."""

import re
import sys
from collections.abc import Iterable

_LONGEST_NAME = 120
"""In bytes."""
_CONTROLS = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each name, one that is safe in a file name and differs from the others even where case is ignored."""
    safe: dict[str, str] = {}
    for name in names:
        spelt = name[:60].encode(encoding := sys.getfilesystemencoding(), "replace")[:_LONGEST_NAME]
        stem = candidate = re.sub(r"[^\w-]", "_", spelt.decode(encoding, "ignore"))
        number = 1
        while candidate.casefold() in map(str.casefold, safe.values()):
            number += 1
            candidate = f"{stem}-{number}"
        safe[name] = candidate
    return safe


def printable(text: str) -> str:
    """With any character that a terminal would obey spelt out."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def cell_text(text: str) -> str:
    """For a CSV file. A spreadsheet runs a cell that starts with = + - or @, and may split cells at ; as well as ,"""
    return re.sub(r"""(^|[,;])([\s"]*)(?=[=+@-])""", r"\1\2'", printable(text).replace("\n", " "))
