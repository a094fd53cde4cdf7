import numpy as np
import pytest
from exact import order
from exact.coolants import SCHEME_ORDERS, scheme_error

from cht.fluid import Condition, Duct, solve_duct
from cht.fluid.schemes import SCHEMES
from cht.properties import Fluid


@pytest.mark.parametrize(("scheme", "regime", "expected"), SCHEME_ORDERS)
def test_each_scheme_has_its_order(scheme, regime, expected):
    errors = [scheme_error(scheme, regime, level) for level in (1, 2, 3)]
    assert order(errors) == pytest.approx(expected, abs=0.15)
    assert errors[-1] < (0.01 if expected == 2 else 0.3)


def test_every_scheme_has_an_order_to_meet():
    assert {scheme for scheme, _, _ in SCHEME_ORDERS} == set(SCHEMES)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_only_the_unbounded_schemes_overshoot_a_hot_patch(scheme):
    """Rows so thin that the patch heats them through, and columns with a Péclet number of 1,000 and more."""
    patch = Condition(temperature=lambda x: np.where((x > 0.4) & (x < 0.6), 400, 300))
    duct = Duct(
        fluid=Fluid(1, 1, 1e-5, 1),
        start=(0, 0),
        end=(1, 0),
        width=1e-3,
        flow="plug",
        mean_velocity=1,
        inlet_temperature=300,
        cells=(60, 8),
        scheme=scheme,
        walls={"left": patch, "right": patch},
    )
    solved = solve_duct(duct)
    lengths = np.diff(solved.grid.along)[(solved.grid.along[1:] > 0.3) & (solved.grid.along[1:] < 0.7)]
    assert lengths.min() / 1e-5 > 1000
    overshoot = max(solved.temperature.max() - 400, 300 - solved.temperature.min())
    assert overshoot < 1e-6 if scheme in ("bounded", "upwind", "hybrid", "power-law") else overshoot > 1
    assert solved.heat == pytest.approx(solved.enthalpy_rise, abs=1e-8)
