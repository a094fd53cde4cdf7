"""Choose the columns of a data file that hold a table's coordinate and its values."""

import re

import numpy as np

from cht.arrays import Floats
from cht.case import model
from cht.case.preparing.scope import VARIABLES, Scope
from cht.errors import InputError, blame
from cht.files.table import DataFile
from cht.files.units import QUANTITIES

_ALIASES = {
    "x": ("x", "r"),
    "r": ("r", "x"),
    "y": ("y", "z"),
    "z": ("z", "y"),
    "T": ("T", "temperature", "temp"),
    "t": ("t", "time"),
}
_COUNTER = re.compile(r"(?i)#|n[ro°º]\.?|id|index|row|scan|sample|point|step")


def read_measurements(scope: Scope, given: model.Measurement, key: str) -> tuple[Floats, Floats, Floats | None]:
    """Points (n, 2), temperatures, and times if there are any, in the user's units."""
    if not isinstance(given.table, str):
        rows, values = read_columns(scope, given, "xyt" if len(given.table[0]) == 4 else "xy", key)
        return rows[:, :2], values, rows[:, 2] if rows.shape[1] == 3 else None
    with blame(f"{key}.table"):
        data = scope.table(given.table)
        with blame(f"{key}.column"):
            chosen = data.find("temperature") if given.column is None else data.index(given.column)
        time, filled = _clock(data, chosen), data.numeric_columns
        if time is not None and len(filled) == 3 and scope.case.time is not None:
            raise InputError(f"'{data.path}' has times, and no temperatures. Add a column of them.")
        time = None if len(filled) == 3 and time in filled else time
        times = None if time is None else _numbers(scope, data, time, "time", key)
        places = data.point_columns(required=data.width != 3)
        chosen = _value_column(data, chosen, (*places, time), "xy", key)
        points = np.column_stack([_numbers(scope, data, column, "length", key) for column in places])
        return points, _numbers(scope, data, chosen, "temperature", key), times


def _clock(data: DataFile, chosen: int | None) -> int | None:
    # A capital T is the time only beside a column that is plainly the temperature.
    has_temperature = data.find("temperature") is not None
    clock = re.compile(rf"((?i:time)|t{'|T' * has_temperature})([\W_]+(?i:s|sec|seconds)\W*)?")
    named = [k for k, name in enumerate(data.header) if clock.fullmatch(name)]
    timed = [k for k, heading in enumerate(data.headings) if heading.unit.quantity == "time"]
    return next((k for k in (*named, *timed) if k != chosen), None)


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
        data, measure = scope.table(given.table), {"t": "time", "T": "temperature"}.get(of, "length")
        with blame(f"{key}.column"):
            chosen = None if given.column is None else data.index(given.column)
        if of == "xy":
            taken: tuple[int, ...] = data.point_columns(required=data.width != width)
        else:
            taken = (_coordinate(scope, data, of, measure, chosen, key),)
        chosen = _value_column(data, chosen, taken, of, key)
        coordinates = np.column_stack([_numbers(scope, data, column, measure, key) for column in taken])
        quantity = "temperature" if key.endswith("temperature") else key.rpartition(".")[2]
        return coordinates if width > 2 else coordinates[:, 0], _numbers(scope, data, chosen, quantity, key)


def _value_column(data: DataFile, chosen: int | None, taken: tuple[int | None, ...], of: str, key: str) -> int:
    """The one that was `chosen`, or else the only other one that is not of labels."""
    if chosen is not None:
        if chosen in taken:
            raise InputError(f"'{data.header[chosen]}' is where the file gives {of}. Name another.", f"{key}.column")
        return chosen
    others = [column for column in range(data.width) if column not in taken]
    others = [column for column in others if not data.has_labels(column)]
    if len(others) != 1:
        raise InputError(f"'{data.path}' has {data.width} columns. Name the one to use with `column`.", key)
    return others[0]


def _coordinate(scope: Scope, data: DataFile, of: str, measure: str, chosen: int | None, key: str) -> int:
    """The column that is named after it; or the one in its unit; or else the first that is not the value's."""
    # Case is ignored, except between t and T.
    if (named := data.find(*_ALIASES.get(of, (of,)), skip=lambda name: {name, of} == {"t", "T"})) is not None:
        return named
    first = 1 if chosen == 0 and data.width == 2 else 0
    fitting = [k for k, heading in enumerate(data.headings) if heading.unit.quantity == measure and k != chosen]
    # In a table of T, the values may be temperatures too.
    is_shown = len(fitting) == 1 and (of != "T" or chosen is not None or all(each.unit for each in data.headings))
    found = fitting[0] if is_shown else first
    name = data.header[found] if data.header else ""
    if name in VARIABLES:
        raise InputError(f"'{data.path}' has a column '{name}' and none named '{of}'. Check `of`.")
    if is_shown:
        return found
    if _COUNTER.fullmatch(name) or (data.width > 2 and not name and (np.diff(data.numbers(first)) == 1).all()):
        raise InputError(
            f"'{data.path}' has no column named '{of}', and its first looks like a count of the rows. Name the column "
            f"that holds {of}, in a row above the numbers."
        )
    if len(data.numeric_columns) > 2:
        scope.warnings.append(f"{key}: '{data.path.name}' has no column named '{of}', so its first is taken for that.")
    return first


def _numbers(scope: Scope, data: DataFile, column: int, quantity: str, key: str) -> Floats:
    """Once any unit that the column declares is known to fit."""
    values = data.numbers(column)
    if not data.headings or not (unit := data.headings[column].unit):
        return values
    title = data.headings[column].title or f"{column + 1}"
    # In h(s), the s is no second.
    if quantity in QUANTITIES and unit.quantity not in (None, quantity) and not re.fullmatch(r"\w+\(s\)", title):
        raise InputError(f"column '{title}' of '{data.path}' is in {unit}, no unit of {quantity}. Name another.")
    if not unit.is_known and unit.text not in VARIABLES:
        scope.warnings.append(
            f"{key}: '{unit}' in column '{title}' of '{data.path.name}' is no unit that is known, so the numbers are "
            "taken as they stand: in the case's units for lengths and temperatures, and in SI for the rest."
        )
    return values
