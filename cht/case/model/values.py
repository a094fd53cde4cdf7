"""Values that may vary: a number, a formula, or a table."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from cht.case.model.keys import Model, Number, Rows, number, rows


class Table(Model):
    """A value that is interpolated linearly between rows."""

    of: Literal["x", "y", "r", "z", "s", "xy", "T", "t"]
    """The variable that it is a table of."""
    table: Annotated[Rows, rows(None, "[[300, 12.1], [600, 17.5]]")]
    """A text file, or a list of rows: the variable, and then the value."""
    column: str | None = None
    """The file's column that holds the value, if there is a choice."""
    period: Number | None = None
    """In seconds. A table of `t` repeats after this, and its last row joins its first."""


def value(given: Any) -> float | str | Table:
    return Table.model_validate(given) if isinstance(given, dict | Table) else number(given)


Value = Annotated[float | str | Table, BeforeValidator(value)]
