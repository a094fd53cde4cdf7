"""The schema takes what the reader takes, and refuses the keys and kinds that it refuses."""

import json
import tomllib

import jsonschema
import pytest
from conftest import COOLED_PLATE
from exact import ROOT
from pages.blocks import command

import cht
from cht.case.reader import make_case


@pytest.fixture(scope="module")
def schema():
    return json.loads(command("schema"))


def errors(schema, data, validator=jsonschema.Draft202012Validator):
    return list(validator(schema).iter_errors(data))


def test_it_is_a_schema_with_words_for_every_key(schema):
    jsonschema.Draft202012Validator.check_schema(schema)
    for table in (schema, *schema["$defs"].values()):
        assert all(entry["description"].endswith(".") for entry in table["properties"].values())
    assert '"null"' not in json.dumps(schema)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*/*.toml")), ids=lambda path: path.stem)
def test_the_examples_are_valid(schema, path):
    assert errors(schema, tomllib.loads(path.read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize("validator", [jsonschema.Draft202012Validator, jsonschema.Draft4Validator])
@pytest.mark.parametrize(
    ("key", "value", "is_valid"),
    [
        ("boundaries.hot.on", ["plate.top", 3], True),
        ("boundaries.hot.on", 3, True),
        ("boundaries.hot.on", [], False),
        ("boundaries.hot.flux", {"of": "s", "table": [[0, 1], [1, "2 * 3"]]}, True),
        ("boundaries.hot.flux", {"of": "q", "table": "a.csv"}, False),
        ("boundaries.hot.convection", {"h": 1}, False),
        ("materials.steel.conductivity", [1, {"of": "T", "table": "k.csv"}], True),
        ("materials.steel.conductivity", [1, 2, 3], False),
        ("channels.duct.start", ["1 + 1", 2], True),
        ("channels.duct.start", [1], False),
        ("channels.duct.start", [1, [2]], False),
        ("channels.duct.widht", 1, False),
        ("channels.duct.flow", "fast", False),
        ("channels.duct.width", True, False),
        ("coupling.relaxation", 0.5, True),
        ("folder", "elsewhere", False),
    ],
)
def test_it_agrees_with_the_reader(schema, validator, key, value, is_valid, tmp_path):
    data = tomllib.loads(COOLED_PLATE)
    try:
        make_case(data, {key: value}, tmp_path)
        is_read = True
    except cht.InputError:
        is_read = False
    assert (is_read, not errors(schema, data, validator)) == (is_valid, is_valid)
