"""The JSON Schema of a case file, with the description that each key has in the model."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from cht.case import model
from cht.coupling.relaxation import METHODS
from cht.properties import library
from cht.properties.pipes import CORRELATIONS


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and editors show the key itself in place of a title."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        found = super().default_schema(schema)
        if found.get("default") in (None, "") or isinstance(found["default"], dict):
            found.pop("default", None)
        return found

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        """Both halves of each pair are alike, and older validators do not know `prefixItems`."""
        found = super().tuple_schema(schema)
        if "prefixItems" in found:
            found["items"] = found.pop("prefixItems")[0]
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    schema = model.Case.model_json_schema(schema_generator=_ForToml)
    tables = schema["$defs"] | {"Case": schema}
    for name, table in tables.items():
        for key, entry in table["properties"].items():
            entry["description"] = described(getattr(model, name))[key]
    for name, key, offered in (
        ("Region", "material", library()),
        ("Passage", "nusselt", CORRELATIONS),
        ("Coupling", "relaxation", METHODS),
    ):
        tables[name]["properties"][key]["examples"] = list(offered)
    return {"$schema": _ForToml.schema_dialect, **schema, "title": "A case of cht"}


@cache
def described(table: type) -> dict[str, str]:
    """The text under each key. pydantic can read it too, but would do so at the start of every run."""
    found = {}
    for base in (base for base in reversed(table.__mro__) if base.__module__.startswith(model.__name__)):
        (source,) = ast.parse(inspect.getsource(base)).body
        assert isinstance(source, ast.ClassDef)
        for line, below in pairwise(source.body):
            if isinstance(line, ast.AnnAssign) and isinstance(below, ast.Expr):
                found[ast.unparse(line.target)] = " ".join(ast.literal_eval(below.value).split())
    return found
