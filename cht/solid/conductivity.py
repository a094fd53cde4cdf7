"""The mean over each triangle of a conductivity that depends on temperature alone.

Its value at the centre would miss a step in k that falls between two triangles. The discrete problem would then have
several solutions, each with the wrong heat flow.
"""

import numpy as np

from cht.arrays import Floats, midpoints
from cht.values import Field, Samples

_INTERVALS = 2048


def triangle_means(conductivity: Field, corners: Floats, low: float, high: float) -> Floats:
    """From the temperatures (m, 3) at the corners. k is sampled between `low` and `high`, and held beyond them.

    If U'' = k, the mean of k(T) over a triangle in which T is linear is twice the second divided difference of U at
    the corners.
    """
    lines, step = np.linspace(low, high, _INTERVALS + 1, retstep=True)
    k = conductivity(Samples(np.zeros((_INTERVALS, 2)), midpoints(lines)))
    slopes = np.concatenate([[0.0], np.cumsum(k)])
    values = np.concatenate([[0.0], np.cumsum(midpoints(slopes))])
    # In steps from `low`, and drawn apart so that no difference is lost to round-off.
    t = np.sort(corners - low) / step + [-1, 0, 1]
    i = np.clip(t, 0, _INTERVALS - 1).astype(int)
    primitive = values[i] + (t - i) * (slopes[i] + (t - i) * k[i] / 2)
    return np.asarray(2 * np.diff(np.diff(primitive) / np.diff(t))[:, 0] / (t[:, 2] - t[:, 0]))
