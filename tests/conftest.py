import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import cht

PLATE = """
[units]
length = "mm"

[materials.steel]
conductivity = 20

[regions.plate]
material = "steel"
rectangle = [[0, 0], [40, 10]]
"""

SLAB = """
units.length = "mm"
parameters = { length = 40, h = 500 }
materials.steel = { conductivity = 20, density = 8000, specific_heat = 500 }
regions.plate = { material = "steel", rectangle = [[0, 0], ["length", 10]] }
boundaries.hot = { on = "plate.left", flux = 1e4 }
boundaries.cold = { on = "plate.right", convection = { h = "h", temperature = 300 } }
mesh.size = 4
"""

COOLED_PLATE = (
    PLATE
    + """
[fluids.water]
density = 1000
specific_heat = 4000
conductivity = 0.6
viscosity = 1e-3
boiling_point = 580

[boundaries.hot]
on = "plate.top"
convection = { h = 500, temperature = 600 }

[channels.duct]
fluid = "water"
start = [-2, 4]
end = [42, 4]
width = 1
mean_velocity = 0.05
inlet_temperature = 300
cells = [40, 16]

[mesh]
size = 1
"""
)


def run_command(*arguments, cwd, **environment):
    """In a process of its own. Windows would write to a pipe in its code page."""
    line, environment = (
        [sys.executable, "-m", "cht", *arguments],
        os.environ | environment | {"PYTHONIOENCODING": "utf-8"},
    )
    return subprocess.run(line, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")


@pytest.fixture
def write(tmp_path):
    def write(text, name="case.toml"):
        (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def solve(write):
    """Solve a case given as text, with overrides as `--set` takes them."""
    return lambda text, *overrides: cht.solve(cht.load(write(text), overrides))


@pytest.fixture
def plate(solve):
    """Solve a steel plate of 40 by 10 mm that has no boundaries but those in the overrides."""
    return lambda *overrides: solve(PLATE, *overrides)


@pytest.fixture
def slab(write):
    """The plate as a slab, heated at one end and cooled at the other: linear triangles are exact for it."""
    path = write(SLAB)
    return lambda *overrides: cht.load(path, overrides)


@pytest.fixture
def no_solving(monkeypatch):
    def refuse(*_):
        pytest.fail("a solve has started")

    monkeypatch.setattr("cht.studies.runner.run", refuse)


@pytest.fixture
def cooled_file(write):
    """The plate, heated on top and cut through by a water channel, on a coarse mesh."""
    return write(COOLED_PLATE)


@pytest.fixture
def cooled(cooled_file):
    return lambda *overrides: cht.solve(cht.load(cooled_file, overrides))


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError) as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(f"Gmsh needs system libraries: {error}")
    return gmsh


@pytest.fixture(scope="session")
def chromium():
    programs = [shutil.which(name) for name in ("chromium", "chromedriver")]
    if not all(programs):
        assert not os.environ.get("CI"), "chromium and chromedriver are not on the PATH"
        pytest.skip("needs chromium and chromedriver on the PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = programs[0]
    quiet = ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in ("--headless", "--disable-gpu", "--disable-quic", "--window-size=1100,2400", *quiet, *as_root):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(programs[1])) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        yield driver


@pytest.fixture
def browse(chromium, tmp_path_factory):
    """Open a folder's report, offline and away from the other files. The page must log no complaint."""

    def browse(folder):
        alone = shutil.copy(folder / "report.html", tmp_path_factory.mktemp("sent"))
        chromium.get(Path(alone).as_uri())
        return chromium

    yield browse
    assert chromium.get_log("browser") == []


@pytest.fixture(params=["meshpy", "gmsh"])
def generator(request):
    if request.param == "gmsh":
        request.getfixturevalue("gmsh")
    return request.param
