"""What the package makes public, and what it loads."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module

from exact import ROOT
from pages.blocks import PAGES, blocks


def public():
    """By module, as the manual lists them."""
    names = {}
    for module, listed in re.findall(r"^\| `(cht[.a-z]*)`[^|]*\| (.*) \|$", _listing(), re.MULTILINE):
        names.setdefault(module, set()).update(re.findall(r"`(\w+)`", listed))
    return names


def _listing():
    return (ROOT / "docs" / "python.md").read_text(encoding="utf-8").split("\n## ")[1]


def test_the_public_names_are_those_of_the_manual_and_no_others():
    with_lists = [path for path in (ROOT / "cht").rglob("*.py") if b"\n__all__" in path.read_bytes()]
    modules = [import_module(".".join(path.parent.relative_to(ROOT).parts)) for path in with_lists]
    assert {module.__name__: set(module.__all__) for module in modules} == public()
    assert len(modules) == len(public())
    assert all(callable(getattr(module, name)) for module in modules for name in module.__all__)


def test_the_layers_classes_take_the_arguments_that_the_manual_gives_in_its_order():
    table = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").split("| Class | Arguments |")[1].split("\n\n")[0]
    homes = {name: module for module, names in public().items() if module != "cht" for name in names}
    rows = [re.findall(r"`(\w+)`", row) for row in table.splitlines()[2:]]
    assert rows
    for name, *listed in rows:
        taken = inspect.signature(getattr(import_module(homes[name]), name)).parameters
        assert [key for key in taken if key in listed] == listed


def test_the_examples_and_the_manual_use_only_public_names():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "examples").rglob("*.py")]
    sources += [text for page in PAGES for _, language, text in blocks(page) if language == "python"]
    used = set()
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cht"):
            used |= {(node.module, alias.name) for alias in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "cht":
            used.add(("cht", node.attr))
    assert ("cht.coupling", "couple") in used
    assert used <= {(module, name) for module, names in public().items() for name in names}


def loaded_by(code):
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_the_command_starts_without_the_solvers():
    assert not {"numpy", "pydantic"} & loaded_by("import cht.cli")


def test_a_default_run_loads_none_of_the_slow_libraries(cooled_file, tmp_path):
    code = f"import cht; cht.solve(cht.load({str(cooled_file)!r})).save({str(tmp_path / 'out')!r}, plots=False)"
    modules = loaded_by(code)
    assert "meshpy" in modules
    assert not {"gmsh", "matplotlib", "CoolProp", "ezdxf", "h5py", "meshio", "pyamg", "scipy.interpolate"} & modules
