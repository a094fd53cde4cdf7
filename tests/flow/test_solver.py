"""Edges, blocks, the two methods, and what the solver refuses."""

from dataclasses import replace

import numpy as np
import pytest
from exact.flows import cavity, stretched, sudden_expansion

from cht.arrays import midpoints
from cht.errors import ConvergenceError, InputError
from cht.flow import FlowProblem, FlowSettings, Inlet, Outlet, Symmetry, Wall, solve_flow

LINES = stretched(0, 1, 12)
OPEN = {"left": Outlet(), "right": Outlet()}


def square(**keys):
    return FlowProblem(**{"x": LINES, "y": LINES, "density": 2, "viscosity": 0.1} | keys)


def imbalance(along, across):
    return np.abs(np.diff(along, axis=0) + np.diff(across, axis=1)).max() / np.abs(along).sum(axis=1).max()


def scattered_blocks(seed, axis):
    """A strongly graded channel with a step, and islands that the flow must divide round."""
    random = np.random.default_rng(seed)
    blocked = np.zeros((40, 20), dtype=bool)
    blocked[:6, :5] = True
    for i in (10, 18, 26):
        j = random.integers(1, 14)
        blocked[i : i + random.integers(1, 4), j : j + random.integers(1, 5)] = True
    x, y = np.geomspace(1e-2, 4, 41), 0.5 + stretched(0, 1, 20)
    return square(x=x, y=y, left=Inlet(u=1), right=Outlet(), blocked=blocked, axis=axis)


@pytest.mark.parametrize("axis", [None, "x", "y"])
@pytest.mark.parametrize("method", ["newton", "simple"])
def test_mass_is_conserved_to_round_off_however_loose_the_tolerance(method, axis):
    problem = scattered_blocks(1, axis)
    flow = solve_flow(problem, FlowSettings(method, tolerance=1e-2))
    assert imbalance(*flow.flows) < 1e-14
    assert not (midpoints(np.abs(flow.flows[0])) * problem.blocked).any()


@pytest.mark.parametrize("problem", [cavity(100, 24), scattered_blocks(2, None), scattered_blocks(3, "x")])
@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_simple_and_newton_agree_to_their_tolerance(problem, tolerance):
    newton, simple = (solve_flow(problem, FlowSettings(method, tolerance)) for method in ("newton", "simple"))
    assert len(newton.residuals) < 40 < len(simple.residuals)
    for name in ("u", "v"):
        assert getattr(simple, name) == pytest.approx(getattr(newton, name), abs=tolerance * np.abs(newton.u).max())
    spread = np.nanmax(newton.pressure) - np.nanmin(newton.pressure)
    assert simple.pressure == pytest.approx(newton.pressure, abs=10 * tolerance * spread, nan_ok=True)


def test_swapping_x_and_y_swaps_u_and_v():
    problem = scattered_blocks(4, "x")
    edges = {"left": Wall(), "right": Wall(), "bottom": Inlet(v=1), "top": Outlet()}
    swapped = replace(problem, x=problem.y, y=problem.x, blocked=problem.blocked.T, axis="y", **edges)
    one, other = (solve_flow(each, FlowSettings(tolerance=1e-10)) for each in (problem, swapped))
    assert np.transpose(other.v) == pytest.approx(one.u, abs=1e-8)
    assert np.transpose(other.pressure) == pytest.approx(one.pressure, abs=1e-7, nan_ok=True)
    assert np.transpose(other.vorticity) == pytest.approx(-one.vorticity, abs=1e-5)


def test_a_sliding_wall_gives_couettes_flow():
    flow = solve_flow(square(top=Wall(speed=3), **OPEN))
    assert flow.velocity_at(0.4, [0.2, 0.9]) == pytest.approx(np.array([[0.6, 0], [2.7, 0]]), abs=1e-6)
    assert flow.vorticity == pytest.approx(-3, abs=1e-5)
    assert [flow.wall_shear(edge, 0.5) for edge in ("bottom", "top")] == pytest.approx([0.3, -0.3], abs=1e-6)
    assert flow.stream_function[:, -1] == pytest.approx(2 * 1.5)


def test_pressure_alone_drives_poiseuilles_flow_beside_a_mirror():
    flow = solve_flow(square(y=stretched(0, 1, 60), left=Outlet(pressure=0.5), right=Outlet(0.1), top=Symmetry()))
    assert flow.velocity_at(0.5, 1)[0] == pytest.approx(0.4 / (2 * 0.1), rel=1e-3)
    assert flow.pressure_at([0, 0.25, 1], 0.3) == pytest.approx([0.5, 0.4, 0.1], abs=1e-6)
    assert flow.wall_shear("bottom", 0.5) == pytest.approx(0.4, rel=1e-5)


def test_a_closed_box_under_gravity_stays_still():
    flow = solve_flow(square(force=(0, -20)))
    assert np.abs(flow.v).max() < 1e-12
    assert flow.pressure_at(0.5, [0, 1]) == pytest.approx([10, -10])


def test_flows_on_another_grid_conserve_mass_and_neither_enter_a_block_nor_slip():
    problem = sudden_expansion(20)
    flow, x = solve_flow(problem), np.union1d(np.linspace(-2, 30, 777), [0.0])
    y = np.union1d(np.linspace(-1.5, 1.5, 3001), problem.y[[12, 24]])
    stream = flow.stream_function_at(x, y)
    assert np.abs(stream[np.ix_(x <= 0, y <= problem.y[12])]).max() < 1e-14
    assert stream[:, -1] == pytest.approx(2 / 3, rel=1e-12)
    # With no slip, twice the distance from the wall passes four times the flow. With slip it would pass twice.
    assert stream[-1, 2] / stream[-1, 1] == pytest.approx(4, rel=0.01)


def test_a_bubble_that_reaches_the_outlet_has_no_reattachment():
    long = sudden_expansion(35)
    [(leaves, returns)] = solve_flow(long).bubbles("top")
    short = long.x < 0.6 * returns
    assert leaves == 0
    assert solve_flow(replace(long, x=long.x[short], blocked=long.blocked[short[1:]])).bubbles("top") == [(0, None)]


@pytest.mark.parametrize(
    "settings", [FlowSettings(max_iterations=2), FlowSettings("simple", max_iterations=300, relaxation=(1, 1))]
)
def test_a_flow_that_does_not_converge_raises_with_its_history(settings):
    with pytest.raises(ConvergenceError, match="did not converge") as caught:
        solve_flow(cavity(1000, 20), settings)
    assert 0 < len(caught.value.residuals) <= settings.max_iterations


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"left": Inlet(u=1)}, "reaches no outlet"),
        ({"left": Inlet(u=1), "right": Outlet(), "blocked": np.outer(np.arange(12) == 5, np.ones(12))}, "no outlet"),
        ({"x": LINES[::-1]}, "ascend"),
        ({"blocked": np.zeros((13, 13))}, r"\(12, 12\)"),
        ({"viscosity": lambda x, y: x - 0.5}, "viscosity"),
        ({"axis": "x"}, "bottom: this edge is the axis"),
        ({"axis": "y", "x": LINES - 0.5}, "across the axis"),
        ({"top": Wall(speed=np.nan)}, "not finite"),
    ],
)
def test_bad_problems_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        solve_flow(square(**keys))
