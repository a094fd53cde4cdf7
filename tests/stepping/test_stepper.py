"""The schemes, and the choice of step."""

import numpy as np
import pytest
from exact import order, solids as exact
from exact.solids import ORDERS, bar, convection, run
from scipy import special

COARSE = {"size": 1}
BLOCK = {"block": bar(4, 2, initial_temperature=300)}


@pytest.mark.parametrize("scheme", ORDERS)
def test_each_scheme_has_its_order_on_a_nonlinear_problem(scheme):
    errors = [exact.time_error(scheme, level) for level in range(1, 4)]
    assert order(errors) == pytest.approx(ORDERS[scheme], abs=0.1)
    assert errors[-1] < {1: 1.0, 2: 0.01}[ORDERS[scheme]]


@pytest.mark.parametrize("scheme", ORDERS)
def test_chosen_steps_follow_a_half_space_with_convection(scheme):
    assert exact.half_space_error(scheme) < (1.5e-3 if scheme == "explicit" else 6e-4)


@pytest.mark.parametrize(
    ("source", "seconds"),
    [
        ("where(abs(t - 61.7) < 0.1, 4e7, 0)", 0.2),
        ("4e7 * exp(-((t - 33) / 0.1)^2)", 0.1 * np.sqrt(np.pi)),
        ({"of": "t", "table": [[0, 0], [70, 0], [70.001, 4e7], [70.002, 0], [100, 0]]}, 0.001),
        ({"of": "t", "table": [[0, 4e7], [1, 4e7], [1, 0], [30, 0]], "period": 30}, 4),
        ({"of": "t", "table": [[0, 0], [0.4, 0], [0.4, 4e7], [0.401, 4e7], [0.401, 0]], "period": 7}, 0.015),
    ],
)
def test_no_pulse_falls_between_chosen_steps(source, seconds):
    summary = run(regions={"block": BLOCK["block"] | {"source": source}}, time={"end": 100}, mesh=COARSE).summary
    assert summary["temperature"]["mean"] - 300 == pytest.approx(10 * seconds, rel=1e-3)
    assert summary["energy"]["regions"]["block"] == pytest.approx(4e7 * seconds * 8e-6, rel=1e-3)


@pytest.mark.parametrize("scheme", ["bdf2", "crank-nicolson", "implicit"])
def test_a_given_step_lands_on_a_switch(scheme):
    heater = {"on": "block.left", "flux": "where(t < 2, 1e5, 0) + where(t > 3.3 and t <= 3.4, 1e6, 0)"}
    summary = run(
        regions=BLOCK, boundaries={"heater": heater}, time={"end": 5, "step": 1, "scheme": scheme}, mesh=COARSE
    ).summary
    assert summary["energy"]["stored"] == pytest.approx(3e5 * 2e-3, rel=1e-7)
    assert summary["peak"]["time"] == pytest.approx(3.4)


@pytest.mark.parametrize(("step", "is_warned"), [(1, True), (0.004, False)])
def test_a_step_that_is_too_long_is_warned_of(step, is_warned):
    tables = {"regions": BLOCK, "boundaries": {"gas": convection("block", 1000, 400)}, "mesh": {"size": 0.3}}
    summary = run(**tables, time={"end": 4, "step": step, "scheme": "implicit", "outputs": []}).summary
    error = abs(summary["temperature"]["max"] - run(**tables, time={"end": 4}).summary["temperature"]["max"])
    assert (error > 0.15) == any("time.step" in warning for warning in summary["warnings"]) == is_warned


def test_a_tall_pulse_does_not_hide_a_low_one():
    source = "where(abs(t - 1) < 0.03, 4e8, 0) + 4e6 * exp(-((t - 62) / 0.3)^2)"
    summary = run(regions={"block": BLOCK["block"] | {"source": source}}, time={"end": 100}, mesh={"size": 2}).summary
    assert summary["temperature"]["mean"] == pytest.approx(306 + 0.3 * np.sqrt(np.pi), abs=0.005)


def test_errors_do_not_add_up_over_many_cycles():
    gas = convection("block.left", "500 * exp(3 * cos(2 * pi * t)) * (1 + sin(2 * pi * t))", 3000)
    summary = run(
        materials={"steel": {"conductivity": 1e5, "density": 1e4, "specific_heat": 2e4}},
        regions=BLOCK,
        boundaries={"gas": gas},
        time={"end": 12},
        mesh={"size": 2},
    ).summary
    rise = 2700 * (1 - np.exp(-500 * special.i0(3) * 12 / 8e5))
    assert summary["temperature"]["mean"] - 300 == pytest.approx(rise, rel=2e-3)


@pytest.mark.parametrize("scheme", ["implicit", "bdf2"])
def test_the_error_that_a_given_step_made_long_ago_is_still_reported(scheme):
    summary = run(
        regions={"block": BLOCK["block"] | {"source": "4e7 * exp(-t / 10)"}},
        time={"end": 300, "step": 2, "scheme": scheme, "outputs": []},
        mesh={"size": 2},
    ).summary
    reported = float(summary["warnings"][0].split("out by ")[1].split()[0])
    assert reported == pytest.approx(abs(summary["temperature"]["mean"] - 400), rel=0.4)
