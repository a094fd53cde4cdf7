import numpy as np
import pytest
from exact import ROOT, solids as exact
from exact.solids import STEEL, bar, run

from cht.geometry import Coating, FinnedCylinder, circle, cut_section, polygon, profile, read_points, rectangle
from cht.mesh import generate

CERAMIC = {"steel": STEEL, "ceramic": {"conductivity": 1, "density": 5000, "specific_heat": 500}}


def coat(on, thickness):
    return {"material": "ceramic", "coating": {"on": on, "thickness": thickness}}


def test_the_meshed_coating_approaches_the_thin_one():
    thin = exact.coated_plate(1, meshed=False)
    gaps = np.array([np.abs(exact.coated_plate(thickness, meshed=True) - thin) for thickness in (0.8, 0.4, 0.2, 0.02)])
    assert (gaps[1:3] < 0.5 * gaps[:2]).all()
    assert (gaps[-1] < [0.1, 0.1, 1e-4 * thin[2]]).all()


@pytest.mark.parametrize("thickness", [0.02, 0.3, 2])
def test_coatings_inside_and_outside_a_tube_follow_the_logarithm(thickness, generator):
    radii = np.array([5 - thickness, 5, 10, 10 + thickness, 10 + 2 * thickness])
    places = {f"r{k}": list(radius * np.array([np.cos(k + 1), np.sin(k + 1)])) for k, radius in enumerate(radii)}
    summary = run(
        materials=CERAMIC,
        regions={
            "top": coat("bond", thickness),
            "bond": coat("tube", thickness) | {"material": "steel"},
            "tube": {"material": "steel", "circle": {"center": [0, 0], "radius": 10}},
            "lining": coat("bore", thickness),
        },
        holes={"bore": {"circle": {"center": [0, 0], "radius": 5}}},
        boundaries={"in": {"on": "lining", "temperature": 300}, "out": {"on": "top", "temperature": 1300}},
        probes=places,
        mesh={"generator": generator},
    ).summary
    drops = np.cumsum([0, *(np.diff(np.log(radii)) / [1, 20, 20, 1])])
    assert summary["boundaries"]["out"]["heat_in"] == pytest.approx(2 * np.pi * 1000 / drops[-1], rel=5e-4)
    assert list(summary["probes"].values()) == pytest.approx(300 + 1000 * drops / drops[-1], abs=0.5)


def test_a_coating_on_one_side_has_insulated_ends():
    summary = run(
        materials=CERAMIC,
        regions={"bar": bar(20, 4, rotate=30), "coat": coat("bar.top", 0.1)},
        contacts={"bond": {"between": ["coat", "bar"], "resistance": 1e-4}},
        boundaries={"gas": {"on": "coat", "flux": 1e5}, "back": {"on": "bar.bottom", "temperature": 300}},
    ).summary
    assert summary["boundaries"]["gas"]["area"] == pytest.approx(0.02)
    assert summary["boundaries"]["gas"]["min"] == pytest.approx(340, abs=1e-6)
    assert summary["insulated_length"] == pytest.approx(2 * 0.0041)


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
def test_a_shock_gets_the_rows_that_it_needs(geometry):
    summary = run(
        geometry=geometry,
        materials=CERAMIC,
        regions={"bar": bar(10, 10, initial_temperature=300), "coat": coat("bar.top", 0.3)},
        boundaries={"flame": {"on": "coat", "flux": 5e6}},
        time={"end": 0.005, "outputs": []},
    ).summary
    rise = 2 * 5e6 * np.sqrt(0.005 / (np.pi * 2.5e6))
    assert [summary["boundaries"]["flame"][key] - 300 for key in ("min", "max")] == pytest.approx(
        [rise] * 2, rel=1.5e-3
    )


def largest_angle(mesh):
    a, b, c = np.sort(mesh.lengths(mesh.half_edges).reshape(-1, 3)).T
    return np.degrees(np.arccos((a**2 + b**2 - c**2) / (2 * a * b))).max()


def test_a_tenth_of_a_millimetre_does_not_flood_a_blade():
    blade = {"blade": profile(read_points(ROOT / "meshes" / "vane" / "vane.dat"))}
    bare, coated = (
        generate(cut_section(blade, coatings=given)).mesh for given in ({}, {"coat": Coating("blade", 0.1)})
    )
    assert len(coated.points) < 1.4 * len(bare.points)
    assert largest_angle(coated) < 120


FINS = FinnedCylinder(bore=20, wall=4, length=20, fins=2, fin_height=8, fin_thickness=2).shape


@pytest.mark.parametrize(
    ("shape", "on", "axisymmetric", "area"),
    [
        (rectangle((0, 0), (10, 5)), "a", False, 30 * 0.2 + np.pi * 0.04),
        (rectangle((0, 0), (10, 5)), ["a.top", "a.left"], False, 15 * 0.2 + np.pi * 0.01),
        (rectangle((0, 0), (10, 5)), "a", True, 25 * 0.2 + np.pi * 0.02),
        (circle((3, 1), 4), "a", False, np.pi * (4.2**2 - 16)),
        (FINS, "a.fins", True, 52 * 0.2 + 4 * (np.pi / 4 - 1) * 0.04),
        (polygon([(0, 0), (4, 0), (0, 3)], ["", "slope", ""]), "a.slope", True, 5 * 0.2 + 0.04 * 0.75 / 2),
    ],
)
def test_a_coating_is_round_at_outward_corners_and_stops_at_the_axis(shape, on, axisymmetric, area):
    section = cut_section({"a": shape}, coatings={"coat": Coating(on, 0.2)}, axisymmetric=axisymmetric)
    assert section.area - shape.polygon.area == pytest.approx(area, rel=2e-4)
    mesh = generate(section).mesh
    assert mesh.areas[mesh.region == mesh.region_names.index("coat")].sum() == pytest.approx(area, rel=2e-3)
