"""Ribs and developing flow in whole cases."""

import json

import meshio
import numpy as np
import pytest
from typer.testing import CliRunner

from cht import InputError
from cht.cli.commands import app
from cht.flow import solver

RIBS = "channels.duct.ribs={height = 0.25, width = 1, first = 12, pitch = 6, count = 2, compare = false}"
RIBBED = RIBS, "channels.duct.cells=[120, 32]"
COMPARED = *RIBBED, "channels.duct.ribs.compare=true"
RING = "geometry=axisymmetric", "regions.plate.rectangle=[[2, 0], [8, 40]]", "boundaries.hot.on=plate.right"


def rib(key, value):
    return f"channels.duct.ribs.{key}={value}"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.parametrize("walls", ["both", "staggered", "left"])
def test_ribs_that_conduct_like_a_still_coolant_do_not_bend_the_heat(cooled, walls):
    """One slope of temperature then runs through the metal, all three faces of each rib, and the coolant."""
    result = cooled(
        "fluids.water.conductivity=20",
        "channels.duct={fluid = 'water', start = [0, 4], end = [40, 4], width = 1, mean_velocity = 1e-12, "
        "inlet_temperature = 300, cells = [120, 32]}",
        RIBS,
        rib("walls", walls),
        "boundaries={hot = {on = 'plate.top', temperature = 400}, cold = {on = 'plate.bottom', temperature = 300}}",
    )
    assert result.solid.temperature == pytest.approx(300 + 1e4 * result.solid.mesh.points[:, 1], abs=1e-3)
    beside_a_flank, over_a_top = (0.011999, 0.0044), (0.0125, 0.004249)
    assert result.temperature_at([beside_a_flank, over_a_top]) == pytest.approx([344, 342.49], abs=1e-3)


def test_ribs_in_an_annulus_keep_the_logarithm_of_a_hollow_cylinder(cooled):
    result = cooled(
        *RING,
        "channels.duct={fluid = 'water', start = [4, 40], end = [4, 0], width = 1, mean_velocity = 1e-12, "
        "inlet_temperature = 300}",
        *RIBBED,
        rib("walls", "staggered"),
        "fluids.water.conductivity=20",
        "mesh.size=0.25",
        "boundaries={hot = {on = 'plate.right', temperature = 400}, cold = {on = 'plate.left', temperature = 300}}",
    )
    exact = 300 + 100 * np.log(result.solid.mesh.points[:, 0] / 2e-3) / np.log(4)
    assert result.solid.temperature == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize("radii", [(5, 40), (40, 5)])
def test_ribs_in_a_radial_gap_do_not_bend_the_heat_either(cooled, radii):
    result = cooled(
        "geometry=axisymmetric",
        "regions.plate.rectangle=[[5, 0], [40, 10]]",
        f"channels.duct={{fluid = 'water', start = [{radii[0]}, 4], end = [{radii[1]}, 4], width = 1, "
        "mean_velocity = 1e-12, inlet_temperature = 300}",
        *RIBBED,
        rib("walls", "staggered"),
        "fluids.water.conductivity=20",
        "boundaries={hot = {on = 'plate.top', temperature = 400}, cold = {on = 'plate.bottom', temperature = 300}}",
    )
    assert result.solid.temperature == pytest.approx(300 + 1e4 * result.solid.mesh.points[:, 1], abs=1e-3)


def test_a_rib_passes_on_through_its_three_faces_what_its_root_takes_in(cooled, generator, tmp_path):
    result = cooled(
        *RIBBED,
        rib("walls", "left"),
        rib("count", 1),
        f"mesh.generator={generator}",
        "contacts.root={between = ['plate', 'duct-ribs'], resistance = 1e-6}",
    )
    result.save(tmp_path / "out", plots=False)
    faces = table(tmp_path / "out" / "ribs-duct-left.csv")
    faces = faces[faces["height"] > 1e-9]
    heat = faces["flux"] * faces["area"]
    front, back = np.isclose(faces["s"], 0.012), np.isclose(faces["s"], 0.013)
    assert [faces["area"][part].sum() for part in (front, ~front & ~back, back)] == pytest.approx([25e-5, 1e-3, 25e-5])
    assert heat[~front & ~back].sum() > heat[front].sum() > heat[back].sum() > 0
    assert heat.sum() == pytest.approx(result.summary["contacts"]["root"]["heat"], rel=0.02)
    assert result.summary["heat_balance"] < 1e-6


def test_ribs_take_the_material_under_them_unless_they_have_their_own(cooled):
    halves = "regions.tail={material = 'copper', rectangle = [[13, 0], [40, 10]]}", "materials.copper.conductivity=390"
    inherited, own = (cooled(*RIBBED, *halves, *more) for more in ([], [rib("material", "steel")]))
    for result, tail in ((inherited, 390), (own, 20)):
        materials = result.solid.system.problem.materials
        found = [materials[f"duct-ribs-{base}"].conductivity for base in ("plate", "tail")]
        assert [field(result.solid.system.loads[0].samples(result.solid.temperature))[0] for field in found] == [
            20,
            tail,
        ]


def test_ribs_may_stand_out_from_a_solid_that_the_channel_only_touches(cooled):
    result = cooled(*RIBBED, "channels.duct.start=[-2, -0.5]", "channels.duct.end=[42, -0.5]", rib("walls", "left"))
    assert result.solid.mesh.areas.sum() == pytest.approx((400 + 2 * 0.25) * 1e-6)
    assert result.summary["channels"]["duct"]["heat"] == pytest.approx(result.summary["boundaries"]["hot"]["heat_in"])


def test_ribs_stand_in_a_bore_that_is_also_a_hole(cooled):
    pipe = "regions.plate.rectangle=[[0, 0], [8, 40]]", "channels.duct.start=[0, -2]", "channels.duct.end=[0, 42]"
    result = cooled(*RING, *pipe, *RIBBED, rib("height", 0.1), "holes.bore.rectangle=[[-1, -1], [0.5, 41]]")
    assert result.solid.mesh.areas[result.solid.mesh.in_region("duct-ribs")].sum() == pytest.approx(2 * 0.1e-6)


def test_the_comparison_is_with_the_same_case_without_ribs(cooled):
    ribbed = cooled(*COMPARED).summary["channels"]["duct"]
    plain = cooled(RIBBED[1], "channels.duct.flow=developing").summary
    smooth = plain["channels"]["duct"]
    assert ribbed["flow"] == "developing"
    assert ribbed["smooth"]["max_temperature"] == pytest.approx(plain["temperature"]["max"])
    assert ribbed["pressure_drop_ratio"] == pytest.approx(ribbed["pressure_drop"] / smooth["pressure_drop"])
    assert ribbed["heat_ratio"] == pytest.approx(ribbed["heat"] / smooth["heat"])
    # Lubrication theory alone gives a rib that halves the gap eight times the friction of its length.
    assert ribbed["pressure_drop_ratio"] > 1 + 7 * 2 / 44


def test_the_flow_is_solved_once_while_only_the_thermal_side_changes(cooled, monkeypatch):
    solved, solve = [], solver.FlowSolver.solve
    monkeypatch.setattr(solver.FlowSolver, "solve", lambda self, problem: solved.append(1) or solve(self, problem))
    case = "channels.duct.flow=developing", ("channels.duct.cells", None), "channels.duct.mean_velocity=0.0432"
    first, count = cooled(*case), len(solved)
    thermal = "fluids.water.conductivity=0.1", "channels.duct.inlet_temperature=290", "materials.steel.conductivity=5"
    second = cooled(*case, *thermal)
    assert len(solved) == count > 0
    assert first.channels["duct"].grid.cells != second.channels["duct"].grid.cells
    cooled(*case, "fluids.water.viscosity=2e-3")
    assert len(solved) == 2 * count


def test_a_ribbed_channel_warms_up_to_its_steady_state(cooled):
    steel = "materials.steel={conductivity = 20, density = 80, specific_heat = 500}"
    case = RIBS, "channels.duct.cells=[60, 16]", steel, "regions.plate.initial_temperature=300"
    steady, warming = cooled(*case).summary, cooled(*case, "time={end = 60, step = 2}").summary
    assert warming["temperature"]["max"] == pytest.approx(steady["temperature"]["max"], abs=0.01)
    assert warming["heat_balance"] < 1e-6


def test_a_viscosity_that_falls_with_heat_lowers_the_pressure_drop_through_the_coupling(cooled):
    case = RIBS, "channels.duct.cells=[60, 16]"
    cold, hot = cooled(*case), cooled(*case, "fluids.water.viscosity=1e-3 * exp((300 - T) / 50)")
    thinnest = np.exp((300 - hot.channels["duct"].temperature.max()) / 50)
    assert thinnest < hot.channels["duct"].pressure_drop / cold.channels["duct"].pressure_drop < 0.9
    assert hot.summary["heat_balance"] < 1e-6


def test_the_outputs_show_the_flow(cooled, tmp_path):
    result = cooled(*COMPARED)
    result.save(folder := tmp_path / "out")
    channel, found = (
        json.loads((folder / "summary.json").read_text())["channels"]["duct"],
        table(folder / "channel-duct.csv"),
    )
    heat = sum(found[f"{side}_flux"] @ found[f"{side}_area"] for side in ("left", "right"))
    assert heat == pytest.approx(channel["heat"])
    assert found["left_friction"][-1] == pytest.approx(96 / channel["reynolds"], rel=0.01)
    assert {"wall": "left", "separation": pytest.approx(0.013)} == {
        key: channel["separations"][1][key] for key in ("wall", "separation")
    }
    vtu = meshio.read(folder / "channel-duct.vtu")
    corners = vtu.points[vtu.cells[0].data]
    assert np.prod(np.ptp(corners[..., :2], axis=1), axis=1).sum() == pytest.approx((44 - 4 * 0.25) * 1e-6)
    (x, y, _), data = vtu.points.T, vtu.point_data
    outlet_left = np.argmax(x + y)
    assert data["stream_function"][outlet_left] == pytest.approx(channel["mass_flow"])
    assert data["vorticity"][outlet_left] == pytest.approx(6 * 0.05 / 1e-3, rel=0.01)
    assert np.median(data["pressure"][x == x.min()]) == pytest.approx(channel["pressure_drop"], rel=0.03)
    assert {"streamlines-duct.png", "flow-duct.png"} <= {path.name for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["channels.duct.flow=developing", "channels.duct.mean_velocity=1.5"], "Re = 3,000 is not credible"),
        ([*RIBBED, rib("height", 0.33), "channels.duct.mean_velocity=0.25"], "unstable"),
        ([*RIBBED, rib("first", 34.9), "channels.duct.end=[40.1, 4]"], "still separated at the outlet"),
        ([RIBS, "channels.duct.cells=[40, 16]"], "the pressure drop differs"),
        ([RIBS, "channels.duct.cells=[40, 10]"], "could not be checked"),
        ([*RIBBED, "fluids.water.conductivity=0.02"], "smears"),
        (["channels.duct.solver.method=simple"], "solver has no effect"),
    ],
)
def test_warnings(cooled, overrides, words):
    assert any(words in warning for warning in cooled(*overrides).summary["warnings"])


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ([rib("height", 0.5)], "ribs.height", "0.5 mm high close the channel. Make them lower than 0.5 mm"),
        ([rib("height", 1), rib("walls", "left")], "ribs.height", "lower than 1 mm"),
        ([rib("height", 0.6), rib("walls", "staggered"), rib("pitch", 2)], "ribs.height", "close the channel"),
        ([rib("height", 2.5e-4)], "ribs.height", "0.00025 mm"),
        ([rib("pitch", 1)], "ribs.pitch", "run into each other"),
        ([("channels.duct.ribs.pitch", None)], "ribs.pitch", "Add it"),
        ([rib("count", 7)], "ribs", "ends 49 mm from the start, and the channel is 44 mm long"),
        ([rib("count", 2.5)], "ribs.count", "whole"),
        ([rib("first", 1.5)], "ribs", r"rib 1 on the left wall, at \(0, 4.5\) mm"),
        (["holes.bore.circle={center = [16.9, 3], radius = 0.6}"], "ribs", "rib 2 on the right wall"),
        (["channels.duct.start=[-2, -0.5]", "channels.duct.end=[42, -0.5]"], "ribs", "side that touches"),
        ([("regions", None), ("boundaries", None), "channels.duct.walls.flux=1"], "ribs", "stand on a solid"),
        ([rib("material", "stele")], "ribs.material", "Did you mean 'steel'"),
        (["channels.duct.flow=turbulent"], "flow", "laminar flow only"),
        (["channels.duct.mean_velocity=5"], "ribs", "Re = 10,000"),
        (["channels.duct.cells=[8, 4]"], "cells", r"at least \[14, 6\]"),
        (["channels.duct.solver.relaxation=[1.5, 0.3]"], "solver.relaxation", "at most 1"),
    ],
)
def test_refusals(cooled, overrides, key, words):
    with pytest.raises(InputError, match=words) as caught:
        cooled(*RIBBED, *overrides)
    assert caught.value.key == f"channels.duct.{key}"


def test_a_flow_that_does_not_converge_exits_with_3_and_its_history(cooled_file, tmp_path):
    sets = [part for each in (*RIBBED, "channels.duct.solver.max_iterations=3") for part in ("--set", each)]
    done = CliRunner().invoke(app, ["run", str(cooled_file), "--out", str(tmp_path / "out"), *sets])
    assert done.exit_code == 3
    assert "channels.duct: the flow did not converge in 3 iterations" in done.output
    assert done.output.split("of the greatest speed: ")[1].count(",") == 2
    assert not (tmp_path / "out" / "summary.json").exists()


def test_the_terminal_shows_what_the_ribs_gain_and_cost(cooled_file, tmp_path):
    sets = (f"--set={override}" for override in COMPARED)
    done = CliRunner().invoke(app, ["run", str(cooled_file), "--out", str(tmp_path / "out"), "--no-plots", *sets])
    channel = json.loads((tmp_path / "out" / "summary.json").read_text())["channels"]["duct"]
    shown = " ".join(done.output.split())
    assert f"separates {len(channel['separations'])} times" in shown
    assert f"pressure drop {100 * (channel['pressure_drop'] / channel['smooth']['pressure_drop'] - 1):+.1f} %" in shown
    assert f"with no ribs the hot spot is {channel['smooth']['max_temperature']:.2f} K" in shown
