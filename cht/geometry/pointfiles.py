"""Outlines from files of points: plain lists, and airfoils in Selig's, Lednicer's and MSES's forms."""

import re
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np
import shapely

from cht.arrays import Floats, dot, extent, norm
from cht.errors import InputError
from cht.files.numerals import is_number
from cht.files.sheet import Row, Sheet, read_sheet
from cht.files.table import DataFile, read_table

_NEXT_ELEMENT = 999.0
_BRACKETED = re.compile(r"\((.*)\)")
_PLACEHOLDER = re.compile(r"\.{2,}|\u2026+")
_SURFACE = re.compile(r"(?i)\b(upper|lower|top|bottom|suction|pressure|extrados|intrados|oberseite|unterseite)\b")
_CAMBER_LINE = re.compile(r"(?i)\W*camber line\W*")
_FEWEST_ON_SURFACE = 4
_SLENDER = 0.25
"""An airfoil's area is less than this share of the square of its chord, and a half disc's is more."""


def read_points(path: str | Path) -> Floats:
    """The x, y points (n, 2) of a section file, once round and in its own units."""
    first, *others = read_loops(Path(path))
    if others:
        raise InputError(f"'{path}' holds {len(others) + 1} outlines. Give each a file of its own.")
    return first


def read_loops(path: Path, unit: str | None = None) -> list[Floats]:
    """One for each element. A file that declares another `unit` of length is refused."""
    data = read_table(_without_airfoil_marks(read_sheet(path)), length=unit)
    points = _coordinates(data)
    if (counts := _lednicer_counts(points)) is not None:
        if sum(counts) != len(points) - 1 and not _is_whole(points[1:]):
            raise InputError(
                f"line {data.line_numbers[0]} of '{path}' promises {counts[0]} and {counts[1]} points, and "
                f"{len(points) - 1} follow. If it is cut off, fetch it again; or else mend the counts."
            )
        points = points[1:]
    is_break = (points == _NEXT_ELEMENT).all(axis=1) & (np.median(np.abs(points)) < _NEXT_ELEMENT / 10)
    element = np.cumsum(is_break)[~is_break]
    return [_once_round(points[~is_break][element == k]) for k in np.unique(element)]


def _without_airfoil_marks(sheet: Sheet) -> Sheet:
    """NACA's tables bracket a trailing edge's thickness and dot out what is not given. MSES lists its domain first.

    Airfoil Tools' CSV files go on to the camber line and the chord.
    """
    rows = list(takewhile(lambda row: not _CAMBER_LINE.fullmatch(row.text), sheet.rows))
    # With no minus sign anywhere, the brackets may be a spreadsheet's way of writing one.
    if any(cell.startswith("-") and is_number(cell) for row in rows for cell in row.cells):
        rows = [replace(row, cells=tuple(map(_unbracketed, row.cells))) if "(" in row.text else row for row in rows]
    numeric = [row for row in rows if not row.is_comment and row.numbers >= 2]
    has_domain = len(numeric) > 3 and numeric[0].numbers in (4, 5) and all(row.numbers == 2 for row in numeric[1:])

    def is_mark(row: Row) -> bool:
        is_label = row.is_words and _SURFACE.search(row.text) and numeric and row.line > numeric[0].line
        return bool(is_label or any(map(_PLACEHOLDER.fullmatch, row.cells)) or (has_domain and row is numeric[0]))

    return replace(sheet, rows=tuple(row for row in rows if not is_mark(row)))


def _unbracketed(cell: str) -> str:
    return found[1] if (found := _BRACKETED.fullmatch(cell)) and is_number(found[1]) else cell


def _coordinates(data: DataFile) -> Floats:
    """The columns named x and y; or else the two that are left without labels, constants and an index."""
    named = data.named_point_columns() or ((0, 1) if data.width == 2 else None)
    if named is not None and (data.find("z") in (None, *named) or len(set(data.columns[data.index("z")])) == 1):
        return np.column_stack([data.numbers(column) for column in named])
    axes = range(data.width) if named is None else (*named, data.index("z"))
    columns = [data.numbers(k) for k in data.numeric_columns if k in axes]
    order = np.arange(len(data.line_numbers))
    columns = [column for column in columns if np.ptp(column) > 0]
    if len(columns) > 2 and named is None:
        if (np.diff(np.sort(columns[0])) == 1).all():
            order = np.argsort(columns.pop(0))
        elif np.mean(np.diff(columns[0]) == 1) > 0.7:
            del columns[0]
    # Round-off does not make a third dimension.
    columns = [column for column in columns if np.ptp(column) > 1e-6 * np.median(list(map(np.ptp, columns)))]
    if len(columns) != 2:
        raise InputError(
            f"{len(columns)} of the {data.width} columns of '{data.path}' vary, so they are no outline in a plane. "
            + ("List the points once round, under the names x and y." if named is None else "Remove the column z.")
        )
    return np.column_stack(columns)[order]


def _lednicer_counts(points: Floats) -> tuple[int, int] | None:
    """The first row, if it gives the number of points on each surface."""
    (upper, lower), rest = points[0], points[1:]
    if len(rest) < _FEWEST_ON_SURFACE or min(upper, lower) < _FEWEST_ON_SURFACE or upper % 1 or lower % 1:
        return None
    step, steps = norm(rest[0] - points[0]), norm(np.diff(rest, axis=0))
    is_stray = step > 3 * extent(rest)
    # In millimetres the counts may lie among the points, but then they lead to a nose from afar.
    leads_in = step > 5 * steps[0] and (np.diff(rest[: int(upper), 0]) >= 0).all() and len(rest) > upper
    is_surface = leads_in and norm(rest[int(upper)] - rest[0]) < 0.05 * extent(rest)
    return (int(upper), int(lower)) if is_stray or is_surface or _second_surface(rest) == upper else None


def _is_whole(points: Floats) -> bool:
    """Whether two surfaces have the same span, in which case it is the counts that are wrong."""
    second = _second_surface(points)
    return second is not None and abs(points[second - 1, 0] - points[-1, 0]) <= 1e-3 * extent(points)


def _second_surface(points: Floats) -> int | None:
    """Where the list jumps back to its start and runs the same way again, if it does."""
    if len(points) < 2 * _FEWEST_ON_SURFACE:
        return None
    steps = norm(np.diff(points, axis=0))
    second = int(np.argmax(steps)) + 1
    if min(second, len(points) - second) < _FEWEST_ON_SURFACE or np.sort(steps)[-2] > 0.5 * steps.max():
        return None
    jump = points[second - 1] - points[second]
    starts_apart, runs_on = norm(points[second] - points[0]), dot(points[-1] - points[second], jump)
    return second if starts_apart < 0.25 * steps.max() and runs_on > 0.75 * dot(jump, jump) else None


def _once_round(points: Floats) -> Floats:
    second = _second_surface(points)
    return points if second is None else np.concatenate([points[second - 1 :: -1], points[second:]])


def refuse_cut_off(points: Floats, path: Path) -> None:
    """An airfoil whose last point is far from its first, and not across a blunt trailing edge, has lost its end."""
    if len(points) < 3:
        return
    gap, steps = points[0] - points[-1], norm(np.diff(points, axis=0))
    tip = points[np.argmax(norm(points - points[0]))]
    chord = points[np.argmax(norm(points - tip))] - tip
    is_slender = shapely.make_valid(shapely.Polygon(points)).area < _SLENDER * dot(chord, chord)
    if is_slender and norm(gap) > 2 * steps.max() and abs(dot(gap, chord)) > 0.08 * dot(chord, chord):
        raise InputError(
            f"'{path}' ends at {{at}}, far from its first point, so it looks cut off. Fetch it again; or if a straight "
            "edge is meant to close it, repeat the first point at the end.",
            at=points[-1],
        )
