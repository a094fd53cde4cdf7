import numpy as np
import pytest
from exact import PAIRS, coupled_errors, coupled_vane, order

import cht.fluid.solver
import cht.multigrid
from cht.coupling import Settings, couple, exchange
from cht.errors import ConvergenceError, InputError
from cht.fluid import Duct
from cht.geometry import cut_section, rectangle
from cht.mesh import generate
from cht.properties import Fluid, Material
from cht.solid import Boundary, Conduction, Convection, solve_conduction

WATER = Fluid(1000, 4000, 0.6, 1e-3)
PLATE = rectangle((0, 0), (0.04, 0.01))


def duct(y, forward=True):
    start, end = [(0, y), (0.04, y)][:: 1 if forward else -1]
    return Duct(
        fluid=WATER, start=start, end=end, width=1e-3, mean_velocity=0.02, inlet_temperature=300, cells=(23, 10)
    )


def plate(ducts, boundaries, conductivity=20, sources=None):
    mesh = generate(cut_section({"plate": PLATE}, channels={name: d.shape for name, d in ducts.items()}), 1e-3).mesh
    return Conduction(mesh, {"plate": Material(conductivity)}, boundaries, sources or {})


def test_the_coupled_whole_is_second_order():
    solid, fluid = zip(*(coupled_errors(level) for level in range(1, 4)), strict=True)
    assert order(solid) == pytest.approx(2, abs=0.2)
    assert order(fluid) == pytest.approx(2, abs=0.2)
    assert max(solid[-1], fluid[-1]) < 0.02


@pytest.mark.parametrize(("pair", "most"), list(zip(PAIRS, [8, 10, 14, 20, 37, 60], strict=True)))
def test_the_default_settings_converge_for_every_pair(pair, most):
    solved = coupled_vane(pair)
    assert solved.exchange.iterations <= most
    assert solved.exchange.residuals[-1] <= 1e-4
    assert sum(solved.solid.boundary_heat.values()) == pytest.approx(solved.ducts["slot"].enthalpy_rise, rel=1e-5)


@pytest.mark.parametrize("kind", ["robin", "flux"])
@pytest.mark.parametrize("relaxation", ["quasi-newton", "aitken", 0.5])
def test_every_method_reaches_the_same_answer(kind, relaxation):
    reference = coupled_vane("steel, air", tolerance=1e-7).solid.temperature
    solved = coupled_vane("steel, air", exchange=kind, relaxation=relaxation)
    np.testing.assert_allclose(solved.solid.temperature, reference, atol=3e-4, rtol=0)


def test_divergence_is_caught_early_with_a_remedy():
    with pytest.raises(ConvergenceError, match=r"diverged.*robin") as caught:
        coupled_vane("ceramic, water", exchange="flux", relaxation=1.0)
    assert len(caught.value.residuals) <= 5


def test_a_slowly_swelling_oscillation_is_divergence_too():
    with pytest.raises(ConvergenceError, match="diverged") as caught:
        coupled_vane("steel, air at 20 bar", exchange="flux", relaxation=1.0)
    assert len(caught.value.residuals) < 80


def test_running_out_of_iterations_is_no_answer():
    with pytest.raises(ConvergenceError, match="did not converge in 3"):
        coupled_vane("steel, water", max_iterations=3)


def test_divergence_is_not_blamed_on_a_property():
    ducts = {"a": duct(0.005)}
    problem = plate(ducts, {"hot": Boundary("plate", convection=Convection(50, 600))}, lambda T: T / 100)
    with pytest.raises(ConvergenceError, match="robin"):
        couple(problem, ducts, Settings("flux", 1.0))


def test_each_side_is_factorised_once(monkeypatch):
    calls = []
    for module, name in ((cht.multigrid, "cholesky"), (cht.fluid.solver, "lu")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, real=real, name=name, **k: calls.append(name) or real(*a, **k))
    assert coupled_vane("steel, water").exchange.iterations > 5
    assert sorted(calls) == ["cholesky", "lu"]


def test_each_wall_gives_the_coolant_what_its_own_strip_of_solid_takes_in():
    ducts = {"a": duct(0.004)}
    boundaries = {"top": Boundary("plate.top", flux=lambda x: 1e6 * x), "bottom": Boundary("plate.bottom", flux=3e3)}
    heat = couple(plate(ducts, boundaries), ducts, Settings(tolerance=1e-8)).ducts["a"].face_heat
    assert heat["left"].sum() == pytest.approx(800, rel=1e-8)
    assert heat["right"].sum() == pytest.approx(120, rel=1e-8)


def test_two_opposed_channels_share_a_source_equally():
    ducts = {"out": duct(0.003), "back": duct(0.007, forward=False)}
    solved = couple(plate(ducts, {}, lambda T: 5 + T / 20, {"plate": 1e7}), ducts)
    for channel in solved.ducts.values():
        assert channel.heat == pytest.approx(1e7 * 0.04 * 0.008 / 2, rel=1e-4)


def test_flux_exchange_is_refused_where_only_the_coolant_holds_the_solid():
    ducts = {"a": duct(0.005)}
    with pytest.raises(InputError, match=r"coupling\.exchange: .*'robin'"):
        couple(plate(ducts, {}, sources={"plate": 1e6}), ducts, Settings("flux"))


class Film:
    """A user's own coolant: a fixed coefficient on faces of its own, along the top of the plate."""

    def __init__(self, count, guess=1.0):
        ends = np.column_stack([np.linspace(0, 0.04, count + 1), np.full(count + 1, 0.01)])
        self.faces = np.stack([ends[:-1], ends[1:]], axis=1)
        self.h_area, self.guess = np.full(count, 900 * 0.04 / count), guess

    def initial_temperature(self):
        return np.full(len(self.faces), 300.0)

    def heat(self, wall_temperature):
        return self.h_area * (wall_temperature - 300)

    def conductance(self):
        return self.guess * self.h_area


def test_a_users_coolant_gives_what_the_same_boundary_would():
    hot = {"hot": Boundary("plate.left", temperature=500)}
    coupled = couple(plate({}, hot), {"film": Film(301)})
    direct = solve_conduction(plate({}, hot | {"top": Boundary("plate.top", convection=Convection(900, 300))}))
    np.testing.assert_allclose(coupled.solid.temperature, direct.temperature, atol=0.01)


class Lump:
    """A user's own solid: one conductance of 1 W/K from each face to 400 K."""

    def respond(self, conductance, start):
        matrix = np.eye(len(start)) + conductance.toarray()
        return lambda heat, old: np.linalg.solve(matrix, 400 - heat + conductance @ old)


def test_a_users_solid_takes_part_too():
    np.testing.assert_allclose(exchange(Lump(), [Film(4)]).temperature, (400 + 9 * 300) / 10)


def test_small_steps_alone_do_not_end_the_loop():
    # With a conductance far too large, each step is below the tolerance while the wall is still 10 K from the answer.
    with pytest.raises(ConvergenceError, match="out of balance") as caught:
        exchange(Lump(), [Film(4, guess=1e6)], Settings(relaxation=1.0))
    assert max(caught.value.residuals) < 1e-4


@pytest.mark.parametrize(
    ("member", "value", "error", "words"),
    [
        ("faces", np.zeros((4, 2)), TypeError, r"Film.faces has the shape \(4, 2\)"),
        ("heat", lambda _: None, TypeError, "Film.heat gave None"),
        ("heat", lambda wall: wall[1:], TypeError, "each of the 4 faces"),
        ("heat", lambda wall: wall * np.nan, InputError, "Film.heat: it gave nan"),
        ("conductance", lambda: np.zeros(4), InputError, "Film.conductance"),
    ],
)
def test_a_slip_in_a_users_coolant_is_named(member, value, error, words):
    film = Film(4)
    setattr(film, member, value)
    with pytest.raises(error, match=words):
        exchange(Lump(), [film])


def test_one_number_will_do_for_all_faces():
    film = Film(4)
    film.conductance, film.initial_temperature = lambda: 5, lambda: 300
    np.testing.assert_allclose(exchange(Lump(), [film]).temperature, 310)


def test_a_steep_conductivity_leaves_no_noise_for_a_tight_tolerance():
    ducts = {"water": duct(0.005)}
    problem = plate(ducts, {"hot": Boundary("plate.top", temperature=900)}, lambda T: 400 * np.exp((300 - T) / 150))
    assert couple(problem, ducts, Settings(tolerance=1e-9)).exchange.residuals[-1] <= 1e-9
