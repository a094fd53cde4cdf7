"""The lightest barrel that stays below 370 K. More fins add area, but narrow the gaps, and the air's h falls."""

from pathlib import Path

import cht

SHAPE = "regions.barrel.finned_cylinder"
VARY = {"parameters.fins": (8, 32), f"{SHAPE}.fin_height": (5, 35), f"{SHAPE}.fin_thickness": (1.5, 3)}


def steady(overrides=()):
    return cht.load(
        Path(__file__).with_name("finned_cylinder.toml"), ["title=Air-cooled cylinder", ("time", None), *overrides]
    )


def lightest(case, vary=VARY):
    return cht.optimize(case, vary, minimize="mass", limits=["temperature.max<=370"], report=print)


if __name__ == "__main__":
    optimum = lightest(steady())
    print(f"{optimum.summary['mass']:.3f} kg, with {optimum.values}. See results/cylinder-lightest.")
    optimum.save("results/cylinder-lightest")
