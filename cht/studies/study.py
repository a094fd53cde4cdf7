"""What all studies have in common: rows of data, warnings, and a folder with a report."""

import csv
import json
import os
from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from cht.case.model import Case
from cht.output.folder import REPORT, Run
from cht.output.names import cell_text
from cht.output.report.page import Page
from cht.output.report.run import add_figures, add_inputs, add_run, describe
from cht.output.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]
FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Sequence[Row]):
    """A study is the sequence of its `rows`, so `pandas.DataFrame(study)` is its table."""

    case: Case
    rows: list[Row]
    warnings: list[str]
    _inputs: list[Path]
    _kind: ClassVar[str]
    file: ClassVar[str]
    """The name of its chief file, which is there only beside all the rest."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __repr__(self) -> str:
        return f"<{self._kind}: {'; '.join(f'{label} {text}'.strip() for label, text in self.headlines())}>"

    @property
    def title(self) -> str:
        return f"{self._kind}: {self.case.title}" if self.case.title else self._kind

    @abstractmethod
    def headlines(self) -> list[tuple[str, str]]:
        """The answer in words, as labels and texts."""

    def save(self, folder: str | os.PathLike[str], plots: bool = True) -> None:
        """Write the data, the figures and the report, in place of those of an earlier study of this kind."""
        with Run(Path(folder), self.file, self._inputs).replacing() as scratch:
            self._write(scratch)
            if plots:
                from cht.output.plots.figures import drawing

                with drawing():
                    for name, figure in self._figures().items():
                        figure.savefig(scratch / f"{name}.png")
            page = Page(self.title, describe(self.case))
            page.warnings(self.warnings)
            page.heading("Answer")
            page.facts(self.headlines())
            add_figures(page, scratch)
            self._report(page)
            if (result := self._final()) is not None:
                result.save(Path(folder, within := Path(self.file).stem), plots)
                add_run(page, result._solution, result.summary, "The run with these values")
                page.note(f"This run's own report, with its figures, is in the folder '{within}'.")
            add_inputs(page, self.case)
            page.write(scratch / REPORT)

    @abstractmethod
    def _write(self, folder: Path) -> None:
        """The data."""

    @abstractmethod
    def _figures(self) -> dict[str, "Figure"]:
        """By the stems of their files."""

    @abstractmethod
    def _report(self, page: Page) -> None:
        """Add what this kind of study shows below its figures."""

    def _final(self) -> Result | None:
        return None


def columns_of(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def column_of(key: str, varied: Collection[str]) -> str:
    """That of a result. A varied key has its own, which may be in other units, or a probe's place."""
    return f"summary.{key}" if key in varied else key


def row_of(values: Row, outcome: Row) -> Row:
    return values | {column_of(key, values): value for key, value in outcome.items()}


def as_text(value: Any) -> str:
    """A value of a case, as `--set` would take it."""
    return value if isinstance(value, str) else f"{value:.6g}" if isinstance(value, float) else json.dumps(value)


def spell(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {as_text(value)}" for key, value in values.items())


def add_rows(page: Page, rows: Sequence[Row], columns: Sequence[str] | None = None) -> None:
    columns = columns or columns_of(rows)
    page.table(columns, ([row.get(key) for key in columns] for row in rows))


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    """Numbers keep all their digits. A cell is empty where its row has no value."""
    columns = columns_of(rows)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(cell_text, columns))
        writer.writerows([_cell(row.get(key)) for key in columns] for row in rows)


def _cell(value: Any) -> Any:
    return cell_text(as_text(value)) if isinstance(value, str | list | dict | bool) else value
