import numpy as np
import pytest
from exact import solids as exact
from exact.solids import convection, run
from scipy import special

from cht.geometry import FinnedCylinder


@pytest.mark.parametrize("h", [30, 400])
def test_an_annular_fin_has_the_efficiency_of_the_bessel_solution(h):
    fin, efficiency, effectiveness = exact.annular_fin(h)
    assert fin["efficiency"] == pytest.approx(efficiency, rel=1e-3)
    assert fin["effectiveness"] == pytest.approx(effectiveness, rel=1e-3)


def planar(tip, air, **region):
    shape = {"bore": 60, "wall": 3, "fins": 3, "fin_height": 20, "fin_thickness": 1, "tip_thickness": tip}
    return run(
        materials={"alloy": {"conductivity": 200}},
        regions={"barrel": {"material": "alloy", "finned_cylinder": shape, **region}},
        boundaries={"gas": {"on": "barrel.bore", "temperature": 400}, "air": air},
    ).summary


@pytest.mark.parametrize("tip", [1, 0])
def test_longitudinal_fins_straight_and_triangular(tip):
    summary = planar(tip, convection("barrel.fins", 250, 300), rotate=20, move=[7, 3])
    m = np.sqrt(2 * 250 / (200 * 1e-3))
    efficiency = np.tanh(m * 0.0205) / (m * 0.0205) if tip else special.i1(m * 0.04) / (m * 0.02 * special.i0(m * 0.04))
    fins = summary["regions"]["barrel"]["fins"]
    assert [fin["efficiency"] for fin in fins] == pytest.approx([efficiency] * 3, rel=1e-3)
    assert summary["boundaries"]["gas"]["area"] == pytest.approx(np.pi * 0.06, rel=1e-4)


def test_each_fin_gives_the_flux_times_its_own_area_and_a_held_one_has_no_efficiency():
    fins = planar(1, {"on": "barrel.fins", "flux": "where(x > 0, -1000, -3000)"})["regions"]["barrel"]["fins"]
    assert [fin["heat"] for fin in fins] == pytest.approx([41, 123, 123], rel=5e-4)
    held = planar(1, {"on": "barrel.fins", "temperature": 300})["regions"]["barrel"]["fins"][0]
    assert held["efficiency"] is held["effectiveness"] is None


def test_a_coating_counts_as_part_of_its_fin():
    shape = {"bore": 32, "wall": 4, "length": 12, "fins": 2, "fin_height": 15, "fin_thickness": 2, "tip_thickness": 1}
    tables = {"geometry": "axisymmetric", "materials": {"alloy": {"conductivity": 200}, "paint": {"conductivity": 0.2}}}
    barrel = {"barrel": {"material": "alloy", "finned_cylinder": shape}}
    gas = {"gas": {"on": "barrel.bore", "temperature": 400}}
    paint = {"paint": {"material": "paint", "coating": {"on": "barrel.fins", "thickness": 0.02}}}
    thin = run(**tables, regions=barrel, boundaries=gas | {"air": convection("barrel.fins", 100, 300, resistance=1e-4)})
    meshed = run(**tables, regions=barrel | paint, boundaries=gas | {"air": convection("paint", 100, 300)})
    heats = [[fin["heat"] for fin in result.summary["regions"]["barrel"]["fins"]] for result in (thin, meshed)]
    assert heats[1] == pytest.approx(heats[0], rel=4e-3)


def test_the_shape_has_the_area_of_its_barrel_and_its_trapezia():
    sizes = {"bore": 40, "wall": 4, "fins": 5, "fin_height": 12, "fin_thickness": 4, "tip_thickness": 2}
    annular = FinnedCylinder(**sizes, length=50)
    assert annular.shape.polygon.area == pytest.approx(200 + 5 * 36)
    assert annular.shape.polygon.centroid.y == pytest.approx(25)
    assert annular.gap == 7
    planar = FinnedCylinder(**sizes).shape.polygon
    assert planar.area == pytest.approx(np.pi * (24**2 - 20**2) + 5 * 36, rel=1e-3)
    assert planar.bounds[2] == pytest.approx(36)
