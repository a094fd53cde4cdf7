"""Piecewise cubics. SciPy has them too, but importing its own takes longer than solving a small case."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import spsolve

from cht.arrays import Floats
from cht.linalg import assemble


@dataclass(frozen=True, eq=False)
class Cubics:
    """`terms` (4, intervals, k) multiply the powers of the distance from each interval's first knot."""

    knots: Floats
    terms: Floats

    @classmethod
    def hermite(cls, knots: Floats, values: Floats, slopes: Floats) -> "Cubics":
        """With these values and slopes (n, k) at the ascending knots."""
        steps = np.diff(knots)[:, None]
        chords = np.diff(values, axis=0) / steps
        excess = (slopes[:-1] + slopes[1:] - 2 * chords) / steps
        return cls(knots, np.array([values[:-1], slopes[:-1], (chords - slopes[:-1]) / steps - excess, excess / steps]))

    @classmethod
    def spline(cls, knots: Floats, values: Floats, periodic: bool) -> "Cubics":
        """That which bends least. A `periodic` one repeats its first value at the end; any other ends straight."""
        steps, count = np.diff(knots), len(knots) - periodic
        ends = np.stack([np.arange(len(steps)), np.arange(1, len(knots)) % count])
        stiffness = assemble(ends[:, None], ends, np.array([[2.0, 1.0], [1.0, 2.0]])[..., None] / steps, (count, count))
        pulls = np.zeros((count, values.shape[1]))
        np.add.at(pulls, ends, 3 * np.diff(values, axis=0) / steps[:, None] ** 2)
        slopes = np.reshape(spsolve(stiffness, pulls), pulls.shape)
        return cls.hermite(knots, values, slopes[np.arange(len(knots)) % count])

    def __call__(self, at: Floats, order: int = 0) -> Floats:
        """The values (m, k), or their first or second derivative."""
        interval = np.searchsorted(self.knots[1:-1], at, "right")
        (a, b, c, d), u = self.terms.take(interval, axis=1), (at - self.knots[interval])[:, None]
        if order == 0:
            return np.asarray(a + u * (b + u * (c + u * d)))
        return np.asarray(b + u * (2 * c + 3 * u * d) if order == 1 else 2 * c + 6 * u * d)
