"""How the next wall temperature is chosen from the last one and the change that the solid asks for."""

from typing import Literal, Protocol, get_args

from cht.arrays import Floats
from cht.linalg import Anderson

Method = Literal["quasi-newton", "aitken"]
METHODS = get_args(Method)
Relaxation = Method | float


class Relaxer(Protocol):
    def step(self, guess: Floats, residual: Floats) -> Floats: ...


class Fixed:
    def __init__(self, factor: float) -> None:
        self._factor = factor

    def step(self, guess: Floats, residual: Floats) -> Floats:
        return guess + self._factor * residual


class Aitken:
    """The factor is the secant estimate from the last two residuals."""

    def __init__(self, first_factor: float) -> None:
        self._factor = first_factor
        self._last: Floats | None = None

    def step(self, guess: Floats, residual: Floats) -> Floats:
        if self._last is not None and (change := residual - self._last).any():
            self._factor *= -float(self._last @ change) / float(change @ change)
        self._last = residual
        return guess + self._factor * residual


def make_relaxer(relaxation: Relaxation, first_factor: float, most_steps: int) -> Relaxer:
    """`first_factor` is for the adaptive methods' first step, when they have nothing to adapt to."""
    if relaxation == "quasi-newton":
        return Anderson(depth=most_steps, first_factor=first_factor)
    return Aitken(first_factor) if relaxation == "aitken" else Fixed(relaxation)
