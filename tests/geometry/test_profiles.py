import numpy as np
import pytest
import shapely
from exact import naca, naca_area

from cht.errors import InputError
from cht.geometry import cut_section, profile
from cht.mesh import generate
from cht.mesh.quality import least_sines


def corners(shape):
    found = []
    for before, curve in zip(np.roll(shape.curves, 1), shape.curves, strict=True):
        if before.tangent(np.array([before.length]))[0] @ curve.tangent(np.zeros(1))[0] < 0.99:
            found.append(curve.polyline[0])
    return np.reshape(found, (-1, 2))


@pytest.mark.parametrize("direction", [1, -1])
def test_points_on_a_circle_give_the_circle(direction):
    angle = np.linspace(0, 2 * np.pi, 25)[::direction]
    shape = profile(np.column_stack([np.cos(angle), np.sin(angle)]))
    assert shape.perimeter == pytest.approx(2 * np.pi, rel=2e-5)
    assert shape.polygon.exterior.is_ccw
    np.testing.assert_allclose(shape.curves[0].curvature(np.linspace(0, 6, 50)), 1, rtol=0.01)


@pytest.mark.parametrize(
    ("thickness", "per_side", "spacing"), [(0.12, 15, "cosine"), (0.06, 15, "cosine"), (0.12, 21, "even")]
)
@pytest.mark.parametrize(("last", "count"), [(-0.1015, 2), (-0.1036, 1)])
def test_a_coarse_nose_stays_round_and_the_trailing_edge_keeps_its_corners(thickness, per_side, spacing, last, count):
    shape = profile(naca(thickness, per_side, last, spacing))
    np.testing.assert_allclose(corners(shape)[:, 0], np.ones(count))
    assert shape.polygon.area == pytest.approx(naca_area(thickness, last), rel=3e-3)


def test_a_lens_keeps_both_its_tips():
    angle = np.linspace(-np.pi / 4, np.pi / 4, 8)
    arc = np.column_stack([np.sin(angle), np.cos(angle) - np.cos(np.pi / 4)])
    assert len(corners(profile(np.concatenate([arc, -arc[1:]])))) == 2


def test_a_square_keeps_its_corners():
    assert profile([(0, 0), (1, 0), (1, 1), (0, 1)]).polygon.area == pytest.approx(1)


def test_a_figure_of_eight_is_refused():
    t = np.linspace(0.1, 2 * np.pi, 40)
    with pytest.raises(InputError, match="crosses"):
        profile(np.column_stack([np.sin(t), np.sin(2 * t)]))


@pytest.mark.parametrize("thickness", [0.06, 0.12, 0.24])
def test_thirty_points_keep_within_a_thousandth_of_the_chord(thickness):
    true, drawn = shapely.LinearRing(naca(thickness, 4000)), profile(naca(thickness, 15))
    assert shapely.distance(true, shapely.points(shapely.get_coordinates(drawn.polygon))).max() < 1e-3


def test_a_flat_side_that_has_only_its_ends_stays_flat():
    angle = np.linspace(-np.pi / 2, np.pi / 2, 13)
    end = np.column_stack([5 + np.cos(angle), np.sin(angle)])
    shape = profile(np.concatenate([end, -end]))
    assert shape.polygon.bounds == pytest.approx((-6, -1, 6, 1), abs=1e-3)
    assert shape.area == pytest.approx(20 + np.pi, rel=2e-4)


@pytest.mark.parametrize(("count", "decimals"), [(31, 9), (61, 4), (201, 4)])
def test_a_cusp_survives_few_points_and_rounding(count, decimals):
    """Joukowski's map of a circle through 1 has the area pi a² (1 - 1 / (a² - |centre|²)²)."""
    centre = -0.08 + 0.08j
    z = centre + (1 - centre) * np.exp(2j * np.pi * np.linspace(0, 1, count))
    points, a = (z + 1 / z) / 4, abs(1 - centre)
    shape = profile(np.column_stack([points.real, points.imag]).round(decimals))
    assert 16 * shape.area == pytest.approx(np.pi * a**2 * (1 - 1 / (a**2 - abs(centre) ** 2) ** 2), rel=2e-3)
    assert generate(cut_section({"blade": shape})).mesh.areas.sum() == pytest.approx(shape.area, rel=1e-3)


def test_a_sharp_trailing_edge_has_no_flood_of_slivers(generator):
    mesh = generate(cut_section({"blade": profile(naca(0.09, 61, last=-0.1036))}), generator=generator).mesh
    assert len(mesh.points) < 6000
    assert np.count_nonzero(least_sines(mesh.corners) < np.sin(np.radians(20))) <= 4
