"""The studies among the examples, in quick versions, and whole among the slow tests."""

import subprocess
import sys

import numpy as np
import pytest
from exact import ROOT, VANE_HOT_SPOTS, example_script
from pages.blocks import command

import cht


@pytest.mark.slow
def test_the_vanes_hot_spots_are_those_of_quadratic_elements():
    vane = example_script("vane/speeds.py")
    hot = {row[vane.SPEED]: row["temperature.max"] for row in vane.hot_spots()}
    assert {speed: hot[speed] for speed in VANE_HOT_SPOTS} == pytest.approx(VANE_HOT_SPOTS, abs=1.5)
    assert hot[5] > hot[10] > hot[20] > hot[60] > hot[80] > hot[100]


@pytest.mark.slow
def test_the_least_speed_is_the_one_at_which_they_reach_the_limit():
    vane = example_script("vane/speeds.py")
    assert vane.least_speed().values[vane.SPEED] == pytest.approx(60, abs=2)


def test_plain_exchange_diverges_with_water_where_robin_does_not():
    study = example_script("vane/coupling.py")
    coarse = {"mesh.size": 2, "channels.slot.cells": [40, 24]}
    rows = study.iterations(study.WATER | coarse, [0.15, 0.7, "quasi-newton"], jobs=1)
    assert ["diverged" in row["status"] for row in rows] == [False, True, False, False, False, False]
    assert rows[5]["coupling.iterations"] < rows[2]["coupling.iterations"] < rows[0]["coupling.iterations"]
    assert np.ptp([row["temperature.max"] for row in rows.solved]) < 0.01


@pytest.mark.slow
def test_no_other_count_of_fins_makes_a_lighter_cylinder():
    cylinder = example_script("finned_cylinder/lightest.py")
    case = cylinder.steady(["mesh.size=6", "mesh.lloyd=0", f"{cylinder.SHAPE}.fin_height=30"])
    optimum = cylinder.lightest(case, {"parameters.fins": (6, 32)})
    fins = optimum.values["parameters.fins"]
    fewer, best = cht.sweep(case, {"parameters.fins": [fins - 1, fins]}, jobs=1)
    assert fewer["temperature.max"] > 370 >= best["temperature.max"]
    assert fewer["boundaries.air.air_cooling.h"] > best["boundaries.air.air_cooling.h"]
    assert len(optimum) < 20


@pytest.mark.slow
def test_the_fins_bands_hold_the_truth_about_as_often_as_they_claim():
    fin, random = example_script("fin/recover_h.py"), np.random.default_rng(1)
    covered, errors = fin.scores([*fin.TRUTHS.values(), *(fin.random_truth(random) for _ in range(3))], random)
    assert covered.min() > 0.85
    assert 0.92 < covered.mean() < 0.99
    assert errors[0] < 0.07 < errors[-1] < 0.5


@pytest.mark.slow
def test_the_c3x_vanes_h_is_near_nasas():
    c3x = example_script("c3x/recover_h.py")
    fit = c3x.recover(["mesh.size=2.5"])
    assert np.sqrt(np.mean(c3x.differences(fit) ** 2)) < 0.1
    assert fit.summary["measurements"]["wall"]["rms"] < c3x.NOISE
    assert len(c3x.draw(fit).axes[0].lines[1].get_xdata()) == 75


def run_copy(script, folder, without=()):
    command("new", script.parent.name, "--out", str(folder))
    for name in without:
        (folder / name).unlink()
    done = subprocess.run([sys.executable, script.name], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_cylinders_trace_is_what_its_script_makes(tmp_path):
    script = ROOT / "examples" / "finned_cylinder" / "make_trace.py"
    run_copy(script, tmp_path, without=["trace.csv"])
    made, shipped = (np.loadtxt(home / "trace.csv", delimiter=",", skiprows=1) for home in (tmp_path, script.parent))
    assert made == pytest.approx(shipped, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "script",
    [path for path in sorted(ROOT.glob("examples/*/*.py")) if path.stem not in (path.parent.name, "make_trace")],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_a_copy_of_the_study_runs_whole_and_draws(script, tmp_path):
    run_copy(script, tmp_path)
    assert list(tmp_path.glob("results/**/*.png"))
