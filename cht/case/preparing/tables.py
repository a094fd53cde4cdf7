"""Tables of a value against one coordinate, interpolated linearly."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError


@dataclass(frozen=True, eq=False)
class Interpolant:
    """Values against an ascending coordinate. With a `period` the last point joins the first; else the ends hold."""

    coordinate: Floats
    values: Floats
    period: float | None = None

    @classmethod
    def through(cls, coordinate: Floats, values: Floats, period: float | None = None) -> "Interpolant":
        """Rows may come in any order. Where they are in order, a repeated coordinate makes a step."""
        if (np.diff(coordinate) <= 0).all() and coordinate[0] > coordinate[-1]:
            coordinate, values = coordinate[::-1], values[::-1]
        order = np.argsort(coordinate, kind="stable")
        return cls(coordinate[order], values[order], period)

    def __call__(self, at: Floats) -> Floats:
        x, y = self.coordinate, self.values
        if self.period is None:
            return np.asarray(np.interp(at, x, y))
        start = x[0]
        if (excess := x[-1] - x[0] - self.period) < 0:
            x, y = np.append(x, start + self.period), np.append(y, y[0])
        elif start < 0:
            # The two ends pass each other; they meet half-way.
            start = np.clip(start + excess / 2, -self.period, 0)
        return np.asarray(np.interp(start + np.mod(at - start, self.period), x, y))

    def knots(self, end: float) -> Floats:
        """The coordinates of the rows, repeated as far as `end` if there is a period."""
        if self.period is None:
            return self.coordinate
        return (np.mod(self.coordinate, self.period) + self.period * np.arange(end / self.period + 1)[:, None]).ravel()

    def beyond(self, at: Floats) -> bool:
        """Whether any of these lie where the table only holds its end value."""
        margin = 1e-6 * max(np.ptp(self.coordinate), np.ptp(at) if len(at) else 0.0)
        outside = (at < self.coordinate[0] - margin) | (at > self.coordinate[-1] + margin)
        return self.period is None and bool(outside.any())


def refuse_ambiguous(coordinate: Floats, values: Floats, of: str, key: str, part: str = "table") -> None:
    """Two values at one coordinate make a step only if the rows are in order, which says which comes first."""
    if (np.diff(coordinate) >= 0).all() or (np.diff(coordinate) <= 0).all():
        return
    order = np.argsort(coordinate)
    if len(clash := np.flatnonzero((np.diff(coordinate[order]) == 0) & (np.diff(values[order]) != 0))):
        raise InputError(
            f"there are two values at {of} = {coordinate[order][clash[0]]:g}, and the rows are out of order. "
            "Sort them, or remove one.",
            f"{key}.{part}",
        )
