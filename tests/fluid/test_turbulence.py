import numpy as np
import pytest
from exact.coolants import against_correlations, turbulent
from scipy.integrate import cumulative_trapezoid

from cht.fluid import Duct, solve_duct
from cht.fluid.turbulence import eddy_conductivity, eddy_viscosity
from cht.properties import Fluid


@pytest.mark.parametrize("shape", ["pipe", "plates"])
@pytest.mark.parametrize("prandtl", [0.7, 6])
@pytest.mark.parametrize("reynolds", [2e4, 1.4e5, 1e6])
def test_agrees_with_gnielinski_and_petukhov(shape, reynolds, prandtl):
    nusselt, friction = against_correlations(shape, reynolds, prandtl)
    assert nusselt == pytest.approx(1, abs=0.15)
    assert friction == pytest.approx(1, abs=0.10)


@pytest.mark.parametrize(("reynolds", "prandtl"), [(2e4, 0.7), (1e6, 6), (5e4, 150)])
def test_the_default_grid_solves_its_model_as_lyons_integral_does(reynolds, prandtl):
    solved = turbulent("plates", reynolds, prandtl)
    friction = solved.pressure_drop / 50
    friction_reynolds = reynolds / 4 * np.sqrt(friction / 8)
    y = np.append(0, np.geomspace(1e-8, 1, 20_000))
    eddy = eddy_viscosity(y, friction_reynolds)
    velocity = friction_reynolds * cumulative_trapezoid((1 - y) / (1 + eddy), y, initial=0)
    mean = np.trapezoid(velocity, y)
    passed_on = 1 - cumulative_trapezoid(velocity, y, initial=0) / mean
    assert 8 / mean**2 == pytest.approx(friction, rel=2e-3)
    lyon = 4 / np.trapezoid(passed_on**2 / (1 + eddy_conductivity(eddy * prandtl)), y)
    assert solved.nusselt_downstream == pytest.approx(lyon, rel=3e-3)
    assert 0 < solved.flow.y_plus < 1


def test_auto_is_laminar_then_turbulent_and_has_no_jump_between():
    def friction(reynolds, flow="auto"):
        return turbulent("pipe", reynolds, 0.7, flow=flow, cells=(4, 40)).pressure_drop / 50

    assert friction(2290) == pytest.approx(64 / 2290)
    assert friction(2301) == pytest.approx(friction(2299), rel=5e-3)
    assert friction(2999) == pytest.approx(friction(3001), rel=5e-3)
    assert friction(3001) == pytest.approx(friction(3001, "turbulent"))
    assert friction(5e4, "laminar") == pytest.approx(64 / 5e4)


@pytest.mark.parametrize(("viscosity", "least", "most"), [(1.0, 1.5, 1.5), (1e-5, 1.08, 1.18)])
def test_max_velocity_is_the_peak_of_the_profile(viscosity, least, most):
    duct = Duct(
        fluid=Fluid(1, 1, viscosity, viscosity),
        start=(0, 0),
        end=(1, 0),
        width=1,
        max_velocity=3,
        inlet_temperature=300,
    )
    solved = solve_duct(duct)
    assert solved.velocity[..., 0].max() == pytest.approx(3, rel=1e-3)
    assert least - 1e-9 <= 3 / solved.mass_flow <= most + 1e-9
