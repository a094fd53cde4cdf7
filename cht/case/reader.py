"""Read a case file, with any overrides, into a `Case`."""

import copy
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cht.case.model import Case
from cht.case.model.data import as_data
from cht.case.model.messages import explain
from cht.case.syntax import parse
from cht.errors import InputError, suggest
from cht.files.text import read_text

CaseOrPath = Case | str | os.PathLike[str]
Overrides = Mapping[str, Any] | Iterable[str | tuple[str, Any]]


def load(path: str | os.PathLike[str], overrides: Overrides = ()) -> Case:
    """Read a case. `overrides` maps dotted keys to values, or lists "KEY=VALUE" texts as `--set` takes them.

    A value of None removes its key.
    """
    path = Path(path)
    text = read_text(path)
    data = parse(text, path)
    return make_case(data, overrides, path.resolve().parent, None if str(data).isascii() else text.code_page)


def as_case(given: CaseOrPath) -> Case:
    if not isinstance(given, Case | str | os.PathLike):
        raise TypeError(f"{given!r:.60} is neither a Case nor the path of one. For tables, write cht.Case(**tables).")
    return given if isinstance(given, Case) else load(given)


def changed(case: Case, overrides: Overrides) -> Case:
    return make_case(as_data(case), overrides, case.folder, case.code_page).model_copy(update={"copies": case.copies})


def make_case(data: dict[str, Any], overrides: Overrides, folder: Path, code_page: str | None = None) -> Case:
    """From a file's tables, which are changed."""
    if isinstance(overrides, str):
        overrides = [overrides]
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_as_pair, overrides or ())
    hints = dict(hint for key, value in pairs for hint in _override(data, key, value))
    found = {"folder": folder, "copies": {}, "code_page": code_page}
    for key in found.keys() & data.keys():
        raise InputError("unknown key. Remove it: this comes from the case file itself.", key)
    if isinstance(parameters := data.get("parameters"), dict):
        for key in (data.keys() & parameters.keys()) - Case.model_fields.keys():
            raise InputError(f"unknown key. Did you mean 'parameters.{key}'?", key)
    try:
        return Case.model_validate(data | found)
    except ValidationError as error:
        raise explain(error, Case, hints) from None


def _as_pair(text: str | tuple[str, Any]) -> tuple[str, Any]:
    if not isinstance(text, str):
        return text
    key, value = split_pair(text, "--set", "KEY=VALUE", "mesh.size=0.5")
    return key, read_value(value)


def split_pair(text: str, option: str, form: str, example: str) -> tuple[str, str]:
    # The = of a name in quotes is no part of the syntax.
    found = re.match(r"""((?:"[^"]*"|'[^']*'|[^=])*+)(=?)(.*)""", unicodedata.normalize("NFC", text), re.DOTALL)
    assert found is not None
    key, equals, value = found.groups()
    if not equals or not key.strip():
        raise InputError(f"'{text}' is not {form}. Write, for example, {example}.", option)
    return key.strip(), value.strip()


def read_value(text: str) -> Any:
    """As TOML, or else as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def _override(data: dict[str, Any], key: str, value: Any) -> list[tuple[str, str]]:
    """Set one key. For each table that this creates, give its key and the nearest name that was there."""
    parts = split_key(key)
    created = []
    node: Any = data
    for depth, part in enumerate(parts):
        here = ".".join(parts[:depth])
        place: str | int = part
        if isinstance(node, list):
            if not part.isdecimal() or int(part) >= len(node):
                raise InputError(
                    f"{here} is a list of {len(node)}. Set it whole, or one item by its place from 0.", key
                )
            place = int(part)
        elif not isinstance(node, dict):
            raise InputError(f"{here} is {node!r}, which has no keys. Set it whole.", key)
        elif part not in node and value is None:
            raise InputError(f"the case has no '{part}' to remove. {suggest(part, node)}", key)
        elif part not in node and depth < len(parts) - 1:
            created += [(".".join(parts[: depth + 1]), suggest(part, node))] if node and depth else []
            node[part] = {}
        if depth < len(parts) - 1:
            node = node[place]
        elif value is None:
            del node[place]
        else:
            node[place] = copy.deepcopy(value)
    return created


def split_key(key: str) -> list[str]:
    """The parts of a dotted key, in which quotes protect a name as they do in TOML."""
    try:
        node: Any = tomllib.loads(f"{key} = 0")
    except ValueError:
        return key.split(".")
    parts = []
    while isinstance(node, dict) and node:
        part, node = next(iter(node.items()))
        parts.append(part)
    return parts or [key]
