"""Whatever a case calls things, the names stay text."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import COOLED_PLATE, run_command
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from cht.output.names import file_names

NAMES = [
    "../../up",
    "/abs",
    'a"><b&',
    "[red]x[/blue] :smile:",
    "$\\frac{$",
    "\x1b[2J\x1b]0;t\x07",
    "=1+1",
    "a;=2,@b\n-c",
]


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """A transient case in which everything has such names; its folder is then moved."""
    home, every = tmp_path_factory.mktemp("names") / "deep" / "er", json.dumps(" ".join(NAMES) + " 翼")
    text = COOLED_PLATE.replace("channels.duct", f"channels.{every}").replace("boundaries.hot", f"boundaries.{every}")
    text = text.replace("conductivity = 20", "conductivity = 20\ndensity = 8000\nspecific_heat = 500")
    text = text.replace('material = "steel"', 'material = "steel"\ninitial_temperature = 300')
    text = f"title = {every}\ntime = {{ end = 1, step = 0.5 }}\n{text}\n[probes]\n"
    text += "".join(f"{json.dumps(name)} = [{k + 1}, 8]\n" for k, name in enumerate(NAMES))
    text += f"[holes.{every.replace('.', '')}]\nrectangle = [[20, -1], [22, 1]]\n"
    home.mkdir(parents=True)
    (home / "case.toml").write_text(text, encoding="utf-8")
    shown = ""
    for command in (["run"], ["mesh", "--no-plots"]):
        done = run_command(*command, "case.toml", "--out", "out", cwd=home, COLUMNS="400")
        assert done.returncode == 0, done.stderr
        shown += done.stdout + done.stderr
    return (home / "out").rename(home / "moved"), shown


def test_names_stay_text_everywhere(ran):
    folder, shown = ran
    outside = {path.name for path in folder.parents[2].rglob("*") if path != folder and folder not in path.parents}
    assert outside == {"deep", "er", "case.toml"}

    assert "[red]x[/blue] :smile:" in shown
    assert "\\x1b[2J" in shown
    assert not {"\x1b", "\x07"} & set(shown)
    assert "Glyph" not in shown

    files = [part.get("file") for part in ElementTree.parse(folder / "result.pvd").iter("DataSet")]
    assert len(files) == 6
    for name in (*files, "mesh.vtu"):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(folder / name))
        reader.Update()
        assert reader.GetOutput().GetNumberOfCells() > 500

    for path in folder.glob("*.csv"):
        for delimiter in ",;\t":
            with path.open(encoding="utf-8", newline="") as stream:
                header = next(csv.reader(stream, delimiter=delimiter))
            assert not any(cell.lstrip(' "').startswith(("=", "+", "-", "@")) for cell in header)
        assert np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8").size
    assert list(json.loads((folder / "summary.json").read_text())["probes"]) == NAMES


def test_file_names_are_short_and_distinct_on_any_disk():
    safe = file_names(["a/b", "a.b", "A b", "翼" * 300, "翼" * 301, "\U00020000" * 99, ""]).values()
    assert len({name.casefold() for name in safe}) == 7
    assert max(len(name.encode()) for name in safe) < 130
