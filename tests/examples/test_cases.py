"""Each example is copied and run as a new user would, and is held to something independent and to the gallery."""

import re
from pathlib import Path

import numpy as np
import pytest
from exact import ROOT, VANE, look_up
from exact.flows import ribbed_slot
from pages.blocks import assert_says
from pages.filling import marks, under
from pages.gallery import PAGE, answer, run_example

import cht
from cht.output.examples import examples


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def shipped(name):
        found = run_example(name, "--no-plots")
        assert_says(answer(name, found), under(PAGE.read_text(encoding="utf-8"), name))
        return found

    return shipped


def example(name, *overrides):
    return cht.solve(cht.load(ROOT / "examples" / name / f"{name}.toml", overrides)).summary


def test_each_example_is_run_here_and_is_in_the_gallery():
    assert set(re.findall(r'shipped\("(\w+)"\)', Path(__file__).read_text(encoding="utf-8"))) == set(examples())
    assert sorted(marks(PAGE.read_text(encoding="utf-8"))) == list(examples())


def test_the_blades_air_carries_off_what_the_gas_puts_in(shipped):
    summary = shipped("blade")
    holes = summary["passages"].values()
    carried = sum(hole["mass_flow"] * 1070 * (hole["outlet_temperature"] - 620) for hole in holes)
    assert carried == pytest.approx(0.08 * summary["boundaries"]["gas"]["heat_in"], rel=1e-6)
    assert summary["warnings"] == []


def test_the_channel_settles_at_graetzs_nusselt_number(shipped):
    summary = shipped("channel")
    assert summary["channels"]["gap"]["nusselt_downstream"] == pytest.approx(7.541, rel=1e-3)
    assert summary["warnings"] == []


def test_the_fin_sheds_what_the_fin_formula_gives(shipped):
    m = np.sqrt(2 * 50 / (160 * 0.003))
    heat = 160 * 0.003 * m * 300 * np.tanh(m * 0.1)
    assert shipped("fin")["boundaries"]["root"]["heat_in"] == pytest.approx(heat, rel=1e-3)


def test_the_vane_agrees_with_quadratic_elements_on_metal_and_coolant_together(shipped):
    summary = shipped("vane")
    for key, expected in VANE.items():
        assert look_up(summary, key) == pytest.approx(expected, abs=1.5e-3 * expected if "heat" in key else 0.5)
    assert summary["heat_balance"] < 1e-6
    assert summary["warnings"] == []


def test_c3x_agrees_with_its_thermocouples(shipped):
    summary = shipped("c3x")
    assert summary["measurements"]["wall"]["rms"] < 4
    (warning,) = summary["warnings"]
    machs = [hole["mach"] for hole in summary["passages"].values()]
    assert f"passages.hole10: the Mach number reaches {min(machs):.2f} to {max(machs):.2f}" in warning
    assert summary["temperature"]["max"] == pytest.approx(729.8, abs=0.3)


def test_the_cold_plate_warms_its_water_by_the_chips_heat(shipped):
    assert shipped("cold_plate")["outlet"] == pytest.approx(293 + 5e5 * 0.02 / (997 * 0.5e-3 * 4180), abs=1e-4)


def test_the_cylinder_warms_up_to_its_steady_state(shipped):
    warming, steady = shipped("finned_cylinder"), example("finned_cylinder", ("time", None))
    assert 0 < steady["temperature"]["max"] - warming["temperature"]["max"] < 0.5
    assert warming["history"]["mean"] == sorted(warming["history"]["mean"])
    assert warming["heat_balance"] < 1e-9
    assert warming["warnings"] == []


def test_the_pistons_carrier_passes_on_what_it_takes(shipped):
    summary = example("piston", ("boundaries.liner", None), "boundaries.rings.on=top_groove.bottom")
    assert summary["contacts"]["bond"]["heat"] == pytest.approx(-summary["boundaries"]["rings"]["heat_in"])
    assert shipped("piston")["warnings"] == []


def test_the_coated_vane_is_close_to_one_with_a_thin_coating(shipped):
    meshed = shipped("coated_vane")
    thin = example(
        "coated_vane", ("regions.barrier", None), "boundaries.gas.on=blade", "boundaries.gas.resistance=1e-4"
    )
    assert meshed["regions"]["blade"]["mean"] == pytest.approx(thin["temperature"]["mean"], abs=1)
    assert meshed["mesh"]["nodes"] < 1.3 * thin["mesh"]["nodes"]
    assert meshed["warnings"] == []


def test_the_engine_vanes_air_carries_off_what_the_gas_puts_in(shipped):
    from CoolProp.CoolProp import PropsSI

    summary = shipped("engine_vane")
    slot = summary["channels"]["slot"]
    rise = np.diff(PropsSI("H", "T", [700, slot["outlet_temperature"]], "P", 20e5, "Air"))[0]
    flow, span = 0.06, 0.06
    assert flow * rise == pytest.approx(summary["boundaries"]["gas"]["heat_in"] * span, rel=1e-5)
    assert slot["flow"] == "turbulent"


@pytest.mark.slow
def test_the_ribbed_slots_hot_spot_and_pressure_drop_settle_as_the_grid_is_refined(shipped):
    runs = [ribbed_slot(1).summary, ribbed_slot(2).summary, shipped("ribbed_slot")]
    for key, share in (("temperature.max", 2e-4), ("channels.slot.pressure_drop", 0.01)):
        coarse, middle, fine = (look_up(run, key) for run in runs)
        assert abs(fine - middle) < min(abs(middle - coarse) / 2, share * fine)


def test_the_liners_jacket_boils_only_when_it_is_starved(shipped):
    assert shipped("liner")["warnings"] == []
    assert "its boiling point at 2.5 bar" in example("liner", "channels.jacket.mass_flow=0.3")["warnings"][0]
