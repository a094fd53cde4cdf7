"""The solid in time: storage, latent heat, and loads that vary."""

import numpy as np
import pytest
from exact import solids as exact
from exact.solids import STEEL, bar, convection, run
from scipy import special
from scipy.integrate import quad

import cht
from cht.solid.steps import StepSolver

COARSE = {"size": 1}
BLOCK = {"block": bar(4, 2, initial_temperature=300)}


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
