"""The time schemes. Each implicit one is a choice of `base` and `tau` in

    heat(T) = base + tau rate(T, t),

so one solver serves them all, and its matrix depends on the step only through tau.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

import numpy as np

from cht.arrays import Floats
from cht.stepping.timing import Scheme

Detail = TypeVar("Detail")

ORDERS: dict[Scheme, int] = {"implicit": 1, "explicit": 1, "bdf2": 2, "crank-nicolson": 2}
_ERROR_CONSTANTS: dict[Scheme, float] = {"implicit": 1 / 2, "explicit": 1 / 2, "bdf2": 1 / 3, "crank-nicolson": 1 / 12}


@dataclass(frozen=True, eq=False)
class State(Generic[Detail]):
    """The unknown temperatures, and the amounts of `heat` (J) that the scheme integrates, with their `rate` (W).

    `named` are the temperatures that the problem's data name at this time.
    """

    time: float
    temperature: Floats
    heat: Floats
    rate: Floats
    named: Sequence[float]
    detail: Detail


def formula(scheme: Scheme, past: Sequence[State[Detail]], time: float) -> tuple[Floats, float]:
    """`base` and `tau` for the step from the last of the `past` states to this time."""
    last = past[-1]
    step = time - last.time
    base, tau = last.heat, step
    if scheme == "crank-nicolson":
        base, tau = last.heat + step / 2 * last.rate, step / 2
    elif scheme == "bdf2":
        # The state nearest to one step back. When the step doubles, the formula is then at once that of even steps.
        before = min(past[:-1], key=lambda state: abs(math.log((last.time - state.time) / step)))
        ratio = step / (last.time - before.time)
        base = last.heat + ratio**2 / (1 + 2 * ratio) * (last.heat - before.heat)
        tau = step * (1 + ratio) / (1 + 2 * ratio)
    return base, rounded(tau)


def rounded(tau: float) -> float:
    """Equal steps differ by round-off, and should share a factorisation."""
    return float(f"{tau:.9e}")


def predict(past: Sequence[State[Detail]], time: float) -> Floats:
    """A first guess at the temperatures at this time."""
    states = past[-3:]
    if len(states) < 3 or time - states[-1].time > 2 * (states[-1].time - states[0].time):
        return states[-1].temperature
    return _extrapolate(states, time)


def error(scheme: Scheme, past: Sequence[State[Detail]]) -> Floats:
    """What the last step added to the error, in K.

    It is in proportion to how far the step ends from the polynomial through the states before. Unlike a derivative
    from the same states, that also shows a kink in a step much shorter than they were.
    """
    states = past[-2 - ORDERS[scheme] : -1]
    return _ERROR_CONSTANTS[scheme] * (past[-1].temperature - _extrapolate(states, past[-1].time))


def _extrapolate(states: Sequence[State[Detail]], time: float) -> Floats:
    """Lagrange's polynomial through the states."""
    weights = (math.prod((time - b.time) / (a.time - b.time) for b in states if b is not a) for a in states)
    terms = (weight * state.temperature for weight, state in zip(weights, states, strict=True))
    return np.asarray(reduce(operator.iadd, terms))
