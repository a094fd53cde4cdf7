import exact_solids as exact
import numpy as np
import pytest
from exact import order
from exact_solids import ORDERS, STEEL, bar, convection, run
from scipy import special
from scipy.integrate import quad

import cht
from cht.solid.steps import StepSolver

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


def test_a_latent_heat_is_neither_skipped_nor_lost():
    computed, neumann = exact.melting_front()
    assert computed == pytest.approx(neumann, rel=2e-3)


def sudden(scheme, step, **keys):
    return run(
        regions={"bar": bar(10, 2, initial_temperature=300)},
        boundaries={"hot": {"on": "bar.left", "temperature": 400}},
        time={"end": 20 * step, "step": step, "scheme": scheme},
        mesh={"size": 0.5},
        probes={"near": [0.5, 1]},
        **keys,
    ).summary


@pytest.mark.parametrize("scheme", ["bdf2", "crank-nicolson", "implicit"])
@pytest.mark.parametrize("step", [1e-4, 0.3, 20, 1000])
def test_a_sudden_start_does_not_ring(scheme, step):
    summary = sudden(scheme, step)
    history = summary["history"]
    assert 300 - 2e-3 < min(history["min"]) <= max(history["max"]) < 400 + 2e-3
    assert np.diff(history["probes"]["near"]).min() > -2e-3
    assert history["time"] == pytest.approx(step * np.arange(21))
    assert summary["heat_balance"] < 1e-9


def test_the_explicit_limit_that_is_named_is_sharp_and_does_not_ring(monkeypatch):
    with pytest.raises(cht.InputError, match="stability limit") as refusal:
        sudden("explicit", 1.0)
    limit = float(refusal.value.message.split("which is ")[1].split()[0])
    assert np.diff(sudden("explicit", limit)["history"]["probes"]["near"]).min() > -2e-3
    with pytest.raises(cht.InputError, match="stability limit"):
        sudden("explicit", 1.02 * limit)

    # Unguarded, a step just above it must blow up, and one just below must not.
    monkeypatch.setattr("cht.stepping.stepper.Stepper._refuse_unstable", lambda *_: None)
    tables = {"regions": {"bar": bar(10, 2, initial_temperature="300 + sin(40 * x * y)")}, "mesh": {"size": 0.5}}
    tables["boundaries"] = {"hot": {"on": "bar.left", "temperature": 300}}
    tables["regions"]["bar"]["source"] = 1e-9

    def spread(step):
        return np.ptp(run(**tables, time={"end": 600 * step, "step": step, "scheme": "explicit"}).solid.temperature)

    assert spread(limit) < 1
    with pytest.raises(cht.InputError, match="below absolute zero"):
        spread(1.025 * limit)


def test_short_linear_steps_take_one_back_substitution_each_and_lose_no_heat(monkeypatch):
    solves, real = [], StepSolver._answer
    monkeypatch.setattr(StepSolver, "_answer", lambda *given: solves.append(None) or real(*given))
    summary = run(
        regions=BLOCK,
        boundaries={"top": {"on": "block.top", "flux": 1e4}},
        time={"end": 2, "step": 0.002},
        mesh=COARSE,
    ).summary
    assert 1000 < len(solves) < 1100
    # A step's length is rounded to ten digits.
    assert summary["energy"]["stored"] == pytest.approx(1e4 * 0.004 * 2, rel=1e-9)


def test_a_linear_problem_is_factorised_once_for_each_length_of_step():
    assert sudden("implicit", 0.1)["time"]["factorisations"] == 1
    assert sudden("crank-nicolson", 0.1)["time"]["factorisations"] == 1
    assert sudden("bdf2", 0.1)["time"]["factorisations"] == 2


@pytest.mark.parametrize("scheme", ["bdf2", "explicit"])
def test_layers_that_start_apart_mix_without_gain_or_loss(scheme):
    summary = run(
        geometry="axisymmetric",
        materials={"steel": STEEL, "light": {"conductivity": 9, "density": 2000, "specific_heat": "2 * T"}},
        regions={
            "core": bar(2, 2, initial_temperature=900),
            "sleeve": bar(2, 2, move=[2, 0], material="light", initial_temperature=300),
        },
        time={"end": 12, "scheme": scheme, "outputs": [], "step": 0.01 if scheme == "explicit" else None},
        mesh=COARSE,
    ).summary
    mixed = max(np.roots([12 * 2000, 4 * 4e6, -4 * 4e6 * 900 - 12 * 2000 * 300**2]))
    assert [summary["temperature"]["min"], summary["temperature"]["max"]] == pytest.approx([mixed, mixed], abs=1e-3)
    assert summary["heat_balance"] < 1e-6


def test_a_start_that_jumps_inside_a_region_holds_the_right_heat():
    start = "where(x < 1.3, 500, 300)"
    summary = run(regions={"block": bar(4, 2, initial_temperature=start)}, time={"end": 1}, mesh={"size": 0.5}).summary
    assert summary["temperature"]["mean"] == pytest.approx(300 + 200 * 1.3 / 4, abs=0.3)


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


def test_a_wave_of_surface_temperature_dies_away_with_depth():
    history = run(
        regions={"bar": bar(12, 1, initial_temperature="400 + 100 * exp(-x / 1.5) * cos(x / 1.5)")},
        parameters={"omega": "2 * 5 / 1.5^2"},
        boundaries={"face": {"on": "bar.left", "temperature": "400 + 100 * cos(omega * t)"}},
        time={"end": 3},
        probes={"inside": [1.5, 0.5]},
    ).summary["history"]
    wave = 400 + 100 / np.e * np.cos(10 / 1.5**2 * np.array(history["time"]) - 1)
    assert np.abs(history["probes"]["inside"] - wave).max() < 0.1


def test_a_thin_sheet_cools_by_radiation_with_a_capacity_that_varies():
    summary = run(
        materials={"steel": {"conductivity": 1e5, "density": "8000 + 0 * x * T", "specific_heat": "0.5 * T"}},
        regions={"sheet": bar(1, 1, initial_temperature=1500)},
        boundaries={"space": {"on": "sheet.top", "radiation": {"emissivity": 1, "temperature": 0}}},
        time={"end": 100},
        mesh=COARSE,
    ).summary
    assert summary["temperature"]["mean"] == pytest.approx((1500**-2 + 2 * 5.670374e-8 * 100 / 4) ** -0.5, abs=0.5)
    assert summary["heat_balance"] < 1e-6


def test_a_moving_torch_puts_in_its_heat():
    torch = {"on": "bar.top", "flux": "1e6 * exp(-((x - 5 - 10 * t) / 0.7)^2)"}
    summary = run(
        regions={"bar": bar(20, 2, initial_temperature=300)}, boundaries={"torch": torch}, time={"end": 1}, mesh=COARSE
    ).summary
    assert summary["energy"]["stored"] == pytest.approx(1e6 * 0.7e-3 * np.sqrt(np.pi), rel=1e-4)


def test_a_conductivity_that_varies_in_time_stretches_the_clock():
    summary = run(
        materials={"steel": STEEL | {"conductivity": "20 * (1 + t^2)"}},
        regions={"bar": bar(20, 1, initial_temperature=300)},
        boundaries={"face": {"on": "bar.left", "temperature": 400}},
        time={"end": 1, "outputs": []},
        probes={"inside": [2, 0.5]},
    ).summary
    clock = quad(lambda t: 1 + t**2, 0, 1)[0]
    assert summary["probes"]["inside"] == pytest.approx(
        300 + 100 * special.erfc(2 / (2 * np.sqrt(5 * clock))), abs=0.05
    )


@pytest.mark.parametrize(("step", "is_warned"), [(1, True), (0.004, False)])
def test_a_step_that_is_too_long_is_warned_of(step, is_warned):
    tables = {"regions": BLOCK, "boundaries": {"gas": convection("block", 1000, 400)}, "mesh": {"size": 0.3}}
    summary = run(**tables, time={"end": 4, "step": step, "scheme": "implicit", "outputs": []}).summary
    error = abs(summary["temperature"]["max"] - run(**tables, time={"end": 4}).summary["temperature"]["max"])
    assert (error > 0.15) == any("time.step" in warning for warning in summary["warnings"]) == is_warned


def test_a_source_that_runs_away_is_no_answer():
    with pytest.raises(cht.ChtError):
        run(regions={"block": BLOCK["block"] | {"source": "1e3 * T^2"}}, time={"end": 20}, mesh={"size": 2})


@pytest.mark.parametrize("header", ["x,y,t,T", "X,Y,T,TEMPERATURE", "x,y,Time [s],tc1"])
def test_measurements_are_compared_at_their_own_times(write, header):
    rows = "".join(f"1,1,{time},{300 + 10 * time + 1}\n" for time in (3.3, 0, 0.77, 5))
    summary = run(
        regions={"block": BLOCK["block"] | {"source": 4e7}},
        time={"end": 5},
        measurements={"file": {"table": write(f"{header}\n{rows}", "log.csv")}, "last": {"table": [[1, 1, 348]]}},
        mesh=COARSE,
    ).summary
    assert summary["measurements"]["file"] == pytest.approx({"rms": 1, "bias": -1, "max": 1}, abs=1e-5)
    assert summary["measurements"]["last"]["bias"] == pytest.approx(2, abs=1e-5)


@pytest.mark.parametrize(
    "specific_heat",
    [
        "500 + where(abs(T - 330) < 0.025, 1e6, 0)",
        {"of": "T", "table": [[0, 500], [330.001, 500], [330.002, 500 + 5e7], [330.003, 500], [900, 500]]},
    ],
)
def test_a_very_narrow_latent_heat_keeps_its_area(specific_heat):
    summary = run(
        materials={"steel": STEEL | {"specific_heat": specific_heat}},
        regions={"block": BLOCK["block"] | {"source": 8000 * 1e5}},
        time={"end": 1},
        mesh={"size": 2},
    ).summary
    assert summary["temperature"]["mean"] == pytest.approx(400, abs=0.05)


def test_a_peak_in_a_capacity_that_also_varies_with_place_is_refused():
    with pytest.raises(cht.InputError, match="T alone"):
        run(
            materials={"steel": STEEL | {"specific_heat": "500 + x + 1e4 * exp(-((T - 330) / 2)^2)"}},
            regions={"block": BLOCK["block"] | {"source": 8000 * 1e5}},
            time={"end": 1, "step": 0.1},
            mesh={"size": 2},
        )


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


def test_a_skin_much_thinner_than_the_first_mesh_is_found():
    summary = run(
        regions={"bar": bar(100, 3, initial_temperature=300)},
        boundaries={"gas": convection("bar.left", 5000, 1300)},
        time={"end": 1e-4, "outputs": []},
    ).summary
    assert summary["boundaries"]["gas"]["mean"] == pytest.approx(300 + 1000 * exact.half_space(0, 1e-4, 5000), abs=0.5)


def test_a_peak_between_outputs_is_resolved():
    summary = run(
        regions={"bar": bar(20, 1, initial_temperature=300)},
        boundaries={"flash": {"on": "bar.left", "flux": "where(t > 1 and t < 1.01, 1e7, 0)"}},
        time={"end": 10, "outputs": []},
    ).summary
    assert summary["peak"]["temperature"] - 300 == pytest.approx(2e7 * np.sqrt(0.01 / (np.pi * 8e7)), rel=1.5e-3)
