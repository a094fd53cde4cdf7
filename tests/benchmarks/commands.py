"""Whole commands, from the start of Python to the last file."""

import csv
import json
import shutil
import sys
from functools import partial
from statistics import median

from contest import CHT, VANE, agree, alternate, command, cost, verdict, within
from given_mesh import MILLION


def _cht(folder, name, *words):
    """In an empty folder, so that a sweep finds no rows to resume from."""
    shutil.rmtree(folder, ignore_errors=True)
    return command(CHT, name, VANE, "--out", folder, *words)


def rows(folder, rounds):
    run, sweep = folder / "run", folder / "sweep"
    contestants = {
        "help": partial(command, CHT, "--help"),
        "import": partial(command, sys.executable, "-c", "import numpy, scipy.sparse.linalg"),
        "run": partial(_cht, run, "run", "--no-plots"),
        "sweep": partial(_cht, sweep, "sweep", "--no-plots", "--vary", "channels.slot.max_velocity=1:100:100"),
        "figures": partial(_cht, folder / "figures", "run"),
    }
    alternate(contestants, 1)
    trials = alternate(contestants, 2 * rounds + 1)
    with (sweep / "sweep.csv").open() as table:
        points = list(csv.DictReader(table))
    alone = json.loads((run / "summary.json").read_text())["temperature"]["max"]
    agree("Points that failed", sum(point["status"] != "ok" for point in points), 0)
    agree("K between the last point and the run", abs(float(points[-1]["temperature.max"]) - alone), 1e-6)

    yield within("A sweep of 100 speeds on the vane", trials["sweep"], "One run", trials["run"], 4)
    yield within("`cht run --no-plots` on the vane", trials["run"], "Importing NumPy and SciPy", trials["import"], 3)
    is_quick = median(trial.seconds for trial in trials["help"]) <= 0.3
    yield f"| `cht --help` | {cost(trials['help'])} | | | | {verdict('0.3 s', is_quick)} |"
    yield f"| `cht run` on the vane, with figures | {cost(trials['figures'])} | | | | |"

    large = partial(_cht, run, "run", "--set", f"mesh.size={1000 * MILLION}")
    trials = alternate({"without figures": partial(large, "--no-plots"), "with figures": large}, rounds)
    for name, each in trials.items():
        yield f"| `cht run` on a million nodes, {name} | {cost(each)} | | | | |"
