"""Seeded random sections with holes, at any size and place, against Shapely's areas and the heat that is put in."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import cht


def random_case(seed, generator="meshpy"):
    """A ragged outline with holes that may cross it and each other; the case, and the true solid and rims."""
    random = np.random.default_rng(seed)
    count = random.integers(4, 14)
    angle = (np.arange(count) + random.uniform(-0.4, 0.4, count)) * 2 * np.pi / count
    corners = random.uniform(0.55, 1.2, (count, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])
    size, turn = 10 ** random.uniform(-6, 1.7), random.uniform(0, 360)
    move = size * random.choice([0, 1, 1e3, 1e5]) * random.normal(size=2)
    placed = {"scale": size, "rotate": turn, "move": move}

    holes, cuts = {}, {}
    for k in range(random.integers(1, 6)):
        centre, radius = random.uniform(-0.35, 0.35, 2), 10 ** random.uniform(-1.7, -0.6)
        if random.random() < 0.5:
            shape, cut = {"circle": {"center": centre, "radius": radius}}, shapely.Point(centre).buffer(radius, 256)
        else:
            turns = random.uniform(0, 6) + np.arange(sides := random.integers(3, 6)) * 2 * np.pi / sides
            cut = shapely.Polygon(points := centre + radius * np.column_stack([np.cos(turns), np.sin(turns)]))
            shape = {"polygon": points}
        others = shapely.union_all(list(cuts.values()))
        if cut.intersection(shapely.Polygon(corners)).difference(others).area > 0.2 * cut.area and not any(
            other.difference(cut | others.difference(other)).area < 0.2 * other.area for other in cuts.values()
        ):
            holes[f"h{k}"], cuts[f"h{k}"] = shape | placed, cut
    solid = shapely.Polygon(corners).difference(shapely.union_all(list(cuts.values())))
    rims = {"body": shapely.LinearRing(corners), **{name: cut.exterior for name, cut in cuts.items()}}
    lengths = {name: size * rim.intersection(solid.buffer(1e-7)).length for name, rim in rims.items()}
    case = cht.Case(
        materials={"m": {"conductivity": 20}},
        regions={"body": {"material": "m", "polygon": corners, "source": 1e3 / size**2, **placed}},
        holes=holes,
        boundaries={
            name: {"on": name, "convection": {"h": random.uniform(10, 200) / size, "temperature": 300 + 20 * k}}
            for k, name in enumerate(name for name, length in lengths.items() if length > 0)
        },
        mesh={"size": size * random.uniform(0.03, 0.06), "generator": generator},
    )
    return case, affinity.scale(solid, size, size).area, lengths, 1e3 * solid.area


def check(seed, generator):
    case, area, lengths, heat = random_case(seed, generator)
    result = cht.solve(case)
    summary, mesh = result.summary, result.solid.mesh
    assert mesh.areas.min() > 0
    assert mesh.areas.sum() == pytest.approx(area, rel=4e-3, abs=0)
    for name, boundary in summary["boundaries"].items():
        assert boundary["area"] == pytest.approx(lengths[name], rel=0.01, abs=0)
    assert summary["insulated_length"] == 0
    given_out = -sum(boundary["heat_in"] for boundary in summary["boundaries"].values())
    assert given_out == pytest.approx(heat * mesh.areas.sum() / area, rel=1e-7)
    assert summary["heat_balance"] < 1e-8
    assert summary["temperature"]["min"] > 300


@pytest.mark.parametrize("seed", range(16))
def test_the_area_the_names_and_the_heat_are_kept(seed, generator):
    check(seed, generator)
