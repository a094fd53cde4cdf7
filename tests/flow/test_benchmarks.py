"""The flow solver against exact solutions and published ones."""

import numpy as np
import pytest
from exact import flows as exact_flows, order

from cht.flow import amplification, solve_flow


@pytest.mark.parametrize("problem", [exact_flows.kovasznay, exact_flows.manufactured_ring])
def test_velocity_and_pressure_are_of_second_order_on_a_graded_grid(problem):
    for errors in np.transpose([problem(level) for level in (1, 2, 3)]):
        assert order(errors) == pytest.approx(2, abs=0.15)
        assert errors[-1] < 1e-3


@pytest.mark.parametrize("reynolds", exact_flows.GHIA)
def test_the_cavity_matches_ghia(reynolds):
    assert max(exact_flows.against_ghia(reynolds, 48)) < 0.02


def test_the_backward_step_matches_gartling():
    assert exact_flows.backward_step(48) == pytest.approx(tuple(exact_flows.GARTLING.values()), rel=0.03)


@pytest.mark.parametrize(("share", "is_stable"), [(0.9, True), (1.1, False)])
def test_a_sudden_expansion_loses_its_stability_where_it_is_known_to(share, is_stable):
    flow = solve_flow(exact_flows.sudden_expansion(share * exact_flows.LOPSIDED_FROM))
    assert flow.u == pytest.approx(flow.u[:, ::-1], abs=1e-5)
    assert (amplification(flow) < 10) == is_stable
