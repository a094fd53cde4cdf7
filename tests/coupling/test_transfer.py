import numpy as np
import pytest

from cht.coupling import transfer
from cht.errors import InputError
from cht.mesh import Mesh


def wall(seed, turn=0.7):
    """A fan of triangles on a slanted wall of 7 uneven edges, and 23 uneven faces along it."""
    random = np.random.default_rng(seed)
    along = np.array([np.cos(turn), np.sin(turn)])
    nodes, lines = (np.cumsum([0, *random.uniform(0.2, 1, count)]) for count in (7, 23))
    points = np.outer(nodes / nodes[-1], along) + np.array([1, 0])
    mesh = Mesh(np.vstack([points, (1, 2)]), np.array([(k, k + 1, 8) for k in range(7)]), np.zeros(7, int), ("fan",))
    ends = np.outer(lines / lines[-1], along) + points[0]
    return mesh, np.stack([ends[:-1], ends[1:]], axis=1), random


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("axisymmetric", [False, True])
def test_seven_edges_against_twenty_three_faces_conserve_heat(seed, axisymmetric):
    mesh, faces, random = wall(seed)
    heat = random.normal(size=23)
    loads = transfer(mesh, faces, axisymmetric=axisymmetric) @ heat
    assert loads.sum() == pytest.approx(heat.sum(), abs=1e-13)
    assert loads[8] == 0


def test_a_linear_temperature_arrives_exactly_and_heat_keeps_its_place():
    mesh, faces, random = wall(5)
    matrix, heat = transfer(mesh, faces), random.random(23)
    np.testing.assert_allclose(matrix.T @ (mesh.points @ (3, -2)), faces.mean(axis=1) @ (3, -2))
    np.testing.assert_allclose((matrix @ heat) @ mesh.points, heat @ faces.mean(axis=1))


def test_a_ring_weights_by_radius():
    mesh, faces, _ = wall(6, turn=0)
    inner, outer = faces[..., 0].T
    mean_radius = 2 * (outer**3 - inner**3) / (3 * (outer**2 - inner**2))
    np.testing.assert_allclose(transfer(mesh, faces, axisymmetric=True).T @ mesh.points[:, 0], mean_radius)


def test_a_face_off_the_solid_is_refused():
    mesh, faces, _ = wall(7)
    with pytest.raises(InputError, match="does not lie on"):
        transfer(mesh, faces + np.array([0.01, -0.01]))
