"""Put a run's files in a folder, in place of an earlier run's and of nothing else."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from cht.errors import InputError

SUMMARY, MESH_SUMMARY = "summary.json", "mesh.json"
REPORT, GEOMETRY = "report.html", "geometry.png"
FIELDS = "fields"
UNFINISHED = "unfinished-run"
"""Where a transient run writes as it goes, if the folder holds a finished one."""
EARLIER = "earlier-run"
"""Holds a whole copy of the earlier run for the instant in which its files are replaced."""
KEPT = "kept"
"""Where a file of the user's goes if a result needs its name."""
_SCRATCH = ".writing-"


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except (OSError, UnicodeEncodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else "this system cannot spell a name"
        raise InputError(f"cannot write in '{folder}' ({reason}). Choose another folder.", "--out") from None


@dataclass(frozen=True)
class Run:
    """The files of one kind of run in a `folder`. Its `headline` file is there only beside all the rest.

    A hidden record lists them, and nothing else is ever removed. The `inputs` of the run that is being written are
    not even moved.
    """

    folder: Path
    headline: str
    inputs: Collection[Path] = ()

    @property
    def _record(self) -> str:
        return f".{self.headline}.files"

    @property
    def names(self) -> list[str]:
        """Of those that exist, with the headline first and the record last."""
        try:
            listed = json.loads((self.folder / self._record).read_text(encoding="utf-8"))
            found = [name for name in listed if Path(name).parent in (Path(), Path(FIELDS)) and self._has(name)]
        except (OSError, ValueError, TypeError):
            return []
        return [*sorted(found, key=lambda name: name != self.headline), self._record]

    @property
    def is_finished(self) -> bool:
        return self._has(self.headline)

    def _has(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def within(self, name: str) -> "Run":
        return Run(self.folder / name, self.headline, self.inputs)

    def begin(self, names: Collection[str]) -> None:
        """Make way for files that are written as they come."""
        self._keep_others(names)
        self.remove()
        self.folder.mkdir(parents=True, exist_ok=True)
        self._list(names)

    def _list(self, names: Iterable[str]) -> None:
        (self.folder / self._record).write_text(json.dumps(list(names)), encoding="utf-8")

    def remove(self, but: Collection[str] = ()) -> None:
        for name in (name for name in self.names if name not in but):
            (self.folder / name).unlink(missing_ok=True)
        for empty in (self.folder / FIELDS, *([self.folder] if self.folder.name in (EARLIER, UNFINISHED) else [])):
            with suppress(OSError):
                empty.rmdir()

    @contextmanager
    def replacing(self, in_place: Collection[str] = ()) -> Iterator[Path]:
        """Give a scratch folder to write in, whose files take the earlier run's place only if all goes well.

        Those named `in_place` are of the new run, and already there.
        """
        with writing(self.folder), _alone_in(self.folder):
            scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=self.folder))
            try:
                yield scratch
                new = [path.relative_to(scratch).as_posix() for path in scratch.rglob("*") if path.is_file()]
                self._keep_others(new)
                self._swap(scratch, sorted(new, key=lambda name: name == self.headline), in_place)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)

    def _swap(self, scratch: Path, new: list[str], in_place: Collection[str]) -> None:
        """All the old files leave before any new one comes. Even if the process is killed, they are whole somewhere."""
        earlier, old = self.within(EARLIER), self.names if self.is_finished else []
        is_swapping = False
        try:
            if old:
                earlier.begin(old[:-1])
                share(reversed(old[:-1]), self.folder, earlier.folder)
            is_swapping = True
            self.remove(but=in_place)
            self._list([*in_place, *new])
            _move(new, scratch, self.folder)
        except BaseException:
            if is_swapping:
                self._restore(earlier, old[:-1], new, in_place)
            if old:
                earlier.remove()
            raise
        earlier.remove()

    def _restore(self, earlier: "Run", old: list[str], new: list[str], in_place: Collection[str]) -> None:
        for name in dict.fromkeys([self.headline, *new]):
            (self.folder / name).unlink(missing_ok=True)
        self._list([*in_place, *old])
        _move(reversed(old), earlier.folder, self.folder)

    def refuse_inputs(self, new: Collection[str]) -> None:
        at_risk = {(self.folder / name).resolve() for name in (*new, *self.names)}
        for path in (path for path in self.inputs if path.resolve() in at_risk):
            raise InputError(
                f"the case reads '{path}', which the results would replace. Choose another folder.", "--out"
            )

    def _keep_others(self, new: Collection[str]) -> None:
        self.refuse_inputs(new)
        ours = set(self.names)
        for name in (name for name in new if name not in ours and os.path.lexists(self.folder / name)):
            places = (self.folder / (KEPT if k == 1 else f"{KEPT}-{k}") for k in count(1))
            _move([name], self.folder, next(p for p in places if not (p.is_file() or os.path.lexists(p / name))))
            # If another kind of run wrote it, that must not take the new file for its own.
            for record in self.folder.glob(".*.files"):
                other = Run(self.folder, record.stem[1:])
                if other.headline != self.headline:
                    other._list(other.names[:-1])


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other run that is saving here. Where the system can promise that, clear what a killed one left."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
            fcntl.flock(handle, fcntl.LOCK_EX)
            for left in folder.glob(f"{_SCRATCH}{'?' * 8}"):
                shutil.rmtree(left, ignore_errors=True)
        yield


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)


def share(names: Iterable[str], source: Path, target: Path) -> None:
    """Copy files that are about to be removed: by hard links, which take no time, where the disk has them."""
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(source / name, target / name)
        except OSError:
            shutil.copyfile(source / name, target / name)


def refuse_file(folder: Path) -> None:
    """The commonest reason why writing fails, found before any time is spent on a solve."""
    with suppress(OSError):
        if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
            raise InputError(f"cannot write in '{folder}': '{file}' is a file. Choose another folder.", "--out")


def write_json(path: Path, data: object) -> None:
    path.write_text(json.dumps(data, indent=2, allow_nan=False) + "\n", encoding="utf-8")
