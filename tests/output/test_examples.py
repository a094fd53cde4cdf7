"""`cht new`. That each copy runs is tested with the examples."""

from pathlib import Path

import pytest
from exact import ROOT
from pages.blocks import command
from typer.testing import CliRunner

from cht.cli import app


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_list_has_each_folder_with_its_question():
    *lines, _ = command("new").splitlines()
    folders = sorted(path.name for path in (ROOT / "examples").iterdir() if path.is_dir())
    assert [line.split()[0] for line in lines] == folders
    assert all(line.rstrip().removesuffix(" (a script)").endswith("?") and len(line.strip()) < 100 for line in lines)
    assert list(Path().iterdir()) == []


def test_a_copy_has_its_data_and_credits_beside_it():
    assert command("new", "C3X", "--out", "my runs/a").split("Next: cht run ")[1][0] in "'\""
    assert Path("my runs/a/profile.csv").read_bytes() == (ROOT / "meshes/c3x/profile.csv").read_bytes()
    assert "../" not in Path("my runs/a/c3x.toml").read_text(encoding="utf-8")
    assert Path("my runs/a/CREDITS.md").is_file()


def test_a_second_copy_fills_gaps_and_never_replaces_an_edit():
    command("new", "finned-cylinder")
    case, trace = Path("finned_cylinder/finned_cylinder.toml"), Path("finned_cylinder/trace.csv")
    trace.unlink()
    command("new", "finned_cylinder")
    trace.unlink()
    case.write_text("mine")
    done = CliRunner().invoke(app, ["new", "finned_cylinder"])
    assert (done.exit_code, case.read_text(), trace.exists()) == (2, "mine", False)
    assert "is there already" in done.output


@pytest.mark.parametrize(
    ("name", "message"),
    [("cylinder", "Did you mean 'finned_cylinder'?"), ("../meshes", "Choose from: blade"), ("fin", "is a file")],
)
def test_what_cannot_be_copied_gets_one_message(name, message):
    Path("fin").write_text("mine")
    done = CliRunner().invoke(app, ["new", name])
    assert (done.exit_code, message in done.output) == (2, True), done.output
    assert [path.name for path in Path().iterdir()] == ["fin"]
