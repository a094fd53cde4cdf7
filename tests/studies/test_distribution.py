import json

import numpy as np
import pytest

import cht
from cht import linalg
from cht.case.solving.resolution import Resolution
from cht.studies import tikhonov
from cht.studies.distribution import Unknowns
from cht.studies.knots import Load
from cht.studies.runner import Runner

NONLINEAR = (
    "materials.steel.conductivity=5 + T / 20",
    "boundaries.hot.radiation={ emissivity = 0.8, temperature = 1500 }",
    "boundaries.hot.resistance=2e-4",
)
PASSAGE = (
    "holes.bore.circle={ center = [20, 7.5], radius = 1 }",
    'passages.p={ on = "bore", fluid = "water", mass_flow = 0.002, inlet_temperature = 300, length = 500 }',
)
DRY = ("channels", None), 'boundaries.base={ on = "plate.bottom", temperature = 300 }'


@pytest.mark.parametrize(
    ("quantity", "overrides"),
    [
        ("convection.h", ()),
        ("convection.h", (*NONLINEAR, *DRY)),
        ("convection.temperature", (*NONLINEAR, *PASSAGE, "fluids.water.viscosity=0.3 / T")),
        ("flux", ("boundaries.hot.flux=1e4", "geometry=axisymmetric", *DRY)),
    ],
)
def test_derivatives_from_one_factorisation_are_those_of_whole_solves(cooled_file, monkeypatch, quantity, overrides):
    runner = Runner(cht.load(cooled_file, ["coupling.tolerance=1e-7", *overrides]))
    first, points = runner.solve({}), np.array([[5, 9], [30, 6], [35, 4], [20, 1]]) / 1000
    model = Unknowns(runner, Load.named(f"boundaries.hot.{quantity}", "x", first.setup), first, 30)
    model.scale = {"convection.h": 1, "convection.temperature": 100, "flux": 1e4}[quantity]
    held, (at, way) = Resolution.of(first), np.random.default_rng(0).normal(0, 0.3, (2, 30))
    solution, made = model.solve(at, held), []
    for name in ("_cholesky", "_lu"):
        monkeypatch.setattr(linalg, name, lambda *a, original=getattr(linalg, name): made.append(a) or original(*a))  # noqa: B008

    derivatives = model.derivatives(at, solution, points)
    assert len(made) <= 3
    above, below = (model.solve(at + step * way, held).temperature_at(points) for step in (0.02, -0.02))
    expected = (above - below) / 0.04
    assert derivatives @ way == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())


@pytest.mark.slow
def test_the_errors_are_exact_for_truths_that_are_as_smooth_as_they_assume():
    random, places = np.random.default_rng(0), np.linspace(0, 1, 20)
    smooth, blur = tikhonov.Smoother(places, None), np.exp(-((np.linspace(0, 1, 12)[:, None] - places) ** 2) / 0.02)
    chances, scaled = np.exp(tikhonov._PRIOR).ravel(), []
    for drawn in random.choice(len(chances), 600, p=chances / chances.sum()):
        length, size = np.unravel_index(drawn, tikhonov._PRIOR.shape)
        apart = np.sqrt(3) * np.abs(places[:, None] - places) / tikhonov._LENGTHS[length]
        truth = random.multivariate_normal(0 * places, 25 + tikhonov._SIZES[size] ** 2 * (1 + apart) * np.exp(-apart))
        found = smooth(5 * blur, random.normal(5 * blur @ truth))
        scaled.append((found.values - truth) / found.errors)
    assert np.std(scaled) == pytest.approx(1, abs=0.04)
    assert np.mean(np.abs(scaled) < 1.96) == pytest.approx(0.95, abs=0.012)


@pytest.fixture
def disc(write):
    """A flux of 1e4 cos(angle) keeps a disc at  T0 + 1e4 x / (k + h R).  s starts at the angle of 180 degrees."""
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    x, y = 19 * np.cos(angles), 19 * np.sin(angles)
    path = write(f"""
        units = {{ length = "mm", temperature = "C" }}
        materials.m.conductivity = 2
        regions.disc = {{ material = "m", circle = {{ center = [0, 0], radius = 20 }} }}
        boundaries.rim = {{ on = "disc", flux = 0, convection = {{ h = 100, temperature = 20 }} }}
        measurements.m.table = {np.column_stack([x, y, 20 + 10 * x / 4]).tolist()}
        mesh.size = 1
    """)
    return lambda *overrides: cht.load(path, overrides)


@pytest.mark.slow
def test_a_flux_round_a_ring_and_its_table_as_the_input_of_another_case(disc, tmp_path, browse):
    fit = cht.fit(disc(), distribution="boundaries.rim.flux", noise=0.1)
    s, flux, low, high = (np.array([row[key] for row in fit]) for key in ("s", "flux", "low", "high"))
    assert flux == pytest.approx(exact := -1e4 * np.cos(s / 20), abs=60)
    assert ((low < exact) & (exact < high)).all()
    assert (fit.runs < 10, fit.warnings) == (True, [])

    fit.save(tmp_path / "out")
    assert json.loads((tmp_path / "out" / "fit.json").read_text())["values"] == fit.values
    again = cht.solve(disc('boundaries.rim.flux={ of = "s", table = "out/distribution.csv", column = "flux" }'))
    assert again.summary["measurements"]["m"] == pytest.approx(fit.summary["measurements"]["m"])
    assert len(browse(tmp_path / "out").find_elements("tag name", "img")) == 2


def test_an_origin_in_the_middle_of_a_side_only_shifts_s(cooled_file):
    x = np.linspace(2, 38, 10)
    places, guess = np.column_stack([x, 0 * x + 9]), "boundaries.hot.convection.h"
    readings = cht.solve(cht.load(cooled_file, [*DRY, f"{guess}=300 + 10 * x"])).temperature_at(places / 1000)
    case = [*DRY, ("measurements.m.table", np.column_stack([places, readings]).tolist())]
    plain, shifted = (
        np.array([list(row.values()) for row in cht.fit(cht.load(cooled_file, each), distribution=guess, noise=0.1)])
        for each in (case, [*case, "boundaries.hot.origin=[20.3, 10]"])
    )
    assert shifted[:, 0] == pytest.approx(plain[:, 0] - 69.7)
    assert shifted[:, 1:] == pytest.approx(plain[:, 1:], rel=1e-4)


def test_noise_that_is_understated_and_a_stretch_without_data_are_told(slab):
    """A long fin, of which only the root is measured."""
    x, m = np.repeat([5, 10, 15, 20], 4), np.sqrt(2 * 50 / 20 / 0.01)
    readings = np.random.default_rng(0).normal(300 + 1e4 / 20 / m * np.exp(-m * x / 1000), 0.1)
    table = "measurements.m.table", np.column_stack([x, 0 * x + 2, readings]).tolist()
    fin = slab('boundaries.cold.on=["plate.top", "plate.bottom"]', "parameters.length=200", table)
    fit = cht.fit(fin, distribution="boundaries.cold.convection.h", noise=0.01, knots=60)
    assert fit.noise == pytest.approx(0.1, rel=0.3)
    assert fit[1]["low"] < 50 < fit[1]["high"]
    assert "times the stated noise" in fit.warnings[0]
    assert "say little" in fit.warnings[1]
    assert not [row for row in fit if 200.1 < row["s"] < 209.9]
