"""Turn pydantic's list of faults into one message that names the key, the value and the remedy."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from cht.errors import InputError, suggest

_KINDS = {
    "dict": "a table",
    "model": "a table",
    "list": "a list",
    "tuple": "a list",
    "string": "text in quotes",
    "bool": "true or false",
}
_OTHER_WORDS = {
    **{"velocity": "mean_velocity", "speed": "mean_velocity", "chord": "scale", "stagger": "rotate", "angle": "rotate"},
    **{"power": "source", "span": "length", "k": "conductivity", "cp": "specific_heat", "rho": "density"},
    **{"mu": "viscosity", "htc": "h"},
}
"""What engineers call some keys, which no likeness of spelling would find."""


def explain(error: ValidationError, model: type[BaseModel], hints: Mapping[str, str] | None = None) -> InputError:
    """`model` was being made. `hints` has a remedy for each table that an override made, perhaps by a slip."""
    # A misspelt key also shows up as a missing one; the misspelling is the cause.
    fault = min(_faults(error), key=lambda fault: fault["type"] != "extra_forbidden")
    path, kind, given = fault["loc"], fault["type"], fault["input"]
    key = ".".join(map(str, path))
    if kind == "extra_forbidden":
        return InputError(f"unknown key. {_instead_of(str(path[-1]), _keys_at(model, path[:-1]))}", key)
    for table, hint in (hints or {}).items():
        if kind == "missing" and key.startswith(f"{table}.") and table.count(".") == 1:
            return InputError(f"the case has no such table, and the override does not fill one. {hint}", table)
    if kind == "missing" and len(path) == 3 and path[0] == "materials":
        return InputError("this key is missing. Add it: a table takes nothing from a built-in material.", key)
    if kind == "missing":
        return InputError("this key is missing. Add it.", key)
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        return InputError(f"{given!r} is not one of its choices. {suggest(str(given), choices)}", key)
    if kind == "value_error":
        return InputError(str(fault["ctx"]["error"]), key)
    wanted = _KINDS.get(kind.split("_")[0])
    if kind == "model_type":
        wanted = f"{wanted} with keys from: {', '.join(_keys_at(model, path))}"
    return InputError(f"{repr(given)[:60]} will not do. {f'Give {wanted}' if wanted else fault['msg']}.", key)


def _instead_of(key: str, known: Sequence[str]) -> str:
    meant = _OTHER_WORDS.get(key.lower())
    return f"Did you mean '{meant}'?" if meant in known else suggest(key, known)


def _faults(error: ValidationError) -> Iterator[dict[str, Any]]:
    """An inner table has explained its own faults without knowing where it stands, so go back to their cause."""
    for fault in error.errors():
        cause = getattr(fault.get("ctx", {}).get("error"), "__cause__", None)
        if isinstance(cause, ValidationError):
            yield from ({**inner, "loc": fault["loc"] + inner["loc"]} for inner in _faults(cause))
        else:
            yield dict(fault)


def _keys_at(model: type[BaseModel], path: Sequence[int | str]) -> list[str]:
    parts = iter(path)
    for part in parts:
        annotation = model.model_fields[str(part)].annotation
        if get_origin(annotation) is dict:
            next(parts)
        model = next(_models_in(annotation))
    return [key for key, field in model.model_fields.items() if not field.exclude]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and get_origin(annotation) is None and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
