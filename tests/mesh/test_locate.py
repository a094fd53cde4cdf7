import numpy as np
import pytest

from cht.geometry import cut_section, rectangle
from cht.mesh import generate
from cht.mesh.locate import interpolation


@pytest.mark.parametrize("offset", [0, 20])
def test_a_linear_field_is_read_exactly_on_nodes_and_edges_however_far_from_the_origin(offset):
    mesh = generate(cut_section({"block": rectangle((offset, 0), (offset + 0.02, 0.01))}), 1e-3).mesh
    points = np.concatenate([mesh.points, mesh.points[mesh.half_edges].mean(axis=1), mesh.centres])
    matrix, distance = interpolation(mesh, points)
    np.testing.assert_allclose(matrix @ (mesh.points - (offset, 0)), points - (offset, 0), rtol=0, atol=1e-12)
    assert distance.max() < 1e-12


def test_a_point_outside_reads_the_nearest_surface():
    mesh = generate(cut_section({"block": rectangle((0, 0), (2, 1))}), 0.2).mesh
    matrix, distance = interpolation(mesh, np.array([[0.77, 1.01], [-30.0, 0.3]]))
    np.testing.assert_allclose(matrix @ mesh.points, [[0.77, 1], [0, 0.3]], atol=1e-12)
    np.testing.assert_allclose(distance, [0.01, 30])
