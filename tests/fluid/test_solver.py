import numpy as np
import pytest
from exact import NUSSELT, developed_nusselt, fluid_error, order
from scipy.special import gamma

from cht.fluid import Condition, Convection, Duct, solve_duct
from cht.fluid.solver import DuctSolver
from cht.properties import Fluid

WATER = Fluid(1000, 4000, 0.6, 1e-3)


def duct(**changes):
    given = {
        "fluid": WATER,
        "start": (0, 0),
        "end": (0.1, 0),
        "width": 1e-3,
        "mean_velocity": 0.1,
        "inlet_temperature": 300,
    }
    return Duct(**given | changes)


@pytest.mark.parametrize("inlet", ["inflow", "fixed"])
def test_is_second_order_where_diffusion_matters(inlet):
    errors = [fluid_error(level, inlet=inlet) for level in range(1, 4)]
    assert order(errors) == pytest.approx(2, abs=0.15)
    assert errors[-1] < 0.02


def test_is_second_order_where_convection_rules():
    errors = [fluid_error(level, conductivity=0.02, m=6.0) for level in range(1, 4)]
    assert order(errors) == pytest.approx(2, abs=0.15)
    assert errors[-1] < 0.05


@pytest.mark.parametrize("name", NUSSELT)
def test_developed_nusselt_numbers(name):
    (flow, walls), expected = NUSSELT[name]
    assert developed_nusselt(flow, **walls) == pytest.approx(expected, rel=1.5e-3)


def test_a_thin_layer_follows_leveque():
    oil = Fluid(900, 2000, 0.13, 0.1)
    solution = solve_duct(duct(fluid=oil, width=0.02, mean_velocity=5, walls={"left": Condition(temperature=400)}))
    slope, diffusivity = 6 * 5 / 0.02, 0.13 / 1.8e6
    heat = 1.5 * 0.13 * 100 / gamma(4 / 3) * (slope / (9 * diffusivity)) ** (1 / 3) * 0.1 ** (2 / 3)
    assert solution.heat == pytest.approx(heat, rel=3e-3)


@pytest.mark.parametrize("seed", range(12))
def test_stays_between_its_boundary_temperatures_and_conserves_heat(seed):
    random = np.random.default_rng(seed)
    stripes = random.uniform(100, 600)
    walls = {
        "left": Condition(temperature=lambda x: np.where(np.sin(stripes * x) > 0, 400, 300)),
        "right": Condition(convection=Convection(10 ** random.uniform(1, 5), 350)),
    }
    solution = solve_duct(
        duct(
            mean_velocity=10 ** random.uniform(-4, 2),
            inlet_temperature=lambda y: np.where(y > 1e-4, 400, 300),
            flow=random.choice(["laminar", "plug"]),
            inlet=random.choice(["inflow", "fixed"]),
            cells=(int(random.integers(4, 80)), int(random.integers(3, 30))),
            walls=walls,
        )
    )
    assert 300 - 1e-6 < solution.temperature.min() < solution.temperature.max() < 400 + 1e-6
    gross = sum(np.abs(heat).sum() for heat in solution.face_heat.values())
    assert solution.heat + solution.inlet_heat == pytest.approx(solution.enthalpy_rise, abs=1e-7 * gross)


def test_left_is_left_at_any_angle():
    solution = solve_duct(duct(start=(1, 1), end=(0.94, 0.92), walls={"left": Condition(flux=1e4)}))
    left = np.array([[0.97 + 4e-4, 0.96 - 3e-4]])
    assert solution.temperature_at(*solution.duct.to_duct(left)) > solution.outlet_temperature
    assert solution.outlet_temperature == pytest.approx(300 + 1e4 * 0.1 / (0.1 * 4000))
    np.testing.assert_allclose(solution.heat_flux[60, -1], [-8e3, 6e3], rtol=0.01)


def test_a_fixed_inlet_leaks_heat_and_an_inflow_does_not():
    slow = {"mean_velocity": 1e-4, "walls": {"left": Condition(flux=100)}}
    assert solve_duct(duct(**slow)).inlet_heat == pytest.approx(0, abs=1e-8)
    assert solve_duct(duct(inlet="fixed", **slow)).inlet_heat < -0.1


def test_a_wall_flux_may_depend_on_the_wall_temperature():
    as_flux = solve_duct(duct(walls={"left": Condition(flux=lambda T: 900 * (380 - T))}))
    as_convection = solve_duct(duct(walls={"left": Condition(convection=Convection(900, 380))}))
    np.testing.assert_allclose(as_flux.temperature, as_convection.temperature, atol=1e-5)


def test_a_steep_wall_law_is_met_on_every_face():
    def radiated(T):
        return 5.67e-8 * (1500**4 - T**4)

    air = duct(
        fluid=Fluid(1, 1000, 0.03, 2e-5), mean_velocity=5, cells=(40, 16), walls={"left": Condition(flux=radiated)}
    )
    solution = solve_duct(air)
    assert 1400 < solution.wall("left").temperature.max() < 1500
    assert radiated(solution.wall("left").temperature) @ np.diff(solution.grid.along) == pytest.approx(
        solution.enthalpy_rise, rel=1e-6
    )


def test_pressure_drop_is_poiseuilles():
    assert solve_duct(duct()).pressure_drop == pytest.approx(12 * 1e-3 * 0.1 * 0.1 / 1e-6)


def test_the_grid_has_the_cells_asked_for_and_a_line_where_each_wall_ends():
    spans = {"left": np.array([[0.0123, 0.05]]), "right": np.array([[0.03, 0.04], [0.06, 0.1]])}
    grid = DuctSolver(duct(cells=(23, 7)), spans).grid
    assert grid.cells == (23, 7)
    assert {0.0123, 0.05, 0.03, 0.04, 0.06} <= set(grid.along.round(12))


@pytest.mark.parametrize(
    "changes", [{"fluid": "water"}, {"walls": Condition(flux=1)}, {"walls": {"left": {"flux": 1}}}]
)
def test_an_argument_of_the_wrong_kind_is_named(changes):
    with pytest.raises(TypeError, match=next(iter(changes))):
        duct(**changes)
