import gc
import json
import tracemalloc
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from conftest import run_command
from exact.solids import STEEL, bar
from matplotlib.image import imread
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import cht


def case(source=4e7, size=1, **time):
    """A ring that warms evenly, by 10 K in each second."""
    return cht.Case(
        geometry="axisymmetric",
        units={"length": "mm"},
        materials={"steel": STEEL},
        regions={"ring": bar(4, 2, move=[3, 0], source=source, initial_temperature=300)},
        mesh={"size": size},
        probes={"a, b": [5, 1]},
        measurements={"log": {"table": [[5, 1, 0, 300], [5, 1, 1, 311]]}},
        time={"end": 4} | time,
    )


def frames(folder):
    sets = ElementTree.parse(folder / "result.pvd").iter("DataSet")
    read = {(float(part.get("timestep")), part.get("name")): meshio.read(folder / part.get("file")) for part in sets}
    return {time: mesh.point_data["temperature"].mean() for (time, name), mesh in read.items() if name == "solid"}


def test_each_output_time_is_written_with_the_history_and_its_figure(tmp_path):
    result = cht.solve(case(outputs=[2.5, 0, 0.1]))
    result.save(tmp_path)
    assert frames(tmp_path) == pytest.approx({0: 300, 0.1: 301, 2.5: 325, 4: 340})
    header, *rows = (tmp_path / "history.csv").read_text().splitlines()
    assert header == 'time,max,mean,min,"probes.a, b"'
    table, history = np.loadtxt(rows, delimiter=","), json.loads((tmp_path / "summary.json").read_text())["history"]
    assert table[:, 0] == pytest.approx(history["time"])
    assert table[:, 4] == pytest.approx(history["probes"]["a, b"])
    assert table[:, 1:] == pytest.approx(np.tile(300 + 10 * table[:, :1], 4))
    assert all(imread(tmp_path / name).std() > 0.05 for name in ("history.png", "measurements-log.png"))


def test_the_revolved_body_has_the_volume_and_the_skin_of_the_ring(tmp_path):
    cht.solve(case(outputs=[])).save(tmp_path, plots=False)

    def sizes(name, kind):
        reader, measure = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
        reader.SetFileName(str(tmp_path / name))
        measure.SetInputConnection(reader.GetOutputPort())
        measure.Update()
        return vtk_to_numpy(measure.GetOutput().GetCellData().GetArray(kind))

    assert abs(sizes("revolved.vtu", "Volume").sum()) == pytest.approx(np.pi * (49 - 9) * 2e-9, rel=0.01)
    assert sizes("cutaway.vtu", "Area").sum() == pytest.approx((np.pi * (40 + 20) + 8) * 1e-6, rel=0.01)


def test_an_interrupted_run_keeps_what_it_wrote_and_the_run_before(tmp_path):
    def interrupt(time, _):
        if time >= 2:
            raise KeyboardInterrupt

    (tmp_path / "notes.txt").write_text("mine")

    def stop_short(place):
        with pytest.raises(KeyboardInterrupt):
            cht.solve(case(step=1), folder=tmp_path, progress=interrupt)
        assert frames(place) == pytest.approx({0: 300, 1: 310, 2: 320})
        assert len((place / "history.csv").read_text().splitlines()) == 4
        assert not (place / "summary.json").exists()

    stop_short(tmp_path)
    cht.solve(case(source=0, step=1), folder=tmp_path).save(tmp_path, plots=False)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for _ in range(2):
        stop_short(tmp_path / "unfinished-run")
        assert {path: path.read_bytes() for path in before} == before
        assert frames(tmp_path) == pytest.approx(dict.fromkeys(range(5), 300))

    result = cht.solve(case(outputs=[]), folder=tmp_path)
    for _ in range(2):
        result.save(tmp_path, plots=False)
    assert frames(tmp_path) == pytest.approx({4: 340})
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == ["fields"]
    assert len(list((tmp_path / "fields").iterdir())) == 2
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_refused_step_leaves_an_earlier_result_where_it_is(tmp_path):
    cht.solve(case(step=1), folder=tmp_path).save(tmp_path, plots=False)
    with pytest.raises(cht.InputError, match="stability"):
        cht.solve(case(step=1, scheme="explicit"), folder=tmp_path)
    assert (tmp_path / "summary.json").exists()


def test_fields_that_another_run_has_replaced_are_not_saved_as_this_ones(tmp_path):
    first = cht.solve(case(step=1), folder=tmp_path / "a")
    cht.solve(case(source=0, step=1), folder=tmp_path / "a")
    with pytest.raises(cht.InputError, match="replaced"):
        first.save(tmp_path / "b", plots=False)


def test_memory_does_not_grow_with_the_fields_written():
    used = {}

    def note(time, _):
        if time in (2, 4):
            gc.collect()
            used[time] = tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        nodes = cht.solve(case(size=0.06, step=0.25), progress=note).summary["mesh"]["nodes"]
    finally:
        tracemalloc.stop()
    assert used[4] - used[2] < 8 * nodes


def test_the_command_shows_progress_and_lists_materials(write, tmp_path, monkeypatch):
    def command(*arguments):
        return run_command(*arguments, cwd=tmp_path)

    write('regions.a = { material = "copper", rectangle = [[0, 0], [1, 1]], initial_temperature = 300 }\ntime.end = 2')
    assert "[#####     ] t = 1 of 2 s" in command("run", "case.toml", "--no-plots", "--set", "mesh.size=0.5").stdout
    assert "inconel-718" in command("materials").stdout
    assert "401 at 300 K" in command("materials", "copper").stdout
    assert command("materials", "coper").returncode == 2

    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    on_a_terminal = command("run", "case.toml", "--no-plots", "--set", "mesh.size=0.5").stdout
    assert "0:00:0" in on_a_terminal
    assert "[#" not in on_a_terminal
