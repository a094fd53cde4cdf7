from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from exact import vane_section

from cht.arrays import dot, norm
from cht.errors import InputError
from cht.geometry import Coating, circle, cut_section, polygon, profile, rectangle
from cht.geometry.shapes import strip
from cht.mesh import generate, quality, size_field

SQUARE = rectangle((0, 0), (1, 1))


def test_the_vane_is_meshed_well_with_its_nodes_on_their_curves(generator):
    section = vane_section()
    made = generate(section, generator=generator)
    mesh = made.mesh
    assert made.history[-1].min_angle > 30
    assert made.history[-1].mean_quality > 0.97
    assert mesh.areas.sum() == pytest.approx(section.area, rel=2e-4)
    radii = np.hypot(*(mesh.points[mesh.boundaries["A"][:, 0]] - (0.0096, 0.0025)).T)
    np.testing.assert_allclose(radii, 0.0053, rtol=1e-12)
    on_blade = mesh.points[mesh.boundaries["blade"][:, 0]]
    assert np.min([curve.distance(on_blade) for curve in section.regions["blade"].curves], axis=0).max() < 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_random_sections_keep_their_area_and_names(seed, generator):
    random = np.random.default_rng(seed)
    angle = (np.arange(9) + random.uniform(-0.3, 0.3, 9)) * 2 * np.pi / 9
    points = random.uniform(0.8, 1.2, (9, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])
    outline = (profile if seed % 2 else polygon)(points)
    insert = rectangle((0, 0), (1.5, 0.3)).placed(rotate=random.uniform(0, 360))
    hole = circle(random.uniform(-0.2, 0.2, 2), random.uniform(0.05, 0.3))
    slot = strip((0, 0), 2 * points[0], 0.08)
    section = cut_section({"body": outline, "insert": insert}, {"hole": hole}, {"slot": slot})
    mesh = generate(section, 0.05, generator).mesh

    cuts = hole.polygon | slot.polygon
    for index, left in enumerate([outline.polygon - insert.polygon - cuts, insert.polygon - cuts]):
        assert mesh.areas[mesh.region == index].sum() == pytest.approx(left.area, rel=5e-3)
    named = np.concatenate([*mesh.boundaries.values(), *mesh.walls.values()])
    assert set(map(tuple, named)) <= set(map(tuple, mesh.surface))
    assert (
        shapely.distance(hole.polygon.exterior, shapely.points(mesh.points[mesh.boundaries["hole"][:, 0]])).max() < 1e-5
    )


def longest(mesh, edges):
    return mesh.lengths(edges).max()


def test_sizes_follow_curvature_thin_walls_and_channels():
    holes = {"pin": circle((0.2, 0.2), 0.01), "window": rectangle((0.5, 0.5), (0.99, 0.9))}
    mesh = generate(cut_section({"plate": SQUARE}, holes, {"duct": strip((0, 0.35), (1, 0.35), 0.024)})).mesh
    assert longest(mesh, mesh.boundaries["pin"]) < 0.01 * np.radians(5.5)
    assert longest(mesh, mesh.boundaries["window.right"]) < 0.01 / 3.5
    assert longest(mesh, mesh.walls["duct"]) < 0.024 / 3.5
    assert longest(mesh, mesh.boundaries["plate.bottom"]) > 0.015


def test_edges_match_a_field_that_is_fine_in_the_middle_only(generator):
    section = cut_section({"plate": SQUARE})
    field = size_field(section, 0.03).refined(np.array([[0.4, 0.5]]), np.array([0.001]))
    mesh = generate(section, field, generator).mesh
    ratio = mesh.lengths(mesh.half_edges) / field(mesh.points[mesh.half_edges].mean(axis=1))
    assert 0.5 < ratio.min() < ratio.max() < 1.7


def test_a_region_can_have_its_own_size():
    section = cut_section({"coarse": SQUARE, "fine": rectangle((1, 0), (1.5, 1))})
    mesh = generate(section, size_field(section, 0.05, {"fine": 0.02})).mesh
    lengths = mesh.lengths(mesh.half_edges).reshape(-1, 3)
    clear_of_the_joint = mesh.corners[..., 0].max(axis=1) < 0.7
    assert np.median(lengths[clear_of_the_joint]) == pytest.approx(0.05, rel=0.2)
    assert np.median(lengths[mesh.region == 1]) == pytest.approx(0.02, rel=0.1)


def test_a_hopeless_size_is_refused_from_an_estimate():
    with pytest.raises(InputError, match=r"mesh\.size: .* nodes"):
        generate(cut_section({"plate": SQUARE}), 1e-9)


def test_gmsh_works_off_the_main_thread(gmsh):
    with ThreadPoolExecutor(1) as pool:
        mesh = pool.submit(generate, cut_section({"plate": SQUARE}), 0.2, "gmsh").result().mesh
    assert mesh.areas.sum() == pytest.approx(1)


def test_a_gmsh_session_of_the_users_is_left_alone(gmsh):
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.option.setNumber("Mesh.Algorithm", 5)
        generate(cut_section({"plate": SQUARE}), 0.2, "gmsh")
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.Algorithm")) == ("theirs", 5)
    finally:
        gmsh.finalize()


def test_a_fine_vane_is_a_good_delaunay_mesh_on_its_curves():
    section = vane_section()
    field = size_field(section, 1.4e-4)
    mesh = generate(section, field).mesh
    assert field.halvings == 1
    assert quality(mesh).min_angle > 30
    assert quality(mesh).mean_quality > 0.98
    assert mesh.areas.sum() == pytest.approx(section.area, rel=2e-5)
    radii = np.hypot(*(mesh.points[mesh.boundaries["A"][:, 0]] - (0.0096, 0.0025)).T)
    np.testing.assert_allclose(radii, 0.0053, rtol=1e-12)
    ratio = mesh.lengths(mesh.half_edges) / field(mesh.points[mesh.half_edges].mean(axis=1))
    assert np.median(ratio) == pytest.approx(1, abs=0.05)
    assert 0.5 < ratio.min() < ratio.max() < 1.7

    ahead, behind = (mesh.corners[:, order] - mesh.corners[:, [2, 0, 1]] for order in ([0, 1, 2], [1, 2, 0]))
    facing = np.arccos(dot(ahead, behind) / norm(ahead) / norm(behind)).ravel()
    assert (facing + facing[mesh.twins])[mesh.twins >= 0].max() < np.pi + 1e-6


def test_a_fine_mesh_keeps_its_regions_their_sizes_and_its_coating():
    shapes = {"disc": circle((0, 0), 1).placed(), "core": circle((0, 0), 0.3).placed()}
    section = cut_section(shapes, coatings={"coat": Coating(["disc"], 0.002)})
    field = size_field(section, 0.01, {"core": 0.007})
    mesh = generate(section, field).mesh
    assert field.halvings == 1
    for name, area in (("core", 0.09), ("disc", 0.91), ("coat", 1.002**2 - 1)):
        assert mesh.areas[mesh.in_region(name)].sum() == pytest.approx(np.pi * area, rel=2e-4)
    lengths = mesh.lengths(mesh.half_edges).reshape(-1, 3)
    for name, size in (("core", 0.007), ("disc", 0.01)):
        assert np.median(lengths[mesh.in_region(name)]) == pytest.approx(size, rel=0.05)


def test_a_cusp_that_cannot_be_cut_finer_is_meshed_directly(monkeypatch):
    monkeypatch.setattr("cht.mesh.sizing._FEWEST_TO_HALVE", 2000)
    section = cut_section({"plate": SQUARE, "rod": circle((0.5, 0.2), 0.2).placed()})
    field = size_field(section, 0.0099)
    mesh = generate(section, field).mesh
    assert field.halvings == 1
    assert mesh.areas.min() > 0
    assert mesh.areas[mesh.in_region("rod")].sum() == pytest.approx(np.pi * 0.04, rel=1e-3)
