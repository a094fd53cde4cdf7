"""What a step's error is measured against: the temperatures named and reached, and the heat moved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Mask
from cht.linalg import inner
from cht.stepping.schemes import Detail, State

_LOCAL_LEEWAY = 10
"""An error at a few nodes soon spreads and fades, so it may be this many times the root mean square."""
_COOLANT_LEEWAY = 3
"""An error in a coolant is also carried out of its duct."""


@dataclass(frozen=True, eq=False)
class Part:
    """A run of a state's temperatures, with their `capacities` in J/K. A solid says which of them are `free`."""

    nodes: slice
    capacities: Floats
    free: Mask | None = None

    @cached_property
    def capacity(self) -> float:
        return float(self.capacities.sum())

    def mean(self, values: Floats) -> float:
        return inner(values[self.nodes], self.capacities) / self.capacity


class Yardstick:
    """`noise` is what the iterations within a step leave, in K. A problem `is_bounded` if it has no source or flux."""

    def __init__(self, parts: Sequence[Part], first: State[Detail], noise: float, is_bounded: bool) -> None:
        self._parts, self._noise, self._is_bounded = parts, noise, is_bounded
        self._reached = self.limits = (np.inf, -np.inf)
        self._moved = [0.0] * len(parts)
        """Each part's mean change of temperature, whatever its sign, added up over the steps."""
        # A held node is exact, however its data bend.
        self._counts: Floats = np.concatenate(
            [np.ones(len(part.capacities)) if part.free is None else part.free for part in parts]
        )
        self.accept(first, first)

    def accept(self, state: State[Detail], last: State[Detail]) -> None:
        change = np.abs(state.temperature - last.temperature)
        self._moved = [moved + part.mean(change) for moved, part in zip(self._moved, self._parts, strict=True)]
        self._reached = _range(self._reached, [state.temperature.min(), state.temperature.max()])
        self.limits = _range(self.limits, [*self._reached, *state.named])

    @property
    def span(self) -> float:
        """A distant flame must not excuse coarse steps in a body that has hardly warmed."""
        return max(self._reached[1] - self._reached[0], (self.limits[1] - self.limits[0]) / 4, 1e-3)

    @property
    def heat_moved(self) -> float:
        """In J. A thousandth of a kelvin counts as moved, so that a body which stands still has a scale too."""
        return sum((moved + 1e-3) * part.capacity for moved, part in zip(self._moved, self._parts, strict=True))

    def size(self, error: Floats, share: float, bias: float, state: State[Detail], last: State[Detail]) -> float:
        """A step's error over what is allowed: this `share` of the span, and a `bias` of the heat that it moves."""
        error, noise, sizes = error * self._counts, self._noise / _LOCAL_LEEWAY, []
        allowed = max(share * self.span, noise)
        for part, moved in zip(self._parts, self._moved, strict=True):
            rms = part.mean(error * error) ** 0.5
            if part.free is None:
                sizes.append(rms / (_COOLANT_LEEWAY * allowed))
                continue
            usual = part.mean(np.abs(state.temperature - last.temperature)) + moved * (1 - last.time / state.time)
            sizes += [rms / allowed, float(np.abs(error[part.nodes]).max()) / (_LOCAL_LEEWAY * allowed)]
            sizes.append(abs(part.mean(error)) / max(bias * usual, allowed / 100, noise))
        return float(max(sizes))

    def worst(self, error: Floats) -> float:
        """The largest error in the solid, or in the coolants if they stand alone."""
        solids = [part.nodes for part in self._parts if part.free is not None]
        return max(float(np.abs(error * self._counts)[nodes].max()) for nodes in solids or [slice(None)])

    def overshoot(self, state: State[Detail]) -> float:
        """How far the state lies beyond what the laws of heat allow, as a share of the span."""
        low, high = _range(self.limits, state.named)
        beyond = max(low - float(state.temperature.min()), float(state.temperature.max()) - high, 0.0)
        return beyond / self.span if self._is_bounded else 0.0


def _range(limits: tuple[float, float], values: Sequence[float]) -> tuple[float, float]:
    return float(min([limits[0], *values])), float(max([limits[1], *values]))
