import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from cht.cubics import Cubics


@pytest.mark.parametrize(("count", "periodic"), [(2, False), (3, False), (40, False), (3, True), (4, True), (40, True)])
def test_a_spline_and_its_derivatives_are_scipys(count, periodic):
    random = np.random.default_rng(count)
    knots, values = np.cumsum(random.uniform(0.01, 1, count)), random.normal(size=(count, 2))
    values[-1] = values[0 if periodic else -1]
    theirs = CubicSpline(knots, values, bc_type="periodic" if periodic else "natural")
    at = np.append(knots, random.uniform(knots[0], knots[-1], 50))
    for order in range(3):
        np.testing.assert_allclose(Cubics.spline(knots, values, periodic)(at, order), theirs(at, order), atol=1e-9)


def test_values_and_slopes_give_back_a_cubic():
    knots, at = np.array([0.0, 0.3, 2.0]), np.linspace(-0.1, 2.1, 23)
    cubics = Cubics.hermite(knots, (knots**3 - knots)[:, None], (3 * knots**2 - 1)[:, None])
    np.testing.assert_allclose(cubics(at)[:, 0], at**3 - at, atol=1e-13)
