import numpy as np
import pytest

from cht.errors import InputError
from cht.geometry import profile


def naca(thickness, per_side, last=-0.1015, spacing="cosine"):
    """A symmetric four-digit section, from its trailing edge round the nose and back. last = -0.1036 closes it."""
    x = (1 - np.cos(np.linspace(0, np.pi, per_side))) / 2 if spacing == "cosine" else np.linspace(0, 1, per_side)
    y = 5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 + last * x**4)
    return np.concatenate([np.column_stack([x, y])[::-1], np.column_stack([x, -y])[1:]])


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
    area = 10 * thickness * (0.2969 / 1.5 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 + last / 5)
    assert shape.polygon.area == pytest.approx(area, rel=3e-3)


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
