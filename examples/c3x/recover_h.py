"""The gas-side h of NASA's C3X vane, from its wall temperatures alone, beside the values that NASA worked out.

NASA's values come from the same thermocouples through another conduction model, so they are a second opinion and not
the truth. The noise is assumed, to cover the thermocouples and the doubt in the holes' places and cooling.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure

import cht

HERE = Path(__file__).parent
H = "boundaries.gas.convection.h"
NOISE = 2.0


def recover(overrides=()):
    """The case's own h is NASA's, so a plain guess takes its place."""
    return cht.fit(cht.load(HERE / "c3x.toml", [f"{H}=700", *overrides]), distribution=H, noise=NOISE)


def nasa(fit):
    """s in mm, and h, at each station. The boundary's own table, which is in metres, says where each s is."""
    stations = np.loadtxt(HERE / "run145.csv", delimiter=",", skiprows=1)
    with TemporaryDirectory() as folder:
        fit.result.save(folder, plots=False)
        wall = np.genfromtxt(Path(folder, "boundary-gas.csv"), delimiter=",", names=True)
    s, points = 1000 * wall["s"], 1000 * np.column_stack([wall["x"], wall["y"]])
    near = np.linalg.norm(stations[:, None, :2] - points, axis=2).argmin(axis=1)
    along = np.vecdot(stations[:, :2] - points[near], np.gradient(points, s, axis=0)[near])
    return s[near] + along, stations[:, 2]


def differences(fit):
    """At each station, as a share of NASA's value."""
    s, h = nasa(fit)
    return np.interp(s, [row["s"] for row in fit], [row["h"] for row in fit]) / h - 1


def draw(fit):
    s, h, low, high = (np.array([row[key] for row in fit]) for key in ("s", "h", "low", "high"))
    figure = Figure(figsize=(8, 4.2), layout="constrained", dpi=150)
    axes = figure.add_subplot(title="C3X, run 145", ylabel="Gas-side h (W/m²K)")
    axes.set_xlabel("s (mm): from the nose along the pressure side, and back along the suction side")
    axes.plot(s, h, label="recovered from the wall temperatures")
    axes.fill_between(s, low, high, alpha=0.25, linewidth=0, label=f"95 % band, for noise of {NOISE:g} K")
    axes.plot(*nasa(fit), "ko", markersize=3.5, fillstyle="none", label="NASA")
    axes.set_ylim(0)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


if __name__ == "__main__":
    fit = recover()
    fit.save("results/c3x-h")
    draw(fit).savefig("results/c3x-h.png")
    print(f"It differs from NASA's by {np.sqrt(np.mean(differences(fit) ** 2)):.1%} rms. See results/c3x-h.png.")
