"""Keep a sweep's rows as they come, so that it can be stopped at any instant and taken up again."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cht.errors import InputError
from cht.output.folder import Run, writing
from cht.studies.runner import NOT_CONVERGED, OK
from cht.studies.study import FORMAT, Row, write_rows

TABLE = "sweep.csv"
JOURNAL = ".sweep.jsonl"
_UNFINISHED_TABLE = f".{TABLE}.writing"


class Journal:
    """A line for each point that was ever solved in a folder, under the fingerprint of all that it depends on.

    Lines are only added, so a kill can spoil none but the last, and a case that is changed back finds its rows again.
    """

    def __init__(self, folder: Path, inputs: list[Path]) -> None:
        self._files, self._path = Run(folder, TABLE, inputs), folder / JOURNAL
        self._next_table: float | None = None
        self._files.refuse_inputs([TABLE])
        with writing(folder):
            self._stream = self._path.open("a+b")
            self._refuse_if_in_use()
            self._stream.seek(0)
            lines = self._stream.readlines()
            if lines and not lines[-1].endswith(b"\n"):
                self._stream.write(b"\n")
        self.rows: dict[str, Row] = {}
        for line in lines:
            with suppress(ValueError, LookupError, TypeError):
                if (entry := json.loads(line))["format"] == FORMAT and isinstance(entry["row"]["status"], str):
                    self.rows[entry["fingerprint"]] = entry["row"]

    def _refuse_if_in_use(self) -> None:
        """Where the system has such locks, which end with their process."""
        with suppress(ImportError, OSError):
            import fcntl

            try:
                fcntl.flock(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._stream.close()
                message = f"another sweep is running in '{self._path.parent}'. Let it end, or choose another folder."
                raise InputError(message, "--out") from None

    def close(self) -> None:
        self._stream.close()
        (self._path.parent / _UNFINISHED_TABLE).unlink(missing_ok=True)

    def add(self, fingerprint: str, values: Row, row: Row) -> None:
        """Any other failure may be the machine's, so its point is tried again."""
        if row["status"].startswith((OK, NOT_CONVERGED)):
            line = json.dumps({"format": FORMAT, "fingerprint": fingerprint, "values": values, "row": row})
            with writing(self._path.parent):
                self._stream.write(f"{line}\n".encode())
                self._stream.flush()
                os.fsync(self._stream.fileno())

    def show(self, rows: Callable[[], list[Row]], is_last: bool = False) -> None:
        """Replace the table whole. Once that takes long, it is done less often, to keep to a tenth of the time."""
        start, folder = time.perf_counter(), self._path.parent
        if not is_last and self._next_table is not None and start < self._next_table:
            return
        with writing(folder):
            if self._next_table is None:
                self._files.begin([TABLE, _UNFINISHED_TABLE])
            write_rows(folder / _UNFINISHED_TABLE, rows())
            # Windows will not replace a file that is open in a spreadsheet.
            with suppress(PermissionError):
                (folder / _UNFINISHED_TABLE).replace(folder / TABLE)
        seconds = time.perf_counter() - start
        self._next_table = start + (10 * seconds if seconds > 0.05 else 0.0)
