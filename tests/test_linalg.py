import numpy as np
import pytest
from scipy import sparse

from cht.linalg import Anderson, NotPositiveDefiniteError, cholesky


def test_cholesky_agrees_with_a_dense_solve():
    random = np.random.default_rng(1)
    factor = random.normal(size=(30, 30)) * (random.random((30, 30)) < 0.1)
    matrix, right_side = factor @ factor.T + np.eye(30), random.normal(size=30)
    np.testing.assert_allclose(cholesky(sparse.csr_array(matrix))(right_side), np.linalg.solve(matrix, right_side))


def test_cholesky_refuses_an_indefinite_matrix():
    with pytest.raises(NotPositiveDefiniteError):
        cholesky(sparse.csr_array([[1.0, 2.0], [2.0, 1.0]]))


def test_anderson_solves_a_diverging_linear_map_in_one_more_step_than_its_size():
    random = np.random.default_rng(2)
    matrix, target = 3 * random.normal(size=(5, 5)), random.normal(size=5)
    mixer, x = Anderson(depth=10), np.zeros(5)
    for _ in range(6):
        x = mixer.step(x, target - matrix @ x)
    np.testing.assert_allclose(x, np.linalg.solve(matrix, target), rtol=1e-7)


def test_anderson_does_as_well_on_long_vectors():
    random = np.random.default_rng(3)
    rates, target = random.choice([0.5, 1.5, 3.0], 20_000), random.normal(size=20_000)
    for depth, steps in ((10, 4), (2, 40)):
        mixer, x = Anderson(depth), np.zeros(20_000)
        for _ in range(steps):
            x = mixer.step(x, target - rates * x)
        np.testing.assert_allclose(x, target / rates, atol=1e-8)
