"""Put a set of files in a folder, replacing the earlier set and nothing else."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cht.errors import InputError


@contextmanager
def replacing(folder: Path, headline: str) -> Iterator[Path]:
    """Give a scratch folder to write in, whose files move into `folder` only if all goes well.

    The `headline` file leaves first and arrives last, so that it never stands beside another run's files.
    """
    record = folder / f".{headline}.files"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield scratch
            new = sorted((path.name for path in scratch.iterdir()), key=lambda name: name == headline)
            for name in (headline, *_recorded(record)):
                (folder / name).unlink(missing_ok=True)
            record.write_text(json.dumps(new), encoding="utf-8")
            for name in new:
                (scratch / name).replace(folder / name)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write in '{folder}' ({error.strerror}). Choose another folder.", "--out") from None


def refuse_file(folder: Path) -> None:
    """The commonest reason why `replacing` fails, found before any time is spent on a solve."""
    with suppress(OSError):
        if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
            raise InputError(f"cannot write in '{folder}': '{file}' is a file. Choose another folder.", "--out")


def _recorded(record: Path) -> list[str]:
    try:
        names = json.loads(record.read_text(encoding="utf-8"))
        return [name for name in names if Path(name).name == name and (record.parent / name).is_file()]
    except (OSError, ValueError, TypeError):
        return []


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each name, one that is safe in a file name and differs from the others even where case is ignored."""
    safe: dict[str, str] = {}
    for name in names:
        stem = candidate = re.sub(r"[^\w-]", "_", name)[:60]
        number = 1
        while candidate.lower() in map(str.lower, safe.values()):
            number += 1
            candidate = f"{stem}-{number}"
        safe[name] = candidate
    return safe


def write_json(path: Path, data: object) -> None:
    path.write_text(json.dumps(data, indent=2, allow_nan=False) + "\n", encoding="utf-8")
