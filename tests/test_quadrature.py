import numpy as np
import pytest

from cht.quadrature import quadrature
from cht.values import Samples, as_field

EDGE = np.array([[[0.0, 0.0], [1.0, 0.0]]])
TRIANGLE = np.array([[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]])


@pytest.mark.parametrize(
    ("cell", "function", "integral", "tolerance"),
    [
        (EDGE, lambda x: x**3, 1 / 4, 1e-14),
        (EDGE, lambda x: 1.0 * (x < 0.3137), 0.3137, 1e-4),
        (EDGE, lambda x: x**-0.5, 2, 3e-3),
        (TRIANGLE, lambda x, y: x * y + x**2, 1 / 24 + 1 / 12, 1e-14),
        (TRIANGLE, lambda x, y: 1.0 * (x**2 + y**2 < 0.25), np.pi / 16, 2e-3),
    ],
)
def test_integrates_smooth_and_rough_data(cell, function, integral, tolerance):
    field = as_field(function, "f")
    rule = quadrature(cell, [field])
    assert rule.weights @ field(Samples.uniform(rule.points, 0)) == pytest.approx(integral, abs=tolerance)


def test_a_triangle_sweeps_a_cone():
    assert quadrature(TRIANGLE, axisymmetric=True).weights.sum() == pytest.approx(np.pi / 3)
