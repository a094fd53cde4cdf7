"""Array types, and the plane vector algebra that every layer needs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Point = tuple[float, float]


def dot(a: Floats, b: Floats) -> Floats:
    """Scalar product of vectors shaped (..., 2)."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Floats, b: Floats) -> Floats:
    """Cross product of vectors shaped (..., 2): positive when b points to the left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(a: Floats) -> Floats:
    """Length of vectors shaped (..., 2)."""
    return np.sqrt(dot(a, a))


def to_left(a: Floats) -> Floats:
    """Vectors shaped (..., 2), turned a quarter turn anticlockwise."""
    return np.stack([-a[..., 1], a[..., 0]], axis=-1)


def pick(points: Floats, index: Ints) -> Floats:
    """points[index], several times faster."""
    return np.take(points, index, axis=0)


def midpoints(a: Floats) -> Floats:
    """Means of neighbours along the first axis."""
    return (a[1:] + a[:-1]) / 2


def framed_centres(lines: Floats) -> Floats:
    """The middles of the cells between these lines, and the first and the last line."""
    return np.concatenate([lines[:1], midpoints(lines), lines[-1:]])


def distance_to(places: Floats, at: Floats) -> Floats:
    """Along a line, from each of `at` to the nearest of `places`. It is inf if there are none."""
    return np.asarray(np.abs(at[:, None] - places).min(axis=1, initial=np.inf))


def is_within(spans: Floats, at: Floats) -> Mask:
    """Along a line, which of `at` lie inside any of the `spans` (k, 2)."""
    return np.asarray(((at[:, None] > spans[:, 0]) & (at[:, None] < spans[:, 1])).any(axis=1))


def arc_lengths(points: Floats) -> Floats:
    """From the first point of a polyline to each."""
    return np.append(0.0, np.cumsum(norm(np.diff(points, axis=0))))


def extent(points: Floats) -> float:
    """Diagonal of the box that holds the points."""
    return float(norm(np.array([np.ptp(coordinate) for coordinate in points.reshape(-1, 2).T])))


def sum_by(index: Ints, values: Floats, count: int) -> Floats:
    """Add up the rows of `values` that share an index, into `count` rows."""
    if values.ndim == index.ndim:
        return np.bincount(index.ravel(), values.ravel(), count).astype(float, copy=False)
    return np.stack([sum_by(index, values[..., k], count) for k in range(values.shape[-1])], axis=-1)


def reciprocal(a: Floats) -> Floats:
    """1 / a, or zero where a is."""
    return np.divide(1.0, a, out=np.zeros(a.shape), where=a != 0)


def bilinear(
    lines: tuple[Floats, Floats], values: Floats, at: tuple[ArrayLike, ArrayLike], extrapolate: bool = False
) -> Floats:
    """Interpolate values on a lattice, at coordinates that broadcast together."""
    (i, u), (j, v) = (bracket(own, place, extrapolate) for own, place in zip(lines, at, strict=True))
    low, high = ((1 - v) * values[k, j] + v * values[k, j + 1] for k in (i, i + 1))
    return np.asarray((1 - u) * low + u * high)


def bracket(lines: Floats, places: ArrayLike, extrapolate: bool = False) -> tuple[Ints, Floats]:
    """The interval between ascending lines that each place lies in, and how far along it."""
    at = np.asarray(places, dtype=float)
    index = np.clip(np.searchsorted(lines, at) - 1, 0, len(lines) - 2)
    share = (at - lines[index]) / (lines[index + 1] - lines[index])
    return index, share if extrapolate else np.clip(share, 0, 1)
