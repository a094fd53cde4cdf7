import importlib
import tracemalloc

import pytest
from exact.meshes import grid, msh22

import cht

TRANSIENT = [
    "materials.steel.density=8000",
    "materials.steel.specific_heat=500",
    "regions.plate.initial_temperature=300",
]
FINS = "{bore = 1, wall = 1, fins = 1e9, fin_height = 1, fin_thickness = 1e-12}"


@pytest.mark.parametrize(
    ("overrides", "key", "variable"),
    [
        (["mesh.size=1e-9"], "mesh.size", "CHT_MAX_NODES"),
        (["regions.plate.mesh_size=1e-3"], "regions.plate.mesh_size", "CHT_MAX_NODES"),
        (["regions.plate.rectangle=[[0, 10], [4e3, 10.001]]", ("channels", None), ("mesh", None)], "regions", "NODES"),
        (
            [f'regions.b={{material = "steel", finned_cylinder = {FINS}}}'],
            "regions.b.finned_cylinder.fins",
            "CHT_MAX_NODES",
        ),
        (["channels.duct.cells=[1e5, 1e5]"], "channels.duct.cells", "CHT_MAX_CELLS"),
        (["channels.duct.cells=[2000, 2000]", "channels.duct.flow=developing"], "channels.duct.cells", "CHT_MAX_CELLS"),
        ([*TRANSIENT, "time={end = 1, step = 1e-12}"], "time.step", "CHT_MAX_STEPS"),
    ],
)
def test_a_hopeless_case_is_refused_before_memory_is_taken(cooled, overrides, key, variable):
    importlib.import_module("cht.output.result")
    tracemalloc.start()
    try:
        with pytest.raises(cht.InputError, match=f"and the limit is .*{variable}") as caught:
            cooled(*overrides)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("variable", "low", "high", "overrides"),
    [
        ("CHT_MAX_NODES", "300", "1e5", []),
        ("CHT_MAX_CELLS", "639", "640", []),
        ("CHT_MAX_STEPS", "3", "4", [*TRANSIENT, "time={end = 1, step = 0.25}"]),
        ("CHT_MAX_STEPS", "3", "1000", [*TRANSIENT, "time.end=1e-3", ("channels", None)]),
        ("CHT_MAX_FILE_MB", "0.001", "0.1", []),
        (
            "CHT_MAX_NODES",
            "450",
            "inf",
            [("regions.plate.rectangle", None), 'mesh={file = "a.msh"}', ("channels", None)],
        ),
    ],
)
def test_the_environment_sets_each_limit(cooled, write, monkeypatch, variable, low, high, overrides):
    points, quads = grid(40, 10)
    write(msh22(points, {0: quads}), "a.msh")
    monkeypatch.setenv(variable, low)
    with pytest.raises(cht.InputError, match=f"raise {variable}"):
        cooled(*overrides)
    monkeypatch.setenv(variable, high)
    assert cooled(*overrides).summary["heat_balance"] < 1e-3


def test_a_limit_must_be_a_number(cooled, monkeypatch):
    monkeypatch.setenv("CHT_MAX_NODES", "lots")
    with pytest.raises(cht.InputError, match="CHT_MAX_NODES: 'lots' is no limit"):
        cooled()
