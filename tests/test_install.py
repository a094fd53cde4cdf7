"""Each way of installing, in an empty environment away from the checkout. The git URL gives the last commit."""

import json
import os
import subprocess
import sys
import venv

import pytest
from exact import ROOT, VANE
from pages.blocks import INSTALLING


def run(*words, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["clone", "wheel", "git URL"])
def test_two_commands_give_a_result(source, tmp_path):
    home = tmp_path / "a folder with spaces"
    venv.create(home / "env", with_pip=True)
    programs = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip, *words = INSTALLING.split()
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", home / "dist", cwd=ROOT)
        words = ["install", *home.glob("dist/*.whl")]
    elif source == "git URL":
        if not (ROOT / ".git").exists():
            pytest.skip("this is no git checkout")
        words = ["install", f"git+{ROOT.as_uri()}"]
    run(programs / pip, *words, cwd=ROOT)

    assert str(home) in run(programs / "python", "-c", "import cht; print(cht.__file__)", cwd=home)
    run(programs / "cht", "new", "vane", cwd=home)
    run(programs / "cht", "run", "vane/vane.toml", cwd=home)
    results = home / "results" / "vane"
    summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
    assert summary["temperature"]["max"] == pytest.approx(VANE["temperature.max"], abs=0.5)
    assert all((results / name).is_file() for name in ("report.html", "result.pvd", "temperature.png"))
    assert "Channel" in json.loads(run(programs / "cht", "schema", cwd=home))["$defs"]
