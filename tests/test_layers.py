"""Imports run one way, and heavy libraries stay out of the default path."""

import ast
import subprocess
import sys

from exact import ROOT

RANK = {
    "files": 0.5,
    "properties": 1,
    "stepping": 1,
    "flow": 1,
    "geometry": 2,
    "mesh": 3,
    "solid": 4,
    "fluid": 4,
    "coupling": 5,
    "case": 6,
    "output": 7,
    "studies": 8,
    "cli": 9,
}


def test_a_layer_imports_only_from_those_below_it():
    upward = []
    for path in (ROOT / "cht").rglob("*.py"):
        layer = path.relative_to(ROOT / "cht").parts[0]
        if layer.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cht."):
                other = node.module.split(".")[1]
                if other != layer and other in RANK and RANK[other] >= RANK.get(layer, 0):
                    upward.append((path.name, node.module))
    assert upward == []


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
