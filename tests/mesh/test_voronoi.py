import numpy as np
import pytest
from exact import ROOT

from cht import InputError
from cht.geometry import rectangle
from cht.mesh import lloyd

SQUARE = rectangle((0, 0), (1, 1))
THIRDS = [(i / 3, j / 3) for i in range(4) for j in range(4) if {i, j} & {0, 3}]


@pytest.mark.parametrize(("steps", "column"), [(3, 2), (19, 4)])
def test_the_vertex_mean_reproduces_the_published_table(steps, column):
    table = np.loadtxt(ROOT / "tests" / "data" / "lloyd-square.csv", delimiter=",", skiprows=1)
    relaxed = lloyd(table[:, :2], SQUARE, fixed=THIRDS, move_to="vertex-mean", iterations=steps)
    np.testing.assert_allclose(relaxed.points, table[:, column : column + 2], atol=1e-8, rtol=0)


def test_four_points_settle_in_the_middles_of_the_quarters():
    relaxed = lloyd([(0.1, 0.2), (0.6, 0.1), (0.3, 0.9), (0.8, 0.7)], SQUARE, iterations=500, tolerance=1e-9)
    np.testing.assert_allclose(relaxed.points, [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)], atol=1e-7)
    assert len(relaxed.movement) < 500


def test_two_points_settle_where_a_linear_density_puts_them():
    # With density x, the cells meet at m, where m² + m = 1, and the first centroid is at 2 m / 3.
    meet = (5**0.5 - 1) / 2
    relaxed = lloyd([(0.2, 0.05), (0.6, 0.05)], rectangle((0, 0), (1, 0.1)), density=lambda x, y: x)
    np.testing.assert_allclose(relaxed.points[:, 0], [2 * meet / 3, 4 * meet / 3], atol=1e-8)


def test_one_point_goes_to_the_centroid():
    np.testing.assert_allclose(lloyd([(0.1, 0.2)], SQUARE).points, [(0.5, 0.5)])


@pytest.mark.parametrize(("points", "message"), [([(0.5, 0.5), (2, 0)], "outside"), ([(0.5, 0.5)] * 2, "twice")])
def test_refuses_points_that_have_no_cell(points, message):
    with pytest.raises(InputError, match=message):
        lloyd(points, SQUARE)
