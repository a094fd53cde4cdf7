"""Sweeps on a real Dask cluster, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster
from exact import slab_hot_spot

import cht
from cht.studies import cluster

H = "parameters.h"


@pytest.fixture
def dask(tmp_path_factory):
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path_factory.mktemp("dask"),
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, silence_logs=50, **local) as made,
        Client(made, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_workers_that_have_none_of_the_files_finish_a_sweep_though_one_is_killed(slab, tmp_path, dask):
    (data := tmp_path / "data").mkdir()
    (data / "flux.csv").write_text("y,flux\n0,1000\n10,1000\n")
    (data / "outline.csv").write_text("x,y\n0,0\n40,0\n40,10\n0,10\n")
    case = slab(
        ("boundaries.hot.flux", {"of": "y", "table": str(data / "flux.csv")}),
        ("regions.plate", {"material": "steel", "polygon": "data/outline.csv", "edges": ["a", "right", "a", "left"]}),
        "mesh.size=0.4",
    )
    values, first_workers = list(range(100, 4100, 100)), dask.run(os.getpid)

    def meddle(done, total):
        if done == 0:
            shutil.rmtree(data)
            (tmp_path / "case.toml").unlink()
        if done == 3:
            busiest = max(dask.processing().items(), key=lambda worker: len(worker[1]))
            assert busiest[1]
            os.kill(first_workers[busiest[0]], getattr(signal, "SIGKILL", signal.SIGTERM))

    sweep = cht.sweep(case, {H: values}, folder=tmp_path / "out", scheduler=dask.scheduler.address, progress=meddle)
    assert [row.get("temperature.max") for row in sweep] == pytest.approx(
        [slab_hot_spot(h=h, flux=1000) for h in values]
    )
    assert len(first_workers.keys() - dask.nthreads().keys()) == 1

    # Rows from the cluster serve at home, and its client serves in place of its address.
    data.mkdir()
    (data / "flux.csv").write_text("y,flux\n0,1000\n10,1000\n")
    (data / "outline.csv").write_text("x,y\n0,0\n40,0\n40,10\n0,10\n")
    assert cht.sweep(case, {H: values}, folder=tmp_path / "out", jobs=1).resumed == 40
    assert [row["status"][:9] for row in cht.sweep(case, {H: [-1, 7]}, scheduler=dask)] == ["bad input", "ok"]


@pytest.mark.slow
def test_the_command_runs_on_a_cluster_and_says_when_that_is_lost(slab, tmp_path, dask):
    line = [sys.executable, "-m", "cht", "sweep", "case.toml", "--set", "mesh.size=0.5", "--no-plots"]
    line += ["--vary", f"{H}=100:900:100", "--scheduler", dask.scheduler.address]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert "10 of 100 points" in process.stdout.readline()
        dask.cluster.close()
        complaint = process.communicate(timeout=90)[1]
    assert process.returncode == 2
    assert "the cluster was lost" in complaint
    assert "Give the same command to resume" in complaint
    assert "Traceback" not in complaint


def test_a_scheduler_that_is_not_there_is_one_message(slab, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(cht.InputError, match="--scheduler: no Dask scheduler answers"):
            cht.sweep(slab(), {H: [1]}, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_message_names_the_extra(slab, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cht.InputError, match=r"\[cluster\]"):
        cht.sweep(slab(), {H: [1]}, scheduler="unused")
