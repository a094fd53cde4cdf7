"""The kinds of value that a key of the case can take, each with its own message for a wrong one."""

import numbers
import os
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema

from cht.case.model.messages import explain


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error, type(self)) from error

    def _one_of(self, *keys: str, or_none: bool = False) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1 or not (given or or_none):
            found = f"has both {given[0]} and {given[1]}" if given else f"has no {', '.join(keys[:-1])} or {keys[-1]}"
            raise ValueError(f"{found}. Give exactly one.")


def _is_workable(value: Any) -> bool:
    """A whole number may be too long even to become a float."""
    return bool(abs(value) < 1e300)


def number(given: Any) -> float | str:
    if isinstance(given, str):
        return given
    if isinstance(given, bool) or not isinstance(given, numbers.Real) or not _is_workable(given):
        raise ValueError(f"{given!r:.60} is not a finite number. Give a number, or a formula in quotes.")
    return float(given)


def rows(width: int | None, example: str) -> BeforeValidator:
    def check(given: Any) -> str | list[tuple[float | str, ...]]:
        if isinstance(given, str | os.PathLike):
            return os.fspath(given)
        try:
            found = [tuple(row) for row in given if not isinstance(row, str | dict)]
        except TypeError:
            found = []
        if not found or len(found) != len(given) or any(len(row) != (width or len(found[0])) for row in found):
            raise ValueError(f"{str(given)[:60]} is neither a file name nor a list of like rows. Write {example}.")
        return [tuple(map(number, row)) for row in found]

    return BeforeValidator(check)


def pair(example: str) -> BeforeValidator:
    def check(given: Any) -> Any:
        if isinstance(given, str | dict) or not hasattr(given, "__len__") or len(given) != 2:
            raise ValueError(f"{given!r} is not a pair. Write {example}.")
        return tuple(given)

    return BeforeValidator(check)


Number = Annotated[float | str, BeforeValidator(number)]
Point = Annotated[tuple[Number, Number], pair("[x, y]")]
Rows = str | list[tuple[float | str, ...]]
Points = Annotated[Rows, rows(2, "[[x, y], [x, y], ...]")]
File = Annotated[str, BeforeValidator(lambda given: os.fspath(given) if isinstance(given, os.PathLike) else given)]
# A mesh's groups may have numbers for names.
_NAME = {"type": ["string", "integer"]}
Name = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given), WithJsonSchema(_NAME)]
Names = Annotated[
    list[Name],
    BeforeValidator(lambda on: [on] if isinstance(on, str | int) else on),
    Field(min_length=1),
    WithJsonSchema({"anyOf": [_NAME, {"type": "array", "items": _NAME, "minItems": 1}]}),
]
