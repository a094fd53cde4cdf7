"""Recover h(x) on a fin from 25 noisy thermocouples, and count how often the 95 % band holds the truth.

The readings are made on a mesh four times as fine as the one that the fit uses.
"""

from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cht

FIN = Path(__file__).with_name("fin.toml")
H = "boundaries.air.convection.h"
PLACES = np.column_stack([np.linspace(4, 100, 25), np.full(25, 3.0)])
NOISES = 0.1, 2, 4, 10
TRUTHS = {
    "jet": lambda x: 40 + 60 * np.exp(-(((x - 55) / 20) ** 2)),
    "boundary layer": lambda x: 150 / np.sqrt(1 + x / 5),
    "transition": lambda x: 65 + 25 * np.tanh((x - 50) / 4),
    "rise": lambda x: 20 + 0.8 * x,
    "waves": lambda x: 60 + 30 * np.sin(x / 10),
}


def random_truth(random):
    """A few humps and hollows, of any place, width and depth."""
    sizes, places, widths = random.normal(0, 0.5, 3), random.uniform(0, 100, 3), random.uniform(8, 40, 3)
    return lambda x: 60 * np.exp(np.exp(-(((x[:, None] - places) / widths) ** 2)) @ sizes)


@cache
def readings(truth):
    x = np.linspace(0, 100, 1001)
    h = {"of": "x", "table": np.column_stack([x, truth(x)]).tolist()}
    return cht.solve(cht.load(FIN, {H: h, "mesh.size": 0.37})).temperature_at(PLACES / 1000)


def recover(exact, noise, random):
    table = np.column_stack([PLACES, random.normal(exact, noise)]).tolist()
    fit = cht.fit(cht.load(FIN, {"measurements.top.table": table}), distribution=H, along="x", noise=noise)
    return [np.array([row[key] for row in fit]) for key in ("x", "h", "low", "high")]


def scores(truths, random):
    """For each noise: the share of places at which the band holds the truth, and the rms error as a share of h."""
    covered, errors = np.zeros((2, len(NOISES), len(truths)))
    for k, truth in enumerate(truths):
        for j, noise in enumerate(NOISES):
            x, h, low, high = recover(readings(truth), noise, random)
            true = truth(x)
            covered[j, k], errors[j, k] = np.mean((low <= true) & (true <= high)), np.mean((h / true - 1) ** 2)
    return covered.mean(axis=1), np.sqrt(errors.mean(axis=1))


def all_scores(random, draws):
    """So many `draws` of the noise for each named truth, and one for each of five times as many random ones."""
    trials = {name: [truth] * draws for name, truth in TRUTHS.items()}
    for name, truths in (trials | {"random shapes": [random_truth(random) for _ in range(5 * draws)]}).items():
        yield name, *scores(truths, random)


def draw(truth, random):
    figure, exact = Figure(figsize=(8, 5.5), layout="constrained", dpi=150), readings(truth)
    for axes, noise in zip(figure.subplots(2, 2, sharex=True, sharey=True).flat, NOISES, strict=True):
        x, h, low, high = recover(exact, noise, random)
        axes.plot(x, truth(x), "k--", label="truth")
        axes.plot(x, h, label="estimate")
        axes.fill_between(x, low, high, alpha=0.25, linewidth=0, label="95 % band")
        axes.set(title=f"Noise of {noise} K", xlabel="x (mm)", ylabel="h (W/m²K)", ylim=(0, 170))
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


if __name__ == "__main__":
    Path("results").mkdir(exist_ok=True)
    draw(TRUTHS["jet"], np.random.default_rng(0)).savefig("results/fin-h.png")
    print(f"{'Covered, rms error':20}", *(f"{noise:>12} K" for noise in NOISES))
    for name, covered, errors in all_scores(np.random.default_rng(0), draws=2):
        print(f"{name:20}", *map("{:8.1%} {:5.0%}".format, covered, errors), flush=True)
    print("See results/fin-h.png.")
