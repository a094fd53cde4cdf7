"""A case with copies of all its files, and the solving of its points by a process that has nothing else.

Every worker solves from these copies, near or far. So a file that is edited during a sweep changes none of its rows.
"""

import hashlib
import json
import re
import threading
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import cht
from cht import limits
from cht.case.model import Case
from cht.case.model.data import as_data, leaves
from cht.case.reader import make_case
from cht.errors import InputError, blame
from cht.files.text import find_file, reading
from cht.mesh.files.formats import is_script
from cht.studies.results import flatten
from cht.studies.runner import OK, Runner, Values, status_of
from cht.studies.study import Row

_FILE_KEYS = {"table", "trace", "polygon", "profile", "drawing", "file"}
_QUOTED = re.compile(rb'"([^"\n]+)"')
_HEAVY_DATA = re.compile(rb"""<DataItem[^>]*Format\s*=\s*["'](?:HDF|Binary)[^>]*>\s*([^<]+?)(?::/[^<]*)?\s*<""")


@cache
def code_digest() -> str:
    """Of this package's source. Another version may have mended a result, so its rows are not mixed with these."""
    root, digest = Path(cht.__file__).parent, hashlib.sha256()
    names = (path.relative_to(root).as_posix() for kind in ("*.py", "*.toml") for path in root.rglob(kind))
    # Only a wheel has the examples inside it, and they change no result.
    for name in sorted(name for name in names if not name.startswith("_data/")):
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(eq=False)
class Job:
    """Plain data only, which any system can unpickle. `paths` gives the key in `contents` of each name in the case."""

    data: dict[str, Any]
    code_page: str | None
    paths: dict[str, str] = field(default_factory=dict)
    contents: dict[str, bytes] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    code: str = field(default_factory=code_digest)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    def take(self, case: Case) -> str:
        """Copy the files that one point's case names. Gives a fingerprint of all that its answer depends on."""
        data, digests = as_data(case), []
        for path, name in leaves(data):
            if isinstance(name, str) and path[-1] in _FILE_KEYS and path[0] not in ("parameters", "probes"):
                with blame(".".join(path)):
                    digests.append(self.digests.get(name) or self._copy(case.folder, name))
        return hashlib.sha256(json.dumps([self.code, data, digests]).encode()).hexdigest()

    def _copy(self, folder: Path, name: str) -> str:
        found, digest = find_file(folder / name, limits.FILE_SIZE), hashlib.sha256()
        waiting = [found.parent.resolve() / found.name]
        for path in waiting:
            with reading(path):
                content = self.contents.setdefault(path.as_posix(), path.read_bytes())
            digest.update(hashlib.sha256(content).digest())
            waiting += [other for other in dict.fromkeys(_named_in(path, content)) if other not in waiting]
        self.paths[name], self.digests[name] = waiting[0].as_posix(), digest.hexdigest()
        return self.digests[name]


def _named_in(path: Path, content: bytes) -> Iterator[Path]:
    """The files that a Gmsh script includes, or in which an XDMF file keeps its numbers."""
    pattern = _QUOTED if is_script(path) else _HEAVY_DATA if path.suffix.lower() in (".xdmf", ".xmf") else None
    for name in pattern.findall(content) if pattern else ():
        with suppress(OSError, ValueError):
            if (other := path.parent / name.decode()).is_file():
                yield other.parent.resolve() / other.name


class Desk:
    """Where one process solves the points of one job. The copies lie under `scratch` as the files did."""

    def __init__(self, job: Job, scratch: str | None = None) -> None:
        if job.code != code_digest():
            raise InputError("a worker has another version of cht. Install the same one everywhere.", "--scheduler")
        self._folder = TemporaryDirectory(prefix="cht-", dir=scratch, ignore_cleanup_errors=True)
        root = Path(self._folder.name)
        self._copies = {
            path: root.joinpath(*PurePosixPath("/", path.replace(":", "")).parts[1:]) for path in job.contents
        }
        for path, copy in self._copies.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(job.contents[path])
        case = make_case(job.data, (), root, job.code_page)
        self._runner = Runner(case.model_copy(update={"copies": {n: self._copies[p] for n, p in job.paths.items()}}))

    def solve(self, values: Values) -> Row:
        """The `status`, and then the summary's keys if there is one."""
        try:
            row = {"status": OK, **flatten(self._runner.summary(values))}
        except Exception as error:  # Whatever befalls one point, the rest go on.
            row = {"status": status_of(error)}
        for key in row.keys() & {"status", "warnings"}:
            for path, copy in self._copies.items():
                row[key] = row[key].replace(str(copy), path)
        return row

    def close(self) -> None:
        self._folder.cleanup()


_desks: dict[str, Desk] = {}
_one_at_a_time = threading.Lock()


def solve_in_worker(job: Job, values: Values, scratch: str | None) -> Row:
    """A worker keeps the desk of its latest job. Its threads take turns, since they share the factorisations."""
    with _one_at_a_time:
        if job.name not in _desks:
            while _desks:
                _desks.popitem()[1].close()
            _desks[job.name] = Desk(job, scratch)
        return _desks[job.name].solve(values)
