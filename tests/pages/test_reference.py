"""The manual's lists are those of the code, and its links lead somewhere."""

import inspect
import re
import tomllib

import pytest
import typer
from exact import ROOT
from pages.blocks import PAGES
from pages.filling import DOCS, PICTURES
from pages.keys import PAGE, with_keys

import cht
from cht.case.model.keys import Model
from cht.cli import app


def read(path):
    return path.read_text(encoding="utf-8")


def _tables(base=Model):
    for table in base.__subclasses__():
        yield table
        yield from _tables(table)


def test_the_case_files_reference_has_each_key_of_the_model_as_it_is():
    page, listed = with_keys(read(PAGE))
    assert read(PAGE) == page, "run `make pages`"
    assert cht.Case in _tables()
    own = ((table, key) for table in _tables() for key in inspect.get_annotations(table))
    assert listed == {(table.__name__, key) for table, key in own if not table.model_fields[key].exclude}


def test_each_command_and_option_is_in_the_manual():
    pages = read(DOCS / "outputs.md") + read(DOCS / "studies.md")
    for name, command in typer.main.get_command(app).commands.items():
        options = [option for parameter in command.params for option in parameter.opts if option.startswith("--")]
        assert [word for word in (f"cht {name}", *options) if not re.search(rf"{word}\b", pages)] == []


def test_each_dependency_has_its_licence():
    project = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    firsts = re.findall(r"^\| (.*?) \|", read(DOCS / "licences.md"), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(firsts))) == {re.match(r"\w+", line)[0] for line in needed}


def _anchors(page):
    text = re.sub(r"```.*?```", "", read(page), flags=re.DOTALL)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)}


def _links(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", read(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", [*PAGES, ROOT / "meshes" / "README.md"], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    assert [
        link for link in _links(page) if not link[0].exists() or (link[1] and link[1] not in _anchors(link[0]))
    ] == []


def test_each_page_and_picture_is_linked_to():
    assert {path for path, _ in _links(ROOT / "README.md")} >= set(PAGES[1:])
    assert {path for page in PAGES for path, _ in _links(page)} >= set(PICTURES.iterdir())
