import numpy as np
import pytest
from exact import VANE, coupled_vane, order, solid_error
from scipy import sparse

from cht import multigrid
from cht.geometry import cut_section, rectangle
from cht.linalg import NotPositiveDefiniteError
from cht.mesh import generate
from cht.multigrid import DefiniteSolver, definite_solver
from cht.properties import Material
from cht.reuse import reusing
from cht.solid import Boundary, Conduction, Contact, Convection
from cht.solid.solver import SolidSolver
from cht.solid.system import discretise


@pytest.fixture
def iterating(monkeypatch):
    """Small problems get all the levels, the bands and the patience of large ones."""
    for name, value in {"FEWEST": 100, "_COARSEST": 100, "_BAND": 5000, "_PATIENCE": 20, "_FAR": 500}.items():
        monkeypatch.setattr(multigrid, name, value)


def poisson(side):
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(line, line))


def noise(matrix, seed=0):
    return np.random.default_rng(seed).normal(size=matrix.shape[0])


@pytest.mark.parametrize("side", [300, 600])
def test_a_large_matrix_takes_as_few_iterations_at_any_size(side):
    solver = DefiniteSolver(matrix := poisson(side))
    wanted = noise(matrix) + 100 * np.sin(np.linspace(0, 3, side**2))
    np.testing.assert_allclose(solver(matrix @ wanted), wanted, rtol=0, atol=1e-7)
    assert solver.is_iterative
    assert solver.iterations <= 20


def test_nodes_in_any_order_are_solved_as_quickly(iterating):
    places = np.random.default_rng(1).permutation(80**2)
    solver = DefiniteSolver(matrix := poisson(80)[places][:, places])
    wanted = noise(matrix)
    np.testing.assert_allclose(solver(matrix @ wanted, start=wanted + noise(matrix, 2)), wanted, rtol=0, atol=1e-8)
    assert solver.iterations <= 20


def test_a_rough_solve_gains_what_was_asked_in_fewer_iterations(iterating):
    solver = DefiniteSolver(matrix := poisson(80))
    wanted = 1000 + noise(matrix)
    error = np.abs(solver(matrix @ wanted, start=wanted + 1, reduction=1e-3) - wanted).max()
    assert error < 1e-3
    assert solver.iterations <= 7


def test_many_right_sides_lead_to_a_factorisation_even_across_the_runs_of_a_study(iterating, monkeypatch):
    monkeypatch.setattr(multigrid, "_PATIENCE", 0.5)
    kinds = []
    with reusing({}):
        for seed in range(4):
            solver = definite_solver(matrix := poisson(80))
            np.testing.assert_allclose(solver(matrix @ noise(matrix, seed)), noise(matrix, seed), rtol=0, atol=1e-8)
            kinds.append(solver.is_iterative)
    assert (kinds[0], kinds[-1]) == (True, False)


def test_no_load_gives_no_change_and_an_indefinite_matrix_is_refused(iterating):
    assert not DefiniteSolver(poisson(40))(np.zeros(1600)).any()
    with pytest.raises(NotPositiveDefiniteError):
        DefiniteSolver(matrix := poisson(40) - 0.05 * sparse.eye_array(1600, format="csr"))(noise(matrix))


@pytest.mark.parametrize(("k", "resistance", "h"), [(1e-3, 0, 10), (1e4, 0, 10), (1, 1e3, 10), ((1, 1e3), 0, 1e-4)])
def test_two_slabs_in_series_are_exact_however_unlike(iterating, k, resistance, h):
    mesh = generate(cut_section({"a": rectangle((0, 0), (1, 1)), "b": rectangle((1, 0), (2, 1))}), 0.03).mesh
    boundaries = {"hot": Boundary("a.left", flux=1), "cold": Boundary("b.right", convection=Convection(h, 300))}
    contacts = {"joint": Contact(("a", "b"), resistance)}
    solver = SolidSolver(
        discretise(Conduction(mesh, {"a": Material(k), "b": Material(1)}, boundaries, contacts=contacts))
    )
    assert solver.solve().max() - 300 == pytest.approx(1 / h + 1 + resistance + 1 / np.ravel(k)[0], rel=1e-6)
    assert solver.solution().boundary_heat["cold"] == pytest.approx(-1, rel=1e-6)
    assert solver._solve.is_iterative


def test_a_nonlinear_problem_keeps_its_second_order(iterating):
    assert order([solid_error(level) for level in (0, 1, 2)]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("pair", ["steel, air", "ceramic, water"])
def test_rough_solves_cost_the_coupling_neither_its_answer_nor_its_speed(request, pair):
    direct = coupled_vane(pair)
    request.getfixturevalue("iterating")
    iterated = coupled_vane(pair)
    np.testing.assert_allclose(iterated.solid.temperature, direct.solid.temperature, rtol=0, atol=2e-4)
    assert iterated.exchange.iterations <= direct.exchange.iterations + 2
    heat = iterated.solid.boundary_heat
    assert sum(heat.values()) == pytest.approx(iterated.exchange.heat.sum(), abs=1e-8 * heat["gas"])
    if pair == "steel, air":
        assert iterated.solid.temperature.max() == pytest.approx(VANE["temperature.max"], abs=0.2)
