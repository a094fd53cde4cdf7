"""Would a real flow stay steady? Newton's method finds an unstable solution as readily as a stable one."""

import numpy as np

from cht.arrays import reciprocal
from cht.flow.continuity import Continuity
from cht.flow.field import FlowField
from cht.flow.momentum import Momentum
from cht.flow.newton import factorise
from cht.flow.staggered import Staggered

_STEPS_ACROSS = 5
"""The fastest fluid takes this many steps to cover the rectangle's shorter side."""
_TRANSITS, _MOST_STEPS = 1.5, 1200
_DEAD = 1e-3


def amplification(flow: FlowField, *, enough: float = 1e3) -> float:
    """How many times over a small random disturbance grows, from its least, while the fluid passes through.

    It follows the linearised equations in time, by BDF2, and stops once the disturbance has died or grown `enough`.
    One that is still growing at the end is never washed out, and counts as enough. Only the plane is disturbed.
    """
    problem = flow.problem
    momentum = Momentum(grid := Staggered(problem), problem)
    velocity = np.append(flow.u, flow.v.T)
    step = problem.breadth / (_STEPS_ACROSS * momentum.speed(velocity))
    solve = factorise(momentum, Continuity(grid).eddies, velocity, 1.5 / step)
    masses, per_flow = momentum.mass * grid.spans, reciprocal(momentum.mass)
    passing = float(np.abs(flow.stream_function).max()) or np.inf
    count = int(np.clip(_TRANSITS * masses.sum() / 2 / passing / step, 100, _MOST_STEPS))

    now = before = solve(np.sqrt(masses) * np.random.default_rng(0).standard_normal(grid.size)) * per_flow
    sizes, least, growth = list[float](), np.inf, 1.0
    for _ in range(count):
        now, before = solve(masses * (2 * now - before / 2) / step) * per_flow, now
        sizes.append(float(np.sqrt(masses @ now**2)))
        least = min(least, sizes[-1])
        if (growth := max(growth, sizes[-1] / least)) >= enough:
            return enough
        if sizes[-1] < _DEAD * sizes[min(2 * _STEPS_ACROSS, len(sizes) - 1)]:
            return growth
    return enough if np.all(np.diff(sizes[-count // 4 :]) > 0) else growth
