"""A case as plain data again, which can be listed, compared and changed key by key."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel


def as_data(given: Any) -> Any:
    """Tables and lists that hold only the keys that were given, as a file has them."""
    if isinstance(given, BaseModel):
        keys = [key for key, field in type(given).model_fields.items() if not field.exclude]
        given = {key: getattr(given, key) for key in keys if key in given.model_fields_set}
    if isinstance(given, dict):
        return {key: as_data(value) for key, value in given.items()}
    return [as_data(item) for item in given] if isinstance(given, list | tuple) else given


def leaves(data: Any, path: tuple[str, ...] = (), into_lists: bool = True) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value within nested tables, with the path to it. A list's items go by their place from 0."""
    if isinstance(data, dict) or (into_lists and isinstance(data, list)):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, str(key)), into_lists)
    else:
        yield path, data


def join_key(path: tuple[str, ...]) -> str:
    """A dotted key, with quotes round any name that would be misread without them."""
    return ".".join(json.dumps(part, ensure_ascii=False) if re.search(r"""[.="']""", part) else part for part in path)
