"""At whichever step a save is stopped, one run is whole, and no file of the user's is lost."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

import cht
from cht.output.folder import Run

OLD = dict.fromkeys(["summary.json", "solid.vtu", "gone.csv", "fields/solid-0.vtu"], "old")
NEW = dict.fromkeys(["summary.json", "solid.vtu", "added.csv", "fields/solid-1.vtu"], "new")
MINE = {"notes.txt": "mine", "fields/mine.vtu": "mine"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def save(folder, files):
    with Run(folder, "summary.json").replacing() as scratch:
        put(scratch, files)


def held(folder):
    paths = [*folder.glob("[!.]*"), *folder.glob("fields/*")]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths if path.is_file()}


def before_each_change(monkeypatch, act):
    for method, unwatched in (("replace", Path.replace), ("unlink", Path.unlink)):

        def watched(path, *arguments, original=unwatched, **options):
            act()
            return original(path, *arguments, **options)

        monkeypatch.setattr(Path, method, watched)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_save_that_fails_at_any_step_leaves_one_run_whole(tmp_path, monkeypatch, failure):
    outcomes = []
    for stop in count():
        save(folder := tmp_path / str(stop), OLD)
        put(folder, MINE)

        def fail_once(steps=count(), stop=stop):  # noqa: B008
            if next(steps) == stop:
                raise failure

        with monkeypatch.context() as patch:
            before_each_change(patch, fail_once)
            try:
                save(folder, NEW)
                break
            except (KeyboardInterrupt, cht.InputError):
                outcomes.append(held(folder))
        save(folder, NEW)
        assert held(folder) == NEW | MINE
        assert [path.name for path in folder.iterdir() if path.is_dir()] == ["fields"]
    assert all(outcome in (OLD | MINE, NEW | MINE) for outcome in outcomes)
    assert outcomes.count(OLD | MINE) >= len(OLD) + len(NEW)


def test_a_process_that_is_killed_at_any_step_leaves_no_mix_and_the_next_run_tidies_up(tmp_path, monkeypatch):
    save(folder := tmp_path / "out", OLD)
    put(folder, MINE)
    snapshots = []
    with monkeypatch.context() as patch:
        before_each_change(patch, lambda: snapshots.append(shutil.copytree(folder, tmp_path / str(len(snapshots)))))
        save(folder, NEW)
    assert len(snapshots) > len(OLD) + len(NEW)
    for left in snapshots:
        found = held(left)
        assert not {"old", "new"} <= set(found.values())
        assert found in (OLD | MINE, NEW | MINE) if "summary.json" in found else held(left / "earlier-run") == OLD
        save(left, NEW)
        assert held(left) == NEW | MINE
        assert not (left / "earlier-run").exists()


def test_runs_that_save_at_once_take_turns(tmp_path):
    pytest.importorskip("fcntl")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda files: save(tmp_path, files), [OLD, NEW] * 10))
    assert held(tmp_path) in (OLD, NEW)


def test_a_file_of_the_users_whose_name_is_needed_is_kept(tmp_path):
    for text in ("first", "second"):
        save(tmp_path, OLD)
        put(tmp_path, {"added.csv": text})
        save(tmp_path, NEW)
    assert held(tmp_path) == NEW
    assert [held(tmp_path / name) for name in ("kept", "kept-2")] == [{"added.csv": "first"}, {"added.csv": "second"}]


def test_a_forged_record_or_a_link_reaches_nothing_outside(tmp_path):
    put(
        tmp_path,
        {"precious": "mine", "out/.summary.json.files": f'["../precious", "{(tmp_path / "precious").as_posix()}"]'},
    )
    (tmp_path / "out" / "solid.vtu").symlink_to(tmp_path / "precious")
    save(tmp_path / "out", NEW)
    assert (tmp_path / "precious").read_text() == "mine"


def test_a_result_does_not_replace_what_its_case_reads(plate, write, tmp_path):
    table = write("x,temperature\n0,300\n40,400\n", "boundary-b.csv")
    result = plate('boundaries.b={on = "plate", temperature = {of = "x", table = "boundary-b.csv"}}', "mesh.size=2")
    with pytest.raises(cht.InputError, match="the case reads"):
        result.save(tmp_path, plots=False)
    assert table.read_text().startswith("x,temperature")
    assert {path.name for path in tmp_path.iterdir()} == {"case.toml", "boundary-b.csv"}
