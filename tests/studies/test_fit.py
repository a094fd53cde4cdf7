import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, curve_fit

import cht

H, K, FLUX = "parameters.h", "materials.steel.conductivity", "boundaries.hot.flux"
X = np.linspace(1, 39, 12)


def along_slab(x, h, k):
    return 300 + 1e4 * (1 / h + (40 - x) / 1000 / k)


def measured(temperatures, x=X, name="m"):
    return f"measurements.{name}.table", np.column_stack([x, np.full(len(x), 5), temperatures]).tolist()


@pytest.mark.parametrize("noise", [None, 0.3])
def test_values_and_errors_are_those_of_least_squares_on_the_closed_form(slab, noise):
    readings = np.random.default_rng(1).normal(along_slab(X, 250, 35), 0.3)
    fit = cht.fit(slab(measured(readings)), {H: (10, 1e4), K: (5, 45)}, noise=noise)
    values, covariance = curve_fit(along_slab, X, readings, (250, 35), np.full(12, 0.3), absolute_sigma=bool(noise))
    errors = np.sqrt(covariance.diagonal())
    assert list(fit.values.values()) == pytest.approx(values, rel=1e-5)
    assert list(pd.DataFrame(fit)["standard_error"]) == pytest.approx(errors, rel=1e-3)
    assert fit.correlations[H][K] == pytest.approx(covariance[0, 1] / errors.prod(), abs=1e-4)
    assert fit.warnings == []


@pytest.mark.parametrize(
    ("key", "start", "bounds", "truth"),
    [(H, 50, (50, 400), 250), (FLUX, 0, (0, 1e5), 1e4), (H, "1e9", (0, 1e8), 250), (FLUX, 0.01, (0.01, 1e6), 1e4)],
)
def test_a_start_on_a_bound_or_a_plateau_is_left(slab, key, start, bounds, truth):
    fit = cht.fit(slab(f"{H}=250", (key, start), measured(along_slab(X, 250, 20))), {key: bounds}, noise=0.3)
    slopes = -1e4 / 250**2 + 0 * X if key == H else (along_slab(X, 250, 20) - 300) / 1e4
    assert fit.values[key] == pytest.approx(truth, rel=1e-4)
    assert fit.standard_errors[key] == pytest.approx(0.3 / np.linalg.norm(slopes), rel=1e-3)
    assert fit.warnings == []


def test_the_error_of_a_narrow_feature_does_not_depend_on_the_range(slab):
    peak = "parameters.at=901", "boundaries.cold.convection.temperature=300 + 50 * exp(-((at - 900) / 3)^2)"
    fit = cht.fit(slab(*peak, measured(along_slab(X, 500, 20) + 50 / np.e)), {"parameters.at": (900.5, 2000)}, noise=1)
    assert fit.rows[0]["value"] == pytest.approx(903)
    assert fit.rows[0]["standard_error"] == pytest.approx(1 / (100 / 3 / np.e * np.sqrt(12)), rel=0.01)


@pytest.fixture
def ring(write):
    """Read on its outer face, whose temperature is then about 350 K."""
    angles = np.linspace(0, 6, 10)
    readings = np.column_stack(
        [20 * np.cos(angles), 20 * np.sin(angles), np.random.default_rng(0).normal(350, 0.6, 10)]
    )
    return write(f"""
        units.length = "mm"
        materials.m.conductivity = 2
        regions.ring = {{ material = "m", circle = {{ center = [0, 0], radius = 20 }} }}
        holes.bore = {{ circle = {{ center = [0, 0], radius = 10 }}, rotate = 30 }}
        boundaries.in = {{ on = "bore", convection = {{ h = 500, temperature = 600 }} }}
        boundaries.out = {{ on = "ring", convection = {{ h = 400, temperature = 300 }} }}
        measurements.m = {{ table = {readings.tolist()}, noise = 0.6 }}
        mesh = {{ size = 2, lloyd = 2 }}
    """)


@pytest.mark.slow
def test_the_scatter_of_remeshing_is_not_taken_for_an_effect(ring):
    fit = cht.fit(ring, {"holes.bore.rotate": (0, 90), "boundaries.out.convection.h": (100, 900)})
    assert fit.standard_errors["holes.bore.rotate"] is None
    assert "No measurement changes with holes.bore.rotate" in fit.warnings[0]


def test_a_valley_that_only_the_mesh_tilts_is_a_tie_and_no_failure(ring):
    fit = cht.fit(ring, {f"boundaries.{side}.convection.h": (50, 5000) for side in ("in", "out")})
    assert "tell boundaries.in.convection.h and boundaries.out.convection.h apart" in fit.warnings[0]


def test_each_table_counts_by_its_own_noise(slab):
    tables = measured([350], [40], "a"), measured([351], [40], "b"), "measurements.a.noise=1"
    fit = cht.fit(slab(*tables), {"boundaries.cold.convection.temperature": (250, 400)}, noise=2)
    assert fit.rows[0]["value"] == pytest.approx(330.2)
    assert fit.rows[0]["standard_error"] == pytest.approx(1 / np.sqrt(1 + 1 / 4))


def test_a_contact_resistance_and_a_length(slab):
    lid = 'regions.lid={ material = "steel", rectangle = [[0, 0], [20, 10]] }', "boundaries.hot.on=lid.left"
    joint = 'contacts.glue={ between = ["lid", "plate"], resistance = 0.01 }'
    readings = along_slab(X - 5, 500, 20) + 1e4 * 3e-4 * (X < 20)
    fit = cht.fit(
        slab(*lid, joint, measured(readings)), ["contacts.glue.resistance=0:0.02", "parameters.length=39.5:60"]
    )
    assert list(fit.values.values()) == pytest.approx([3e-4, 45], rel=1e-4)


@pytest.mark.slow
def test_an_initial_temperature_and_h_from_a_cooling_curve(slab):
    """The plane wall's series, at Bi = 0.6."""
    roots = np.array([brentq(lambda z: z * np.tan(z) - 0.6, n * np.pi, (n + 0.4999) * np.pi) for n in range(20)])
    x, t = (each.ravel() for each in np.meshgrid([5, 35], [20, 47, 110, 200, 300]))
    terms = 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.cos(np.outer(x / 40, roots))
    readings = 300 + 150 * (terms * np.exp(-np.outer(5e-6 * t / 0.04**2, roots**2))).sum(axis=1)
    table = "measurements.m.table", np.column_stack([x, 0 * x, t, readings]).tolist()
    start = "regions.plate.initial_temperature"
    case = slab(table, "time={ end = 300, outputs = [] }", f"{start}=350", f"{FLUX}=0", "mesh.size=2")
    fit = cht.fit(case, {H: (50, 2000), start: (300, 600)}, noise=0.5)
    assert fit.values == pytest.approx({H: 300, start: 450}, rel=1.5e-3)
    assert fit.summary["measurements"]["m"]["rms"] < 0.05


def test_values_that_the_data_cannot_tell_apart_have_no_errors(slab, tmp_path, browse):
    """With both ends' temperatures given, only h / k matters."""
    held = ("boundaries.hot", {"on": "plate.left", "temperature": 400}), measured(400 - 50 * X / 40)
    fit = cht.fit(slab(*held), {H: (10, 1e4), K: (1, 100), "boundaries.hot.temperature": (350, 450)}, noise=0.1)
    assert fit.values[H] / fit.values[K] == pytest.approx(25, rel=1e-4)
    assert [error is None for error in fit.standard_errors.values()] == [True, True, False]
    assert f"cannot tell {H} and {K} apart" in fit.warnings[0]

    fit.save(tmp_path / "out")
    saved = json.loads((tmp_path / "out" / "fit.json").read_text())
    assert [saved[key] for key in ("values", "standard_errors", "summary")] == [
        fit.values,
        fit.standard_errors,
        fit.summary,
    ]
    assert fit.warnings[0] in browse(tmp_path / "out").find_element("class name", "warnings").text


@pytest.mark.parametrize(
    ("x", "vary", "noise", "words"),
    [
        (np.array([10, 11, 12]), {H: (10, 1e4), K: (1, 100)}, 0.1, "can hardly tell"),
        (np.array([10]), {H: (10, 1e4), K: (1, 100)}, 0.1, "cannot tell"),
        (np.array([10]), {H: (10, 1e4)}, None, "noise is unknown"),
        (X, {H: (10, 1e4), "materials.steel.density": (1, 9000)}, 9, "No measurement changes with materials"),
        (X, {H: (300, 1e4), K: (1, 100)}, None, "h is at its lower bound"),
        (X, {H: (10, 1e4)}, 0.1, "times the stated noise"),
        (X, {K: (1, 100), H: (10, 1e4)}, 10, "say little of materials"),
    ],
)
def test_a_doubtful_fit_says_why(slab, x, vary, noise, words):
    assert words in " ".join(cht.fit(slab(measured(along_slab(x, 250, 35), x)), vary, noise=noise).warnings)


@pytest.mark.parametrize(
    ("overrides", "options", "words"),
    [
        ([("measurements", None)], {"vary": {H: (1, 2)}}, "measurements: the case has none"),
        ([], {}, "either --vary"),
        ([], {"vary": {"parameters.hh": (1, 2)}}, "Did you mean 'h'"),
        ([], {"vary": {H: (1, 1)}}, "empty"),
        ([], {"vary": {"mesh.lloyd": (1, 9)}}, "a count"),
        ([], {"vary": {H: (1, 2)}, "noise": 0}, "--noise"),
        ([], {"vary": {H: (1, 2)}, "along": "x"}, "--along"),
        ([measured([300], [1], "n"), "measurements.n.noise=1"], {"vary": {H: (1, 2)}}, "measurements.m.noise"),
        ([], {"distribution": FLUX}, "--noise"),
        ([], {"distribution": K, "noise": 1}, "Choose from: boundaries.NAME.convection.h"),
        ([], {"distribution": "boundaries.hto.flux", "noise": 1}, "Did you mean 'hot'"),
        ([], {"distribution": "boundaries.cold.flux", "noise": 1}, "first guess"),
        ([], {"distribution": FLUX, "noise": 1, "along": "t"}, "no coordinate"),
        ([], {"distribution": FLUX, "noise": 1, "knots": 1}, "--knots"),
        (["time.end=1", "regions.plate.initial_temperature=300"], {"distribution": FLUX, "noise": 1}, "steady"),
    ],
)
def test_a_slip_is_refused_before_any_solve(slab, no_solving, overrides, options, words):
    with pytest.raises(cht.InputError, match=words):
        cht.fit(slab(measured(X + 300), *overrides), **options)
