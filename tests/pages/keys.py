"""The tables of keys in docs/case-file.md, from the schema. Run it with `make pages`.

A table that has no mark of its own on the page is spelt out, with dots, under the first key that holds it.
"""

import inspect
import json

from pages.filling import DOCS, filled, marks, rewrite, table

from cht.case import model
from cht.case.model.schema import json_schema

PAGE = DOCS / "case-file.md"


def _inner(entry):
    """The name of the table that a key holds, if it can hold nothing else."""
    named = entry.get("additionalProperties") or entry.get("allOf", [entry])[0]
    return named.get("$ref", "").rpartition("/")[2] or None


def _owner(name, key):
    return next(base for base in getattr(model, name).__mro__ if key in inspect.get_annotations(base)).__name__


def _meaning(entry):
    default = entry.get("default")
    if "enum" in entry:
        *others, last = (f"`{json.dumps(choice)}`{' (default)' * (choice == default)}" for choice in entry["enum"])
        return f"{', '.join(others)} or {last}. {entry['description']}"
    if default is None:
        return entry["description"]
    spelt = (
        f"{default:g}" if isinstance(default, float) else json.dumps(default).replace(".0,", ",").replace(".0]", "]")
    )
    return f"{entry['description']} The default is `{spelt}`."


def with_keys(page):
    """The page with its tables filled in, and the (table, key) pairs that they list."""
    schema = json_schema()
    tables, listed = schema["$defs"] | {"Case": schema}, set()
    marked = [mark.split()[1] for mark in marks(page) if mark.startswith("keys ")]
    titles = _titles(tables)

    def rows(name, prefix=""):
        own, required = tables[name]["properties"], tables[name].get("required", [])
        for key in [key for key in dict.fromkeys([*required, *own]) if (_owner(name, key), key) not in listed]:
            listed.add((_owner(name, key), key))
            spelt = f"`{prefix}{key}{'.NAME' * ('additionalProperties' in own[key])}`"
            yield f"**{spelt}**" if key in required else spelt, _meaning(own[key])
            if (inner := _inner(own[key])) and inner not in marked:
                yield from rows(inner, f"{prefix}{key}.")

    for name in marked:
        page = filled(page, f"keys {name}", table([(f"Key of {titles[name]}", "Meaning"), *rows(name)]))
    return page, listed


def _titles(tables):
    titles = {"Case": "the file", "Table": "a table", "Hole": "a hole or a region"}
    for name, each in tables.items():
        for key, entry in each["properties"].items():
            title = f"`[{key}{'.NAME' * ('additionalProperties' in entry)}]`" if name == "Case" else f"`{key}`"
            titles.setdefault(_inner(entry), title)
    return titles


if __name__ == "__main__":
    rewrite(PAGE, lambda page: with_keys(page)[0])
