"""Parse a case file's TOML, and say what is wrong with a line that is not."""

import re
import tomllib
from pathlib import Path
from typing import Any

from cht.errors import InputError
from cht.files.text import Text

_PASTED_SPACES = re.compile("[\u00a0\u2007\u2009\u202f\u3000]")
_REMEDIES = (
    ("[\u2018\u2019\u201c-\u201e\u00ab\u00bb]", "Use straight quotes."),
    ("\u2212", "Use a plain hyphen for a minus."),
    (r'"[^"]*\\', "Write / between folders, or use single quotes."),
    (r"=\s*[+-]?\d+,\d", "Write numbers with a decimal point, and no thousands marks."),
    (r"\d[dD][+-]?\d", "Write an exponent with e, as in 1.5e3."),
    (r"[=,\[]\s*[+-]?(\.\d|\d+\.(\D|$))", "Put a digit on each side of a decimal point."),
    (r"^[^\"'=#]*[^\0-\x7f]|^\s*\[[^\"'\],]*\w +\w", 'Put a name that has accents or spaces in quotes: [holes."à b"].'),
)


def parse(text: Text, path: Path) -> dict[str, Any]:
    if not text.content.strip():
        raise InputError(f"'{path}' is empty. Write a case in it.")
    try:
        return tomllib.loads(text.content)
    except (ValueError, RecursionError):
        content = _PASTED_SPACES.sub(" ", text.content)
    try:
        return tomllib.loads(content)
    except RecursionError:
        raise InputError("its brackets are nested too deeply. Write plain lists and tables.", str(path)) from None
    except ValueError as error:
        if "=" not in content and path.suffix.lower() != ".toml":
            remedy = "If it is a section or a mesh, name it in a case, or look at it with `cht mesh`"
            raise InputError(f"it has no KEY = VALUE, so it is no case. {remedy}.", str(path)) from None
        raise InputError(f"{error}{_advice(str(error), content, text.code_page)}", str(path)) from None


def _advice(complaint: str, content: str, code_page: str | None) -> str:
    if not (number := re.search(r"at line (\d+)", complaint)):
        return ". If the file is cut off, fetch it again; or else close its last quote or bracket."
    line = content.split("\n")[int(number[1]) - 1].strip()
    remedy = next((remedy for pattern, remedy in _REMEDIES if re.search(pattern, line)), None)
    if code_page and not line.isascii():
        remedy = f"Save the file as UTF-8. {remedy or ''}".strip()
    return f": {line[:80]}. {remedy or 'Mend the TOML there: names, formulas and files need quotes.'}"
