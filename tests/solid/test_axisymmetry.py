import numpy as np
import pytest
from exact import solids as exact
from exact.solids import bar, convection, run


def test_a_hollow_cylinder_follows_the_logarithm():
    (heat, exact_heat), (middle, exact_middle) = exact.hollow_cylinder()
    assert heat == pytest.approx(exact_heat, rel=3e-4)
    assert middle == pytest.approx(exact_middle, abs=0.02)


def test_a_rod_with_a_source_follows_the_parabola_and_its_axis_takes_no_condition():
    summary = run(
        geometry="axisymmetric",
        regions={"rod": bar(10, 5, source=8e7)},
        boundaries={"skin": {"on": "rod", "temperature": 300}, "ends": {"on": ["rod.top", "rod.bottom"], "flux": 0}},
    ).summary
    assert summary["temperature"]["max"] == pytest.approx(400, abs=0.05)
    assert summary["temperature"]["mean"] == pytest.approx(350, abs=0.03)
    assert summary["boundaries"]["skin"]["area"] == pytest.approx(2 * np.pi * 0.01 * 0.005)
    assert summary["boundaries"]["skin"]["heat_in"] == pytest.approx(-8e7 * np.pi * 0.01**2 * 0.005)
    assert summary["insulated_length"] == 0


def test_a_quenched_sphere_follows_its_series():
    for computed, series in exact.quenched_sphere():
        assert computed == pytest.approx(series, abs=0.4)


def test_resistances_in_series_round_a_ring_each_have_their_own_radius():
    summary = run(
        geometry="axisymmetric",
        materials={"steel": {"conductivity": 20}, "wound": {"conductivity": [5, 400]}},
        regions={
            "liner": {"material": "steel", "rectangle": [[10, 0], [14, 3]]},
            "jacket": {"material": "wound", "rectangle": [[14, 0], [20, 3]]},
        },
        contacts={"fit": {"between": ["jacket", "liner"], "resistance": 3e-4}},
        boundaries={
            "gas": convection("liner.left", 900, 1000, resistance=2e-4),
            "air": {"on": "jacket.right", "temperature": 300, "resistance": 1e-4},
        },
    ).summary
    steps = [(1 / 900 + 2e-4) / 0.01, np.log(1.4) / 20, 3e-4 / 0.014, np.log(20 / 14) / 5, 1e-4 / 0.02]
    per_radian = 700 / sum(steps)
    assert summary["boundaries"]["gas"]["heat_in"] == pytest.approx(2 * np.pi * 0.003 * per_radian, rel=1e-4)
    assert summary["boundaries"]["gas"]["surface_max"] == pytest.approx(1000 - per_radian / 9, abs=0.02)
    assert summary["contacts"]["fit"]["heat"] == pytest.approx(-2 * np.pi * 0.003 * per_radian, rel=1e-4)
    assert summary["contacts"]["fit"]["max_jump"] == pytest.approx(per_radian * steps[2], abs=0.02)
    assert summary["insulated_length"] == pytest.approx(0.02)
