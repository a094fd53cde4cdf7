"""Restore the constrained Delaunay property by flipping edges, many at a time (Lawson's algorithm)."""

import numpy as np

from cht.arrays import Floats, Ints, cross, dot, pick
from cht.mesh.mesh import NO_TWIN, around


def make_delaunay(points: Floats, triangles: Ints, twins: Ints) -> None:
    """Flip edges in place until none has opposite angles that sum to more than 180°.

    An edge without a twin is a constraint, and stays.
    """
    origin = triangles.reshape(-1)
    suspects: Ints = np.flatnonzero(twins > np.arange(len(twins)))
    while len(illegal := _illegal(points, origin, twins, suspects)):
        # Each triangle takes part in one flip of a round: that of its first illegal edge.
        pair = np.column_stack([illegal, twins[illegal]]) // 3
        first = np.full(len(triangles), len(illegal))
        np.minimum.at(first, pair, np.arange(len(illegal))[:, None])
        flip(origin, twins, illegal[(first[pair] == np.arange(len(illegal))[:, None]).all(axis=1)])
        touched = (3 * pair[..., None] + np.arange(3)).ravel()
        touched = touched[twins[touched] != NO_TWIN]
        suspects = np.unique(np.minimum(touched, twins[touched]))


def _illegal(points: Floats, origin: Ints, twins: Ints, edges: Ints) -> Ints:
    sides = np.stack([edges, twins[edges]])
    (a, b), (c, d) = pick(points, origin[sides]), pick(points, origin[around(sides, 2)])
    ca, cb, da, db = a - c, b - c, a - d, b - d
    sin_c, cos_c, sin_d, cos_d = cross(ca, cb), dot(ca, cb), cross(db, da), dot(db, da)
    # The margin keeps four points on one circle from flipping for ever.
    margin = 1e-9 * (sin_c + np.abs(cos_c)) * (sin_d + np.abs(cos_d))
    return edges[sin_c * cos_d + cos_c * sin_d < -margin]


def flip(origin: Ints, twins: Ints, ab: Ints) -> None:
    """Turn triangles a b c and b a d into a d c and b c d."""
    ba = twins[ab]
    bc, ad = around(ab), around(ba)
    origin[bc], origin[ad] = origin[around(ad)], origin[around(bc)]

    # Edge a d now sits where a b was, and b c where b a was. The two places that they left hold the new diagonal.
    moved, left = np.concatenate([ab, ba]), np.concatenate([ad, bc])
    order = np.argsort(left)
    place = order[np.searchsorted(left, twins[left], sorter=order).clip(max=len(left) - 1)]
    neighbours = np.where(left[place] == twins[left], moved[place], twins[left])
    twins[moved] = neighbours
    twins[neighbours[neighbours != NO_TWIN]] = moved[neighbours != NO_TWIN]
    twins[bc], twins[ad] = ad, bc
