"""Time contestants in turn, each in a process of its own, and make rows of the table."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
VANE = ROOT / "examples" / "vane" / "vane.toml"
CHT = Path(sys.executable).with_name("cht")
ENVIRONMENT = {
    # Every installed library has its bytecode, so cht must have its own.
    **{name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"},
    "PYTHONPATH": os.pathsep.join(map(str, (HERE, HERE.parent))),
}


@dataclass(frozen=True)
class Trial:
    """`seconds` are those of the work, and `whole` those of its process."""

    seconds: float
    whole: float
    megabytes: float
    answer: object = None


def command(*words, folder=None, environment=None):
    done = subprocess.run(
        [sys.executable, "-S", HERE / "watch.py", *map(str, words)],
        cwd=folder,
        env=ENVIRONMENT | (environment or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, words))} failed:\n{done.stderr[-3000:]}")
    seconds, megabytes = map(float, done.stdout.split())
    return Trial(seconds, seconds, megabytes)


_timed = []


@contextmanager
def timed():
    """Marks the part of a contestant that counts."""
    start = time.perf_counter()
    yield
    _timed.append(time.perf_counter() - start)


def apart(function, *arguments):
    """Call a function in a new Python."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "call")).write_bytes(pickle.dumps((function.__module__, function.__name__, arguments)))
        trial = command(sys.executable, "-c", "import contest, sys; contest.serve(sys.argv[1])", path)
        seconds, answer = pickle.loads(path.read_bytes())
    return replace(trial, seconds=seconds, answer=answer)


def serve(path):
    module, name, arguments = pickle.loads(Path(path).read_bytes())
    answer = getattr(import_module(module), name)(*arguments)
    Path(path).write_bytes(pickle.dumps((sum(_timed), answer)))


def alternate(contestants, rounds):
    """Each one's trials, by its name. They take turns, so that a slow minute of the machine falls on all."""
    trials = {name: [] for name in contestants}
    for _ in range(rounds):
        for name, run in contestants.items():
            trials[name].append(trial := run())
            print(f"  {name}: {trial.seconds:.3f} s, {trial.megabytes:,.0f} MB", file=sys.stderr)
    return trials


def whole(trials):
    return [replace(trial, seconds=trial.whole) for trial in trials]


def agree(what, difference, allowed):
    """No time is reported for an answer that differs."""
    print(f"  {what}: {difference:.2g}, and {allowed:.2g} is allowed", file=sys.stderr)
    if not difference <= allowed:
        raise RuntimeError(f"The answers disagree. {what} is {difference:.3g}, above {allowed:.3g}.")


HEADING = "| Work | cht | Against | Its cost | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |"


def cost(trials):
    return f"{median(t.seconds for t in trials):#.3g} s, {median(t.megabytes for t in trials):,.0f} MB"


def _row(work, ours, name, theirs, ratios, unit, target, is_met):
    ratio = f"{median(ratios):.1f} times the {unit} ({min(ratios):.1f} to {max(ratios):.1f})"
    return f"| {work} | {cost(ours)} | {name} | {cost(theirs)} | {ratio} | {verdict(target, is_met)} |"


def verdict(target, is_met):
    return f"{target}: {'met' if is_met else '**missed**'}" if target else ""


def faster(work, ours, name, theirs, least=None):
    ratios = [other.seconds / own.seconds for own, other in zip(ours, theirs, strict=True)]
    return _row(work, ours, name, theirs, ratios, "speed", least, least and median(ratios) >= least)


def within(work, ours, name, theirs, most, most_megabytes=None, memory=""):
    """`memory` spells the limit of `most_megabytes`."""
    ratios = [own.seconds / other.seconds for own, other in zip(ours, theirs, strict=True)]
    fits = most_megabytes is None or median(trial.megabytes for trial in ours) <= most_megabytes
    target = ", ".join(filter(None, [f"at most {most}", memory]))
    return _row(work, ours, name, theirs, ratios, "time", target, median(ratios) <= most and fits)
