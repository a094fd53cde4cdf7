import json
import re

import pytest
from conftest import run_command
from exact.meshes import grid, msh22
from typer.testing import CliRunner

from cht.cli.commands import app
from cht.mesh import read_mesh


@pytest.fixture
def command(cooled_file):
    return lambda name, *arguments: run_command(name, cooled_file.name, *arguments, cwd=cooled_file.parent)


def test_run_prints_in_the_users_units_and_writes_in_si(command, tmp_path):
    done = command("run", "--no-plots", "--set", "units.temperature=C", "--set", "title=[bold]mine[/x]")
    summary = json.loads((tmp_path / "results" / "case" / "summary.json").read_text())
    assert done.returncode == 0
    assert summary["format"] == 1
    assert f"{summary['temperature']['max'] - 273.15:.2f}" in done.stdout
    assert "58 mm, insulated" in done.stdout
    assert "[bold]mine[/x]" in done.stdout


@pytest.mark.parametrize(
    ("overrides", "status", "words"),
    [(["mesh.sise=1"], 2, "mesh.sise: unknown key"), (["coupling.max_iterations=2"], 3, "Residuals, in K")],
)
def test_a_failure_has_its_status_one_message_and_no_result(command, tmp_path, overrides, status, words):
    done = command("run", "--out", "out", *(f"--set={override}" for override in overrides))
    assert done.returncode == status
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_failure_says_that_an_earlier_result_is_not_its_own(command):
    command("run", "--no-plots")
    assert "from an earlier run" in command("run", "--set", "mesh.size=-1").stderr


def test_mesh_draws_and_reports_both_qualities(command, tmp_path):
    done = command("mesh", "--out", "out")
    mesh = json.loads((tmp_path / "out" / "mesh.json").read_text())["mesh"]
    assert "before Lloyd" in done.stdout
    assert mesh["min_angle"] > mesh["before_lloyd"]["min_angle"]
    assert {path.name for path in (tmp_path / "out").glob("*.png")} == {"mesh.png", "voronoi.png", "lloyd.png"}


def test_unset_makes_room_for_another_key(command, tmp_path):
    command("run", "--no-plots", "--set", "channels.duct.mass_flow=0.02", "--unset", "channels.duct.mean_velocity")
    summary = json.loads((tmp_path / "results" / "case" / "summary.json").read_text())
    assert summary["channels"]["duct"]["reynolds"] == pytest.approx(40)


def test_a_file_in_place_of_the_folder_is_refused_before_solving(command, cooled_file):
    done = command("run", "--out", cooled_file.name)
    assert (done.returncode, done.stdout) == (2, "")
    assert "is a file" in done.stderr


def test_mesh_lists_a_files_groups_and_exports_them(command, write, tmp_path):
    points, quads = grid(40, 10)
    write(msh22(points, {"core": quads[:80], 7: quads[80:], "hot side": quads[:40, :2]}), "wall.msh")
    from_case = command(
        "mesh",
        "--no-plots",
        "--unset=regions",
        "--unset=channels",
        "--unset=boundaries",
        "--set=mesh={file = 'wall.msh'}",
    )
    alone = run_command("mesh", "wall.msh", cwd=tmp_path)
    assert re.search(r"Region core +160 triangles, area 80 mm²", from_case.stdout)
    assert re.search(r"Boundary hot side +40 long, in \(0, 0\) to \(40, 0\)", alone.stdout)
    for folder, size, is_in_metres in (("case", 0.04, True), ("wall", 40, False)):
        for suffix in ("msh", "vtu", "xdmf"):
            file = read_mesh(tmp_path / "results" / folder / f"mesh.{suffix}")
            assert (file.points.max(), file.is_in_metres, set(file.areas)) == (size, is_in_metres, {"core", "7"})
            assert len(file.lines["hot side"]) == 40


SPEED, HOT = "channels.duct.mean_velocity", "temperature.max"
READING = "--set", "measurements.m.table=[[20, 9, 400], [30, 9, 410]]"


@pytest.mark.parametrize(
    ("line", "status", "file", "words"),
    [
        (["sweep", "--vary", f"{SPEED}=-1,0.02:0.04:2", "--jobs", "1"], 0, "sweep.csv", "2 ok"),
        (["sweep", "--vary", "coupling.max_iterations=1,2", "--jobs", "1"], 3, "sweep.csv", "2 not converged"),
        (["sweep", "--vary", f"{SPEED}y=1,2"], 2, None, "unknown key"),
        (
            ["optimize", "--vary", f"{SPEED}=0.01:0.2", "--minimize", "coolant_flow", "--limit", f"{HOT}<=400"],
            0,
            "optimum.json",
            "Least coolant_flow",
        ),
        (
            ["optimize", "--vary", f"{SPEED}=0.01:0.2", "--minimize", SPEED, "--limit", f"{HOT}<=300"],
            3,
            None,
            "Error: nothing is feasible",
        ),
        (["fit", "--vary", f"{SPEED}=0.001:0.2", *READING], 0, "fit.json", "±"),
        (["converge", "--key", HOT, "--set", "mesh.size=3"], 0, "converge.json", "GCI"),
    ],
)
def test_each_study_has_its_status_its_file_and_its_report(cooled_file, tmp_path, line, status, file, words):
    done = CliRunner().invoke(app, [line[0], str(cooled_file), *line[1:], "--no-plots", "--out", str(tmp_path / "out")])
    assert (done.exit_code, words in done.output) == (status, True), done.output
    written = {path.name for path in tmp_path.glob("out/*")}
    assert {file, "report.html"} <= written if file else not written
