"""Tables of a value against one coordinate, read from a case or its files and interpolated linearly."""

import re
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.case import model
from cht.case.scope import VARIABLES, Scope
from cht.errors import InputError, blame
from cht.files import DataFile

_ALIASES = {
    "x": ("x", "r"),
    "r": ("r", "x"),
    "y": ("y", "z"),
    "z": ("z", "y"),
    "T": ("T", "temperature"),
    "t": ("t", "time"),
}


def read_measurements(scope: Scope, given: model.Measurement, key: str) -> tuple[Floats, Floats, Floats | None]:
    """Points (n, 2), temperatures, and times if there are any, in the user's units."""
    if not isinstance(given.table, str):
        rows, values = read_columns(scope, given, "xyt" if len(given.table[0]) == 4 else "xy", key)
        return rows[:, :2], values, rows[:, 2] if rows.shape[1] == 3 else None
    with blame(f"{key}.table"):
        data = scope.table(given.table)
        has_temperature = data.find("temperature") is not None
        # A capital T is the time only beside a column that is plainly the temperature.
        clock = re.compile(rf"((?i:time)|t{'|T' * has_temperature})([\W_]+(?i:s|sec|seconds)\W*)?")
        time = next(
            (k for k, title in enumerate(data.header) if clock.fullmatch(title) and title != given.column), None
        )
        if time is not None and data.width == 3 and scope.case.time is not None:
            raise InputError(f"'{data.path}' has times, and no temperatures. Add a column of them.")
        time = None if data.width == 3 else time
        times = None if time is None else data.numbers(time)
    column = given.column or ("temperature" if has_temperature else None)
    if column is None and time is not None and data.width == 4:
        column = next(title for k, title in enumerate(data.header) if k not in (time, *data.point_columns(True)))
    return *_file_columns(data, column, "xy", key), times


def read_columns(scope: Scope, given: model.Table | model.Measurement, of: str, key: str) -> tuple[Floats, Floats]:
    """The coordinate (n,), or rows of them for "xy" and "xyt", and the values (n,), all in the user's units."""
    width = len(of) + 1
    if not isinstance(given.table, str):
        if given.column is not None:
            raise InputError(f"'{given.column}' names a column of a file, and this table is a list. Remove it.", key)
        if len(given.table[0]) != width:
            layout = f"[{', '.join(of)}, value]"
            raise InputError(f"the rows have {len(given.table[0])} numbers. Write each as {layout}.", f"{key}.table")
        rows = scope.rows(given.table, f"{key}.table")
        return rows[:, :-1] if width > 2 else rows[:, 0], rows[:, -1]

    with blame(f"{key}.table"):
        return _file_columns(scope.table(given.table), given.column, of, key)


def _file_columns(data: DataFile, name: str | None, of: str, key: str) -> tuple[Floats, Floats]:
    """The coordinates, and the column of this `name` or else the only other one."""
    width = len(of) + 1
    with blame(f"{key}.table"):
        with blame(f"{key}.column"):
            chosen = None if name is None else data.index(name)
        taken = data.point_columns(required=data.width != width) if of == "xy" else (_coordinate(data, of, chosen),)
        others = [column for column in range(data.width) if column not in taken]
        if chosen is None and len(others) != 1:
            raise InputError(f"'{data.path}' has {data.width} columns. Name the one to use with `column`.", key)
        if chosen in taken:
            raise InputError(f"'{name}' is where the file gives {of}. Name another.", f"{key}.column")
        coordinates = np.column_stack([data.numbers(column) for column in taken])
        return coordinates if width > 2 else coordinates[:, 0], data.numbers(others[0] if chosen is None else chosen)


def _coordinate(data: DataFile, of: str, chosen: int | None) -> int:
    """The column named after the coordinate, or else the first that is not the value's."""
    # Case is ignored, except between t and T.
    if (named := data.find(*_ALIASES.get(of, (of,)), skip=lambda name: {name, of} == {"t", "T"})) is not None:
        return named
    first = 1 if chosen == 0 and data.width == 2 else 0
    if data.header and data.header[first] in VARIABLES:
        raise InputError(f"'{data.path}' has a column '{data.header[first]}' and none named '{of}'. Check `of`.")
    return first


@dataclass(frozen=True, eq=False)
class Interpolant:
    """Values against an ascending coordinate. With a `period` the last point joins the first; else the ends hold."""

    coordinate: Floats
    values: Floats
    period: float | None = None

    @classmethod
    def through(cls, coordinate: Floats, values: Floats, period: float | None = None) -> "Interpolant":
        """Rows may come in any order. Where they are in order, a repeated coordinate makes a step."""
        if (np.diff(coordinate) <= 0).all() and coordinate[0] > coordinate[-1]:
            coordinate, values = coordinate[::-1], values[::-1]
        order = np.argsort(coordinate, kind="stable")
        return cls(coordinate[order], values[order], period)

    def __call__(self, at: Floats) -> Floats:
        x, y = self.coordinate, self.values
        if self.period is None:
            return np.asarray(np.interp(at, x, y))
        start = x[0]
        if (excess := x[-1] - x[0] - self.period) < 0:
            x, y = np.append(x, start + self.period), np.append(y, y[0])
        elif start < 0:
            # The two ends pass each other; they meet half-way.
            start = np.clip(start + excess / 2, -self.period, 0)
        return np.asarray(np.interp(start + np.mod(at - start, self.period), x, y))

    def knots(self, end: float) -> Floats:
        """The coordinates of the rows, repeated as far as `end` if there is a period."""
        if self.period is None:
            return self.coordinate
        return (np.mod(self.coordinate, self.period) + self.period * np.arange(end / self.period + 1)[:, None]).ravel()

    def beyond(self, at: Floats) -> bool:
        """Whether any of these lie where the table only holds its end value."""
        margin = 1e-6 * max(np.ptp(self.coordinate), np.ptp(at) if len(at) else 0.0)
        outside = (at < self.coordinate[0] - margin) | (at > self.coordinate[-1] + margin)
        return self.period is None and bool(outside.any())


def refuse_ambiguous(coordinate: Floats, values: Floats, of: str, key: str, part: str = "table") -> None:
    """Two values at one coordinate make a step only if the rows are in order, which says which comes first."""
    if (np.diff(coordinate) >= 0).all() or (np.diff(coordinate) <= 0).all():
        return
    order = np.argsort(coordinate)
    if len(clash := np.flatnonzero((np.diff(coordinate[order]) == 0) & (np.diff(values[order]) != 0))):
        raise InputError(
            f"there are two values at {of} = {coordinate[order][clash[0]]:g}, and the rows are out of order. "
            "Sort them, or remove one.",
            f"{key}.{part}",
        )
