"""The examples, and the code in the README and the docs, run as written."""

import re
import runpy
import shutil

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from exact import ROOT, VANE, look_up
from exact.flows import ribbed_slot

import cht


def test_the_vane_agrees_with_quadratic_elements_on_metal_and_coolant_together():
    summary = cht.solve(cht.load(ROOT / "examples" / "vane" / "vane.toml")).summary
    for key, expected in VANE.items():
        assert look_up(summary, key) == pytest.approx(expected, abs=1.5e-3 * expected if "heat" in key else 0.5)
    assert summary["heat_balance"] < 1e-6
    assert summary["warnings"] == []


def test_c3x_agrees_with_its_thermocouples():
    summary = cht.solve(cht.load(ROOT / "examples" / "c3x" / "c3x.toml")).summary
    assert summary["measurements"]["wall"]["rms"] < 4
    assert summary["temperature"]["max"] == pytest.approx(729.8, abs=0.3)


def test_the_cold_plate_warms_its_water_by_the_chips_heat():
    example = runpy.run_path(str(ROOT / "examples" / "cold_plate" / "cold_plate.py"))
    assert example["outlet"] == pytest.approx(293 + 5e5 * 0.02 / (997 * 0.5e-3 * 4180), abs=1e-4)


def example(name, *overrides):
    return cht.solve(cht.load(ROOT / "examples" / name / f"{name}.toml", overrides)).summary


def test_the_cylinder_warms_up_to_its_steady_state():
    warming, steady = example("finned_cylinder", "time.outputs=[]"), example("finned_cylinder", ("time", None))
    assert 0 < steady["temperature"]["max"] - warming["temperature"]["max"] < 0.5
    assert warming["history"]["mean"] == sorted(warming["history"]["mean"])
    assert warming["heat_balance"] < 1e-9
    assert warming["warnings"] == []


def test_the_pistons_carrier_passes_on_what_it_takes():
    summary = example("piston", ("boundaries.liner", None), "boundaries.rings.on=top_groove.bottom")
    assert summary["contacts"]["bond"]["heat"] == pytest.approx(-summary["boundaries"]["rings"]["heat_in"])
    assert example("piston")["warnings"] == []


def test_the_coated_vane_is_close_to_one_with_a_thin_coating():
    meshed = example("coated_vane")
    thin = example(
        "coated_vane", ("regions.barrier", None), "boundaries.gas.on=blade", "boundaries.gas.resistance=1e-4"
    )
    assert meshed["regions"]["blade"]["mean"] == pytest.approx(thin["temperature"]["mean"], abs=1)
    assert meshed["mesh"]["nodes"] < 1.3 * thin["mesh"]["nodes"]
    assert meshed["warnings"] == []


def test_the_engine_vanes_air_carries_off_what_the_gas_puts_in():
    summary = example("engine_vane", "mesh.size=1", "channels.slot.cells=[40, 60]")
    slot = summary["channels"]["slot"]
    rise = np.diff(PropsSI("H", "T", [700, slot["outlet_temperature"]], "P", 20e5, "Air"))[0]
    flow, span = 0.06, 0.06
    assert flow * rise == pytest.approx(summary["boundaries"]["gas"]["heat_in"] * span, rel=1e-5)
    assert slot["flow"] == "turbulent"


def test_the_ribbed_slots_hot_spot_and_pressure_drop_settle_as_the_grid_is_refined():
    runs = [ribbed_slot(scale).summary for scale in (1, 2, 4)]
    for key, share in (("temperature.max", 2e-4), ("channels.slot.pressure_drop", 0.01)):
        coarse, middle, fine = (look_up(run, key) for run in runs)
        assert abs(fine - middle) < min(abs(middle - coarse) / 2, share * fine)


def test_the_liners_jacket_boils_only_when_it_is_starved():
    assert example("liner")["warnings"] == []
    assert "its boiling point at 2.5 bar" in example("liner", "channels.jacket.mass_flow=0.3")["warnings"][0]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_readmes_case_solves(write, tmp_path):
    shutil.copytree(ROOT / "meshes", tmp_path / "meshes")
    summary = cht.solve(cht.load(write(blocks("README.md", "toml")[0]))).summary
    assert summary["channels"]["slot"]["heat"] > 0
    assert summary["warnings"] == []


def test_the_python_in_the_manual_runs(tmp_path, monkeypatch):
    for folder in ("examples", "meshes"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("docs/python.md", "python"):
        exec(block, names)
    assert names["result"].summary["heat_balance"] < 1e-5
    exec(*blocks("docs/studies.md", "python"), names)
    assert names["fit"].warnings == []


def test_the_manual_names_every_key():
    pages = "case-file.md", "files.md", "coolants.md", "flow.md", "engines.md"
    page = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in pages)
    schema = cht.Case.model_json_schema()
    keys = {key for model in (schema, *schema["$defs"].values()) for key in model["properties"]} - {
        "folder",
        "copies",
        "code_page",
    }
    assert [key for key in sorted(keys) if not re.search(rf"`[^`\n]*\b{key}\b[^`\n]*`", page)] == []
