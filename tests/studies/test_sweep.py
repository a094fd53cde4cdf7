import os
import subprocess
import sys
import time
from collections import Counter
from importlib import import_module

import pandas as pd
import pytest
from exact import slab_hot_spot

import cht
from cht.mesh import write_mesh
from cht.studies import job, processes
from cht.studies.results import flatten

H, LENGTH, K = "parameters.h", "parameters.length", "materials.steel.conductivity"
FLUX_FILE = 'boundaries.hot.flux={ of = "y", table = "flux.csv" }'


@pytest.fixture
def calls(monkeypatch):
    """Counts the dear steps."""
    counts = Counter()
    for module, name in (
        ("cht.case.preparing.shapes", "_cut"),
        ("cht.case.solving.run", "generate"),
        ("cht.linalg", "_cholesky"),
        ("cht.linalg", "_lu"),
        ("cht.fluid.duct_flow", "solve_flow"),
        ("cht.studies.runner", "run"),
    ):

        def counted(*arguments, name=name, original=getattr(import_module(module), name)):  # noqa: B008
            counts[name] += 1
            return original(*arguments)

        monkeypatch.setattr(f"{module}.{name}", counted)
    return counts


def test_the_product_comes_in_order_from_all_cores_and_is_ready_for_pandas(slab, tmp_path):
    sweep = cht.sweep(slab(), {H: "100:300:3", LENGTH: [20, 50], K: [10, 40]}, folder=tmp_path, jobs=2)
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert list(table)[:4] == [H, LENGTH, K, "status"]
    assert table[[H, LENGTH, K]].values.tolist() == [
        [h, x, k] for h in (100, 200, 300) for x in (20, 50) for k in (10, 40)
    ]
    assert list(table["temperature.max"]) == pytest.approx(list(slab_hot_spot(table[LENGTH], table[H], table[K])))
    assert list(pd.DataFrame(sweep)["temperature.max"]) == pytest.approx(list(table["temperature.max"]), rel=1e-14)


@pytest.mark.parametrize(
    "vary",
    [
        {"channels.duct.width": [1, 2], "channels.duct.mean_velocity": [0.05, 0.01]},
        {"boundaries.hot.convection.temperature": [600, 700], "boundaries.hot.convection.h": [500, 500.001]},
        {"mesh.size": [1, 2], "mesh.lloyd": [0, 3], "units.length": ["mm", "cm"]},
        {"regions.plate.rectangle.1.1": [10, 8], "regions.plate.mesh_size": [2, 3]},
    ],
)
def test_each_row_is_what_a_run_by_itself_gives(cooled_file, vary):
    sweep = cht.sweep(cooled_file, vary, jobs=1)
    for row in sweep:
        alone = flatten(cht.solve(cht.load(cooled_file, sweep.values_of(row))).summary)
        keys = "mesh.nodes", "mesh.min_angle", "temperature.max", "channels.duct.heat", "coupling.iterations"
        assert [row[key] for key in keys] == pytest.approx([alone[key] for key in keys], rel=1e-9)


def test_a_parameter_that_reaches_the_shape_through_another_is_not_missed(slab):
    sweep = cht.sweep(slab("parameters.half=1", "parameters.length=2 * half"), {"parameters.half": [10, 20]}, jobs=1)
    assert [row["temperature.max"] for row in sweep] == pytest.approx([slab_hot_spot(20), slab_hot_spot(40)])


def test_new_loads_need_no_new_mesh_flow_or_factorisation(cooled_file, calls):
    case = cht.load(cooled_file, ["channels.duct.flow=developing", "channels.duct.mean_velocity=0.04321"])
    cht.solve(case)
    assert calls["solve_flow"] == 1
    calls.clear()
    cht.sweep(case, {"boundaries.hot.convection.temperature": [600, 650, 777.7]}, jobs=1)
    # The section is cut once to check the case, and once from the copies of its files.
    assert calls == {"run": 3, "_cut": 2, "generate": 1, "_cholesky": 1, "_lu": 1}


def test_each_shape_is_meshed_once_whatever_the_order_of_the_keys(slab, calls):
    cht.sweep(slab(), {H: [100, 200, 300], LENGTH: [10, 20, 30, 40, 50]}, jobs=1)
    assert calls["generate"] == 5


def test_a_point_that_fails_is_a_row_with_its_reason(cooled_file, tmp_path):
    vary = {"channels.duct.width": [-1, 1], "coupling.max_iterations": [2, 50], "coupling.exchange": ["robin", "x"]}
    sweep = cht.sweep(cooled_file, vary, jobs=1)
    assert Counter(row["status"].partition(":")[0] for row in sweep) == {"bad input": 6, "not converged": 1, "ok": 1}
    assert sweep[0]["status"] == "bad input: channels.duct.width: the value is -1. Make it above zero."
    assert ["temperature.max" in row for row in sweep] == [row["status"] == "ok" for row in sweep]


def _die_at_200(values):
    if values[H] == 200:
        os._exit(1)
    return {"status": "ok", "warnings": "", "threads": os.environ["OPENBLAS_NUM_THREADS"]}


def test_a_process_that_dies_costs_one_point_and_each_has_one_thread(slab, monkeypatch):
    # A function of no importable module goes to the workers by value.
    monkeypatch.setattr(_die_at_200, "__module__", "__main__")
    monkeypatch.setattr(processes, "_solve", _die_at_200)
    sweep = cht.sweep(slab(), {H: [100, 200, 300, 400]}, jobs=2)
    assert [row.get("threads") for row in sweep] == ["1", None, "1", "1"]
    assert "its process died" in sweep[1]["status"]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({"mesh.sise": [1, 2]}, {}, "Did you mean 'size'"),
        ({"parameters.lenght": [1, 2]}, {}, "no parameters.lenght. Did you mean 'length'"),
        ({"materials.stel.conductivity": [1, 2]}, {}, "Did you mean 'steel'"),
        ({"boundaries.clod.convection.h": [1, 2]}, {}, "Did you mean 'cold'"),
        ({"parameters.spare": [1, 2]}, {}, "nothing in the case uses"),
        ({"temperature.max": [1, 2]}, {}, "unknown key"),
        ({H: [1]}, {"plot": ["temperature.mx"]}, "Did you mean 'temperature.max'"),
        ({H: [1]}, {"jobs": 0}, "--jobs"),
    ],
)
def test_a_slip_is_refused_before_any_solve_and_leaves_nothing(slab, tmp_path, no_solving, vary, options, words):
    with pytest.raises(cht.InputError, match=words):
        cht.sweep(slab("parameters.spare=1"), vary, folder=tmp_path / "out", **{"jobs": 1} | options)
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="there an orphan keeps its parent's number")
def test_a_worker_leaves_if_its_sweep_was_killed_before_it_had_started():
    code = "import time, cht.studies.processes as worker; worker._begin(None, '', parent=-1); time.sleep(20)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.slow
def test_a_killed_sweep_keeps_its_rows_and_resumes(slab, tmp_path, calls):
    case, table = slab("mesh.size=0.5"), tmp_path / "out" / "sweep.csv"
    line = ["sweep", "case.toml", "--set", "mesh.size=0.5", "--vary", f"{H}=100:10000:100", "--out", "out"]
    with subprocess.Popen(
        [sys.executable, "-m", "cht", *line], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        while process.poll() is None and not (table.is_file() and len(pd.read_csv(table)) >= 3):
            time.sleep(0.01)
        process.kill()
        # The workers share this pipe, so it ends only if they do.
        process.communicate(timeout=60)
    kept = len(pd.read_csv(table))
    with (table.parent / ".sweep.jsonl").open("a") as journal:
        journal.write('{"format": 1, "finger')

    sweep = cht.sweep(case, {H: "100:10000:100"}, folder=table.parent, jobs=1)
    assert 3 <= kept <= sweep.resumed == 100 - calls["run"] < 100
    assert list(pd.read_csv(table)["temperature.max"]) == pytest.approx(
        [slab_hot_spot(h=100 * k) for k in range(1, 101)]
    )
    assert cht.sweep(case, {H: "100:10000:100"}, folder=table.parent, jobs=1).resumed == 100


def test_a_changed_case_file_or_program_is_never_taken_for_the_old_one(slab, tmp_path, monkeypatch):
    def sweep(flux, *overrides, values=(100, 200)):
        (path := tmp_path / "flux.csv").write_text(f"y,flux\n0,{flux}\n10,{flux}\n")
        os.utime(path, (0, 0))
        done = cht.sweep(slab(FLUX_FILE, *overrides), {H: values}, folder=tmp_path / "out", jobs=1)
        assert len(pd.read_csv(tmp_path / "out" / "sweep.csv")) == len(values)
        return done.resumed, pytest.approx(done[0]["temperature.max"])

    assert sweep(1000) == (0, slab_hot_spot(h=100, flux=1000))
    assert sweep(2000) == (0, slab_hot_spot(h=100, flux=2000))
    assert sweep(2000, f"{K}=10") == (0, slab_hot_spot(h=100, flux=2000, k=10))
    assert sweep(1000, values=(200, 300, 100)) == (2, slab_hot_spot(h=200, flux=1000))
    monkeypatch.setattr(cht, "__file__", str(tmp_path / "__init__.py"))
    job.code_digest.cache_clear()
    try:
        assert sweep(1000)[0] == 0
    finally:
        job.code_digest.cache_clear()


def test_a_file_that_is_edited_meanwhile_changes_no_row(slab, tmp_path):
    (path := tmp_path / "flux.csv").write_text("y,flux\n0,1000\n10,1000\n")
    sweep = cht.sweep(slab(FLUX_FILE), {H: [100, 200]}, jobs=1, progress=lambda *_: path.write_text("spoilt"))
    assert [row["temperature.max"] for row in sweep] == pytest.approx(
        [slab_hot_spot(h=h, flux=1000) for h in (100, 200)]
    )


def test_file_names_can_be_varied_and_messages_name_the_users_own(slab, tmp_path):
    (tmp_path / "a.csv").write_text("y,flux\n0,1000\n10,1000\n")
    (tmp_path / "b.csv").write_text("y,flux\n0,1000\n10,oops\n20,3\n")
    sweep = cht.sweep(slab(FLUX_FILE), {"boundaries.hot.flux.table": ["a.csv", "b.csv", "c.csv"]}, jobs=1)
    assert sweep[0]["temperature.max"] == pytest.approx(slab_hot_spot(flux=1000))
    assert f"'{(tmp_path / 'b.csv').resolve().as_posix()}'" in sweep[1]["status"]
    assert "there is no file" in sweep[2]["status"]


def on_file(slab, name):
    return slab(("regions.plate.rectangle", None), ("mesh.size", None), f"mesh.file={name}", (LENGTH, None))


def test_the_numbers_that_an_xdmf_file_keeps_beside_it_count_as_part_of_it(slab, tmp_path):
    write_mesh(cht.solve(slab()).solid.mesh, tmp_path / "part.xdmf")
    case = on_file(slab, "part.xdmf")
    assert cht.sweep(case, {H: [500]}, folder=tmp_path / "out", jobs=1)[0]["temperature.max"] == pytest.approx(340)
    with import_module("h5py").File(tmp_path / "part.h5", "r+") as file:
        file["data0"][...] *= 2
    again = cht.sweep(case, {H: [500]}, folder=tmp_path / "out", jobs=1)
    assert again[0]["temperature.max"] == pytest.approx(slab_hot_spot(80))


def test_what_a_gmsh_script_includes_counts_as_part_of_it(slab, tmp_path, gmsh):
    (tmp_path / "part.geo").write_text(
        'Include "size.geo";\nSetFactory("OpenCASCADE");\n'
        'Rectangle(1) = {0, 0, 0, L, 10};\nPhysical Surface("plate") = {1};\n'
    )
    for length in (20, 30):
        (tmp_path / "size.geo").write_text(f"L = {length};\n")
        sweep = cht.sweep(on_file(slab, "part.geo"), {H: [500]}, folder=tmp_path / "out", jobs=1)
        assert sweep[0]["temperature.max"] == pytest.approx(slab_hot_spot(length))


def test_a_result_with_the_name_of_a_varied_key_has_a_column_of_its_own(slab, tmp_path):
    sweep = cht.sweep(slab("probes.p=[0, 0]"), {"probes.p": [[40, 1], [20, 1]]}, plot="probes.p", jobs=1)
    assert [(row["probes.p"][0], round(row["summary.probes.p"], 6)) for row in sweep] == [(40, 320), (20, 330)]
    sweep.save(tmp_path / "out")


@pytest.mark.skipif(sys.platform == "win32", reason="no lock")
def test_a_second_sweep_in_a_folder_is_refused_while_the_first_runs(slab, tmp_path):
    def another(*_):
        with pytest.raises(cht.InputError, match="another sweep is running"):
            cht.sweep(slab(), {H: [1]}, folder=tmp_path / "out", jobs=1)

    assert len(cht.sweep(slab(), {H: [2]}, folder=tmp_path / "out", jobs=1, progress=another).solved) == 1


def test_a_run_and_a_study_that_share_a_folder_lose_no_report(slab, tmp_path):
    run, sweep = cht.solve(slab()), cht.sweep(slab(), {H: [2]}, jobs=1)
    for saved in (run, sweep, run, sweep):
        saved.save(tmp_path / "out", plots=False)
    reports = [tmp_path / "out" / folder / "report.html" for folder in ("kept", "kept-2", "kept-3", ".")]
    assert ["<h1>Sweep" in path.read_text(encoding="utf-8") for path in reports] == [False, True, False, True]


def test_it_saves_a_figure_and_a_report_in_which_text_stays_text(slab, tmp_path, browse):
    titles = ["=1+1", "<img src=x>$\\bad$"]
    cht.sweep(slab(), {"title": titles, H: [100, -1, 300]}, folder=tmp_path / "out", jobs=1).save(tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {"sweep.csv", "sweep.png", "report.html"}
    assert set(pd.read_csv(tmp_path / "out" / "sweep.csv")["title"]) == {"'=1+1", titles[1]}
    page = browse(tmp_path / "out")
    assert len(page.find_elements("tag name", "img")) == 1
    for words in (titles[1], "4 ok, 2 bad input", f"greatest {slab_hot_spot(h=100):g} K"):
        assert words in page.find_element("tag name", "body").text
