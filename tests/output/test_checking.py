"""`cht check` says what a run would, as far as that needs no temperatures."""

import pytest
from conftest import COOLED_PLATE, PLATE
from typer.testing import CliRunner

import cht
from cht.cli import app
from cht.output.checking import check
from cht.output.headlines import headlines

RIBS = "channels.duct.ribs={ height = 0.2, width = 0.4, first = 10, pitch = 3, count = 2 }"
TIME = (
    *("time.end=1", "regions.plate.initial_temperature=300"),
    *("materials.steel.density=8000", "materials.steel.specific_heat=500"),
)
BORE = (
    "holes.bore.circle={ center = [20, 7], radius = 1 }",
    "passages.feed={ on = 'bore', fluid = 'water', mass_flow = 0.02, inlet_temperature = 310, length = 100 }",
)
FED = (("channels.duct.inlet_temperature", None), "channels.duct.fed_by=feed")


def test_it_lists_lengths_flows_and_reynolds_numbers(cooled_file):
    rows = dict(check(cht.load(cooled_file, [*BORE, *FED, ("channels.duct.mean_velocity", None)])).rows())
    assert rows["Boundary hot"] == "40 mm: convection from 600 K, h = 500 W/m²K"
    assert rows["Unclaimed edges"] == "58 mm: insulated"
    # Re is 4 m / (pi D mu) in the bore, and 2 m / mu for each metre of the slot.
    assert rows["Passage feed"].endswith("0.02 kg/s at 310.00 K, Re 12,732")
    assert rows["Channel duct"] == "80 mm: 0.2 kg/s per m from feed, Re 400 before it warms"


def test_a_flow_that_waits_on_the_feeders_warming_is_not_guessed(cooled_file):
    gas = ("fluids.water.density=350 / T", "fluids.water.speed_of_sound=sqrt(T) / 200")
    checked = check(cht.load(cooled_file, [*BORE, *FED, *gas]))
    assert dict(checked.rows())["Channel duct"].endswith("depends on how warm it arrives")
    assert not any("channels.duct: the Mach" in warning for warning in checked.warnings)


def test_a_long_formula_is_cut_short_and_a_files_name_is_not_taken_for_one(cooled_file, write):
    write("x,flux\n0,1\n40,2\n", "s.csv")
    given = ["boundaries.hot.flux={ of = 'x', table = 's.csv' }", f"boundaries.hot.convection.h={'+'.join('x' * 30)}"]
    rows = check(cht.load(cooled_file, given)).rows()
    assert "h = [x+x+x+" in dict(rows)["Boundary hot"]
    assert not any(text.startswith("s is 0") for _, text in rows)


def test_a_sources_total_is_shown_before_and_after_the_run(cooled_file):
    case = cht.load(cooled_file, ["regions.plate.source=1e6"])
    assert ("", "releases 360 W/m") in check(case).rows()
    assert ("Source in plate", "360 W/m") in headlines(cht.solve(case).summary, case)


def test_it_says_where_s_starts_and_how_far_it_runs_each_way(cooled_file):
    rows = check(cht.load(cooled_file, ["boundaries.hot.flux=s", "boundaries.hot.origin=[10, -5]"])).rows()
    assert ("", "s is 0 at (10, 0) mm, 40 at the furthest point, (40, 10) mm, and 100 all round") in rows


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ([("units", None)], "units.length is not given, so the part is 4"),
        (["channels.duct.width=0.002", ("channels.duct.cells", None)], "0.002 mm wide, and 22,000 times as long"),
    ],
)
def test_a_slip_of_units_is_warned_of(cooled_file, overrides, words):
    assert any(words in warning for warning in check(cht.load(cooled_file, overrides)).warnings)


@pytest.mark.parametrize("overrides", [(), TIME, (RIBS, ("channels.duct.cells", None)), (*BORE, *FED)])
def test_it_solves_nothing(cooled_file, monkeypatch, overrides):
    for solver in ("solid.solver.definite_solver", "fluid.solver.lu", "fluid.developing.solve_once"):
        monkeypatch.setattr(f"cht.{solver}", lambda *_, **__: pytest.fail("something is solved"))
    checked = check(cht.load(cooled_file, overrides))
    assert (checked.fault, checked.warnings) == (None, [])


@pytest.mark.parametrize(
    "overrides",
    [
        ["boundaries.hot.on=plate.tpo"],
        ["boundaries.again={ on = 'plate.top', flux = 1 }"],
        ["boundaries.hot.convection.h=500 - 20 * x"],
        ["materials.steel.conductivity=20 - x"],
        ["materials.steel.conductivity=20 - x", *TIME],
        [*TIME, "regions.plate.initial_temperature=300 - 10 * x"],
        ["regions.island={ material = 'steel', rectangle = [[0, 20], [5, 25]] }"],
        ["coupling.exchange=flux"],
        ["channels.duct.inlet_temperature=T"],
        ["channels.duct.mean_velocity=10", RIBS],
        [*BORE, *FED, "channels.duct.mean_velocity=1"],
        [*BORE, "boundaries.wall={ on = 'bore', flux = 0 }"],
        ["probes.far=[100, 100]"],
        [*TIME, "channels.duct.initial_temperature=sqrt(20 - x)"],
        [*TIME, "boundaries.hot.convection.h=500 - 900 * t"],
        [*TIME, "channels.duct.inlet_temperature=300 + sqrt(0.5 - t)"],
        ["channels.duct.walls.convection={ h = '-T', temperature = 300 }"],
        ["channels.duct.inlet_temperature=590"],
        [*BORE, "passages.feed.inlet_temperature=590"],
    ],
)
def test_it_refuses_in_the_words_of_the_run(cooled_file, overrides):
    case = cht.load(cooled_file, overrides)
    with pytest.raises(cht.InputError) as in_run:
        cht.solve(case)
    with pytest.raises(cht.InputError) as in_check:
        raise check(case).fault
    assert str(in_check.value) == str(in_run.value)


@pytest.mark.parametrize(
    "overrides",
    [
        ["channels.duct.end=[30, 4]"],
        ["holes.notch.circle={ center = [20, 10], radius = 1 }"],
        ["fluids.water.specific_heat=4.18"],
        ["parameters.idle=1"],
        ["fluids.water.speed_of_sound=0.1"],
        ["channels.duct.mean_velocity=1.5", ("channels.duct.cells", None)],
        ["channels.duct.start=[0, 4]", "channels.duct.end=[40, 4]", "channels.duct.walls.flux=1"],
    ],
)
def test_it_warns_in_the_words_of_the_run(cooled_file, overrides):
    case = cht.load(cooled_file, [*overrides, ("fluids.water.boiling_point", None)])
    (warning,) = check(case).warnings
    assert warning in cht.solve(case).summary["warnings"]


@pytest.mark.parametrize(
    ("text", "options", "status", "files", "words"),
    [
        (COOLED_PLATE, [], 0, ["geometry.png"], "is valid"),
        (COOLED_PLATE, ["--no-plots"], 0, [], "is valid"),
        (PLATE, [], 2, ["geometry.png"], "nothing fixes the temperature"),
        (PLATE, ["--set", "mesh.sise=1"], 2, [], "unknown key"),
    ],
    ids=["valid", "no plots", "floating", "misspelt"],
)
def test_the_command_draws_whatever_it_can(write, tmp_path, text, options, status, files, words):
    done = CliRunner().invoke(app, ["check", str(write(text)), "--out", str(tmp_path / "out"), *options])
    assert (done.exit_code, words in done.output) == (status, True), done.output
    assert [path.name for path in tmp_path.glob("out/[!.]*")] == files
