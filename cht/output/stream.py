"""Write a transient run as it goes, so that memory does not grow and an interrupted run keeps what it wrote."""

import csv
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cht.case.solving.history import History
from cht.coupling.transient import Instant
from cht.errors import InputError
from cht.output.folder import FIELDS, SUMMARY, UNFINISHED, Run, share, writing
from cht.output.names import cell_text
from cht.output.paraview import Collection, part_writers
from cht.output.tables import csv_row

_COLLECTION, _HISTORY = "result.pvd", "history.csv"
_ROWS_AT_ONCE = 50


class Stream:
    """The fields at each of `outputs` times, their collection, and the history.

    They go in `folder`; or in one within it, if it holds a finished run; or with none, in a temporary one.
    """

    def __init__(self, folder: Path | None, outputs: int, inputs: Iterable[Path] = ()) -> None:
        if folder is None:
            self._temporary = TemporaryDirectory(prefix="cht-")
        run = Run((folder or Path(self._temporary.name)).resolve(), SUMMARY, list(inputs))
        self._run = run.within(UNFINISHED) if run.is_finished else run
        self._outputs, self._frames, self._rows = outputs, 0, 0
        self.names: list[str] = []

    @property
    def folder(self) -> Path:
        return self._run.folder

    def add(self, instant: Instant, history: History) -> None:
        if self.names and not instant.is_output and len(history.rows) < self._rows + _ROWS_AT_ONCE:
            return
        with writing(self.folder):
            parts = part_writers(instant)
            if not self.names:
                self._begin(list(parts), history.columns)
            with (self.folder / _HISTORY).open("a", encoding="utf-8") as stream:
                stream.writelines(map(csv_row, history.rows[self._rows :]))
            self._rows = len(history.rows)
            if instant.is_output:
                files = {part: self._name(part, self._frames) for part in parts}
                for part, write in parts.items():
                    write(unfinished := self.folder / FIELDS / ".writing")
                    unfinished.replace(self.folder / files[part])
                self._collection.add(instant.time, files)
                self._frames += 1
            self._stamp = self._last_written()

    def _name(self, part: str, frame: int) -> str:
        return f"{FIELDS}/{part}-{frame:0{max(len(str(self._outputs)), 4)}d}.vtu"

    def _begin(self, parts: list[str], columns: list[str]) -> None:
        self.names = [_COLLECTION, _HISTORY, *(self._name(part, k) for k in range(self._outputs) for part in parts)]
        self._run.begin([*self.names, f"{FIELDS}/.writing"])
        (self.folder / FIELDS).mkdir(exist_ok=True)
        self._collection = Collection(self.folder / _COLLECTION)
        with (self.folder / _HISTORY).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerow(map(cell_text, columns))

    def _last_written(self) -> int | None:
        path = self.folder / _HISTORY
        return path.stat().st_mtime_ns if path.is_file() else None

    @contextmanager
    def saving(self, run: Run) -> Iterator[Path]:
        """As `run.replacing`, with these files among the new ones."""
        if self._last_written() != self._stamp:
            raise InputError(f"this run's fields in '{self.folder}' have been replaced or removed. Solve it again.")
        target = run.folder.resolve()
        is_beside = self.folder == target / UNFINISHED
        with run.replacing(self.names if self.folder == target else ()) as scratch:
            if is_beside:
                share(self.names, self.folder, scratch)
            elif self.folder != target:
                (scratch / FIELDS).mkdir()
                for name in self.names:
                    shutil.copyfile(self.folder / name, scratch / name)
            yield scratch
        if is_beside:
            self._run.remove()
            self._run = replace(run, folder=target)
            self._stamp = self._last_written()
