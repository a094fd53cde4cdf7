"""Find a file and decode it, whichever system saved it."""

import codecs
import difflib
import locale
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cht import limits
from cht.errors import InputError, suggest

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (*(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950, 437, 850)), "mac-roman")
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a ZIP archive. Save its table as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook. Save its table as CSV",
    b"%PDF": "a PDF document. Copy its numbers into a text file",
}
_CODE_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)
_UNDECODED = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Text:
    """`content` has plain line ends. `code_page` is what had to be assumed, if the file is not Unicode."""

    content: str
    code_page: str | None = None


def find_file(path: Path, limit: limits.Limit = limits.TEXT_SIZE) -> Path:
    """The file at this path, as this or another system spells it, once it is known to be fit to read."""
    with reading(path):
        found = next((other for other in _spellings(path) if other.exists()), None)
        if found is None:
            raise InputError(f"there is no file '{path}'. {_remedy_for_missing(path)}")
        if (inner := found / f"{found.name}.toml").is_file():
            raise InputError(f"'{path}' is a folder. Did you mean '{inner}'?")
        if not found.is_file():
            raise InputError(f"'{path}' is {'a folder' if found.is_dir() else 'no ordinary file'}. Name a file.")
        if (size := found.stat().st_size) == 0:
            raise InputError(f"'{path}' is empty. Save or export it again.")
    limit.check(size / 1e6, f"'{path}' has", "Use a smaller file")
    return found


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeEncodeError) as error:
        raise InputError(f"cannot read '{path}' ({error}). Name a readable file.") from None


def _spellings(path: Path) -> Iterator[Path]:
    yield path
    name = str(path).replace("\\", "/")
    for form in ("NFC", "NFD"):
        with suppress(UnicodeError):
            yield Path(os.fsdecode(unicodedata.normalize(form, name).encode(errors="surrogateescape")))
    yield from (path.parent / other for other in other_readings(path.name))


def _remedy_for_missing(path: Path) -> str:
    if re.search(r"[\b\t\n\f\r]", str(path)):
        return "Write / between folders: in double quotes, TOML takes a backslash for an escape."
    files = [other.name for other in path.parent.iterdir() if other.is_file()] if path.parent.is_dir() else []
    # By the stem, or any file of the same kind would look near.
    alike = difflib.get_close_matches(path.stem.lower(), [Path(file).stem.lower() for file in files], cutoff=0.7)
    nearest = suggest(path.name, [file for file in files if Path(file).stem.lower() in alike])
    return nearest if nearest.startswith("Did") else "Check its name and folder."


def read_text(path: Path, limit: limits.Limit = limits.TEXT_SIZE) -> Text:
    with reading(path):
        data = find_file(path, limit).read_bytes()
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"'{path}' is {what}.")
    if (wide := _wide_encoding(data)) is None:
        text = decode(data)
    else:
        try:
            text = Text(data.decode(wide))
        except UnicodeDecodeError:
            raise InputError(f"'{path}' starts as {wide.upper()}, but is cut off or damaged. Save it again.") from None
    # Fixed-width exports pad with NULs, and DOS ends a file with ^Z.
    content = re.sub(r"\0+$", "", re.sub(r"\r*\n|\r", "\n", text.content), flags=re.MULTILINE).rstrip("\x1a")
    if "\0" in content:
        raise InputError(f"'{path}' is not text. Save it as a text or CSV file.")
    return Text(unicodedata.normalize("NFC", _CODE_FENCE.sub("", content.replace("\ufeff", ""))), text.code_page)


def _wide_encoding(data: bytes) -> str | None:
    if marked := next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None):
        return marked
    even, odd = (data[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > 0.3 * len(data[:400]) and min(even, odd) < 0.05 * len(data[:400]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes) -> Text:
    """As UTF-8, or else in a Windows code page. Those all agree on digits and signs, so only names can suffer."""
    text = data.decode("utf-8-sig", errors="surrogateescape")
    if not (stray := len(_UNDECODED.findall(text))):
        return Text(text)
    page = _likely_code_page()
    if len(re.findall(r"[^\0-\x7f]", text)) >= 2 * stray:
        # UTF-8 with a few letters pasted in from elsewhere.
        text = _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(page, "replace"), text)
        return Text(text, page)
    text = data.decode(page, errors="surrogateescape")
    return Text(_UNDECODED.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text), page)


def _likely_code_page() -> str:
    own = locale.getencoding().lower()
    return own if own in _CODE_PAGES else "cp1252"


def other_readings(name: str) -> list[str]:
    """What a name might have been, had its file's code page been guessed wrong."""
    data, readings = b"", []
    for letter in "" if name.isascii() else name:
        data += letter.encode(_likely_code_page(), "ignore") or letter.encode("latin-1", "replace")
    for page in _CODE_PAGES if data else ():
        with suppress(UnicodeError):
            readings.append(data.decode(page))
    return readings
