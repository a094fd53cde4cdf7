import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

from cht.geometry import circle, cut_section, rectangle
from cht.mesh import Mesh, generate, lloyd, relax
from cht.mesh.flips import make_delaunay
from cht.mesh.mesh import twins
from cht.mesh.relax import to_centroids
from cht.mesh.voronoi import voronoi_cells


def random_square(seed, inner=200, per_side=14):
    t = np.arange(per_side) / per_side
    rim = np.concatenate(
        [np.column_stack(pair) for pair in ((t, 0 * t), (0 * t + 1, t), (1 - t, 0 * t + 1), (0 * t, 1 - t))]
    )
    points = np.concatenate([rim, np.random.default_rng(seed).uniform(0.04, 0.96, (inner, 2))])
    triangles = Delaunay(points).simplices.astype(int)
    return Mesh(points, triangles, np.zeros(len(triangles), dtype=int), ("square",)), len(rim)


def as_set(triangles):
    return set(map(tuple, np.sort(triangles)))


@pytest.mark.parametrize("seed", range(4))
def test_a_random_mesh_is_mended_and_nothing_is_lost(seed):
    mesh, rim = random_square(seed)
    relaxed = relax(mesh, iterations=60)
    after = relaxed.mesh
    assert relaxed.history[0].mean_quality < 0.75
    assert relaxed.history[-1].mean_quality > 0.94
    assert np.diff([state.min_angle for state in relaxed.history]).min() > -1e-9
    np.testing.assert_array_equal(after.points[:rim], mesh.points[:rim])
    assert len(np.unique(after.triangles)) == len(mesh.points)
    assert after.areas.min() > 0
    assert after.areas.sum() == pytest.approx(1)
    assert as_set(after.triangles) == as_set(Delaunay(after.points).simplices)


def test_centroids_are_those_of_the_true_voronoi_cells():
    mesh, rim = random_square(0)
    moves = to_centroids(mesh.points, mesh.triangles, mesh.twins, np.ones(len(mesh.points)))
    centroids = shapely.get_coordinates(shapely.centroid(voronoi_cells(mesh.points, shapely.box(0, 0, 1, 1))))
    np.testing.assert_allclose((mesh.points + moves)[rim:], centroids[rim:], atol=1e-12)


def test_the_size_field_shifts_centroids_as_its_density_does_on_true_cells():
    # The slope is gentle because the sum is exact only for a linear density.
    mesh, rim = random_square(1)
    mesh = relax(mesh, iterations=30).mesh
    moves = [
        to_centroids(mesh.points, mesh.triangles, mesh.twins, 1 + slope * mesh.points[:, 0])[rim:]
        for slope in (0, 0.01)
    ]
    stepped = [
        lloyd(mesh.points[rim:], rectangle((0, 0), (1, 1)), fixed=mesh.points[:rim], density=density, iterations=1)
        for density in (None, lambda x, y: (1 + 0.01 * x) ** -4)
    ]
    shift = stepped[1].points - stepped[0].points
    assert np.linalg.norm(moves[1] - moves[0] - shift) < 1e-3 * np.linalg.norm(shift)


def test_nodes_gather_where_the_size_is_small():
    mesh, _ = random_square(1)
    even, graded = (relax(mesh, size, 100).mesh for size in (None, lambda points: 0.3 + np.hypot(*(points - 0.5).T)))

    def near_centre(points):
        return np.count_nonzero(np.hypot(*(points - 0.5).T) < 0.2)

    assert near_centre(graded.points) > 1.4 * near_centre(even.points)


def test_flips_find_the_delaunay_triangulation_from_far_away():
    points = np.random.default_rng(3).random((300, 2))
    triangles = Delaunay(points * (1, 8)).simplices.astype(int)
    partner = twins(triangles)
    make_delaunay(points, triangles, partner)
    assert as_set(triangles) == as_set(Delaunay(points).simplices)
    np.testing.assert_array_equal(partner, twins(triangles))


def test_joints_stay_where_they_are():
    section = cut_section({"plate": rectangle((0, 0), (1, 1)), "pin": circle((0.5, 0.5), 0.2)})
    before, after = (generate(section, 0.05, lloyd=steps).mesh for steps in (0, 30))
    assert not np.allclose(before.points, after.points)
    np.testing.assert_allclose(np.hypot(*(after.points[after.joints.ravel()] - 0.5).T), 0.2, rtol=1e-12)
    assert after.areas[after.region == 1].sum() == pytest.approx(before.areas[before.region == 1].sum(), rel=1e-12)
