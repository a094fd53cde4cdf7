"""Cases whose mesh comes from a file."""

import numpy as np
import pytest
from exact.meshes import grid, msh22

import cht
from cht.case.preparing.scope import UnitSystem
from cht.output.meshing import save_mesh

POINTS, QUADS = grid(40, 10)
MIDDLES = POINTS[QUADS].mean(axis=1)
LEFT, TOP = QUADS[::40][:, [0, 3]], QUADS[-40:, 2:]

WALL = """
units.length = "mm"
mesh.file = "wall.msh"
materials = { a.conductivity = 10, b.conductivity = 30 }
regions = { core.material = "a", skin.material = "b" }
boundaries.hot = { on = "hot", temperature = 400 }
boundaries.cold = { on = "skin.right", temperature = 300 }
"""
WATER = "fluids.water={density = 1000, specific_heat = 4000, conductivity = 0.6, viscosity = 1e-3}"


@pytest.fixture
def wall(write, solve):
    groups = {"core": QUADS[MIDDLES[:, 0] < 10], "skin": QUADS[MIDDLES[:, 0] > 10], "hot": LEFT, 5: TOP}
    is_free = (POINTS[:, :2] % 10 > 0).all(axis=1, keepdims=True)
    shifts = is_free * np.random.default_rng(0).uniform(-0.2, 0.2, POINTS.shape) * [1, 1, 0]
    write(msh22(POINTS + shifts, groups), "wall.msh")
    return lambda *overrides: solve(WALL, *overrides).summary


def test_two_layers_in_series(wall):
    summary = wall("probes.joint=[10, 3.3]")
    assert summary["boundaries"]["hot"]["heat_in"] == pytest.approx(100 * 0.01 / (0.01 / 10 + 0.03 / 30))
    assert summary["probes"]["joint"] == pytest.approx(350)
    assert (summary["mesh"]["nodes"], summary["insulated_length"]) == (len(POINTS), pytest.approx(0.08))
    assert summary["warnings"] == []


def test_a_contact_opens_a_joint_of_the_mesh(wall):
    summary = wall('contacts.c={between = ["core", "skin"], resistance = 2e-3}')
    assert summary["boundaries"]["hot"]["heat_in"] == pytest.approx(100 * 0.01 / (0.01 / 10 + 2e-3 + 0.03 / 30))


def test_a_group_wins_over_its_region_and_s_runs_round_the_surface(wall):
    summary = wall('boundaries.rest={on = ["core", "skin"], flux = 0}', 'boundaries.top={on = 5, flux = "s"}')
    assert summary["boundaries"]["rest"]["area"] == pytest.approx(0.04)
    assert summary["boundaries"]["top"]["heat_in"] == pytest.approx(0.04 * (50 + 90) / 2)


def test_a_transient_case_stores_what_comes_in(wall):
    summary = wall(
        *(f"materials.{name}.{key}=1000" for name in "ab" for key in ("density", "specific_heat")),
        *(f"regions.{name}.initial_temperature=300" for name in ("core", "skin")),
        "boundaries={top = {on = 5, flux = 1e4}}",
        "time={end = 2, step = 0.5}",
    )
    assert summary["temperature"]["mean"] == pytest.approx(300 + 1e4 * 2 / (1e6 * 0.01))


def test_lloyd_relaxes_a_given_mesh_only_when_asked(wall):
    assert wall()["mesh"]["lloyd_iterations"] == 0
    relaxed = wall("mesh.lloyd=6")
    assert relaxed["mesh"]["mean_quality"] > relaxed["mesh"]["before_lloyd"]["mean_quality"]
    assert relaxed["boundaries"]["hot"]["heat_in"] == pytest.approx(500)


def test_a_mesh_in_millimetres_in_a_case_in_metres(wall):
    with pytest.raises(cht.InputError, match=r"mesh\.file: .* is 40 m by 10 m, so it is probably in millimetres"):
        wall("units.length=m")
    assert wall("units.length=m", "mesh.scale=0.001")["mesh"]["area"] == pytest.approx(4e-4)
    assert wall("units.length=m", "mesh.scale=1")["mesh"]["area"] == pytest.approx(400)


def channel(y, start=-2, end=42):
    ends = f"start = [{start}, {y}], end = [{end}, {y}]"
    return f'channels.duct={{fluid = "water", {ends}, width = 1, mean_velocity = 0.05, inlet_temperature = 300}}'


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (["regions.coer.material=a"], "regions.coer", "no group of cells named 'coer'"),
        ([("regions.core", None)], "regions", "group 'core', as at"),
        ([("regions", None)], "regions", "for each of: core, skin"),
        (["boundaries.hot.on=hott"], "boundaries.hot.on", "Did you mean 'hot'"),
        (['boundaries.again={on = "core.left", flux = 1}'], "boundaries.again.on", "already has a condition"),
        (["regions.core.mesh_size=1"], "regions.core.mesh_size", "Remove this key"),
        (["probes.p=[50, 5]"], "probes.p", "10 mm outside"),
        (["mesh.file=wall.dxf"], "mesh.file", "no file"),
        (["mesh.file=case.toml"], "mesh.file", "no mesh format"),
        ([WATER, channel(4.2)], "channels.duct", "cuts through the mesh's cell"),
        ([WATER, channel(10.6)], "channels.duct", "touches no solid .* misses the solid by 0.1 mm"),
        ([WATER, channel(10.5), "boundaries.b={on = 5, flux = 1}"], "boundaries.b.on", "no part of '5' is exposed"),
    ],
)
def test_bad_input(wall, overrides, key, words):
    with pytest.raises(cht.InputError, match=words) as caught:
        wall(*overrides)
    assert caught.value.key == key


@pytest.mark.parametrize("place", [channel(-0.5), channel(-0.5, 5.3, 30.6), channel(4.5)])
def test_a_channel_couples_to_a_given_wall_as_to_a_drawn_one(write, solve, plate, place):
    points, quads = grid(80, 20, 40, 10)
    write(msh22(points, {0: quads}), "plate.msh")
    loads = [WATER, place, 'boundaries.b={on = "plate", convection = {h = 500, temperature = 600}}']
    drawn = plate(*loads).summary
    given = plate(*loads, ("regions.plate.rectangle", None), "mesh.file=plate.msh").summary
    assert given["boundaries"]["b"]["area"] == pytest.approx(drawn["boundaries"]["b"]["area"])
    assert given["channels"]["duct"]["heat"] == pytest.approx(drawn["channels"]["duct"]["heat"], rel=2e-3)
    assert given["temperature"]["max"] == pytest.approx(drawn["temperature"]["max"], abs=0.45)
    assert given["heat_balance"] < 1e-5


def test_a_channel_that_is_narrower_than_its_slot_is_reported(write, solve):
    is_slot = np.abs(MIDDLES[:, 1] - 4.5) < 0.5
    write(msh22(POINTS, {"core": QUADS[~is_slot], "hot": LEFT}), "wall.msh")
    loads = [("regions.skin", None), ("boundaries.cold", None), WATER, channel(4.4), "channels.duct.width=0.8"]
    assert "its left wall just misses the solid" in " ".join(solve(WALL, *loads).summary["warnings"])


def test_a_group_can_be_a_hole_with_a_passage_in_it(write, solve):
    is_bore = (np.abs(MIDDLES[:, :2] - (20, 5)) < (3, 2)).all(axis=1)
    write(msh22(POINTS, {"core": QUADS[~is_bore], "bore": QUADS[is_bore], "hot": LEFT}), "wall.msh")
    passage = 'passages.p={on = "bore", fluid = "water", mass_flow = 0.1, bulk_temperature = 300}'
    summary = solve(WALL, ("regions.skin", None), ("boundaries.cold", None), "holes.bore={}", WATER, passage).summary
    assert summary["passages"]["p"]["hydraulic_diameter"] == pytest.approx(4 * 24e-3 / 20)
    assert summary["passages"]["p"]["heat"] == pytest.approx(summary["boundaries"]["hot"]["heat_in"], rel=1e-5)


@pytest.mark.parametrize("suffix", ["msh", "vtu", "xdmf"])
def test_a_case_on_its_own_export_gives_the_same_answer(cooled_file, cooled, tmp_path, suffix):
    rest = 'boundaries.rest={on = "plate", convection = {h = 50, temperature = 350}}'
    case = cht.load(cooled_file, [rest])
    save_mesh(case, UnitSystem.of(case.units), tmp_path / "out", plots=False)
    drawn = cooled(rest).summary
    given = cooled(rest, ("regions.plate.rectangle", None), f'mesh={{file = "out/mesh.{suffix}"}}').summary
    for table, name in (("regions", "plate"), ("boundaries", "rest"), ("channels", "duct")):
        wanted = {key: value for key, value in drawn[table][name].items() if isinstance(value, float)}
        assert {key: given[table][name][key] for key in wanted} == pytest.approx(wanted, rel=1e-7)
