"""Layers of even thickness, grown outward from a surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from cht.arrays import Floats, cross, dot, to_left
from cht.errors import InputError
from cht.geometry.curves import Curve, Line, Reversed, Spline, arc
from cht.geometry.shapes import Shape, closed_loop

BASE, ENDS = "base", "ends"
"""The sides of a coating other than its outer face. They do not answer to its plain name."""

ROUNDED = np.radians(20)
"""A coating is round at a corner that turns outward by more than this, and mitred at any other."""
_TOO_THICK = "The coating is too thick for the gap or the hollow there: make it thinner, or use a `resistance`."


@dataclass(frozen=True)
class Coating:
    """A layer `thickness` thick on the exposed edges that answer to the names `on`."""

    on: str | Sequence[str]
    thickness: float

    @property
    def names(self) -> list[str]:
        return [self.on] if isinstance(self.on, str) else list(self.on)


@dataclass(frozen=True, eq=False)
class Run:
    """Curves that follow one another with the solid on their left. `mirrored` says which ends stop on the axis."""

    curves: Sequence[Curve]
    is_closed: bool
    mirrored: tuple[bool, bool] = (False, False)


def grow(runs: Sequence[Run], thickness: float) -> Shape:
    """A ring on each closed run, and a strip with square ends on each open one."""
    pieces = []
    for run in runs:
        outer = _outer_face(run, thickness)
        if run.is_closed:
            face, base = (closed_loop(c, [side] * len(c), _TOO_THICK) for c, side in ((outer, ""), (run.curves, BASE)))
            pieces.append(Shape(face.curves, face.sides, (base,)))
        else:
            first = Line(run.curves[0].polyline[0], outer[0].polyline[0])
            last = Line(outer[-1].polyline[-1], run.curves[-1].polyline[-1])
            curves = [first, *outer, last, *map(Reversed, reversed(run.curves))]
            sides = [ENDS, *[""] * len(outer), ENDS, *[BASE] * len(run.curves)]
            pieces.append(closed_loop(curves, sides, _TOO_THICK))
    for one, other in combinations(pieces, 2):
        if not (shared := one.polygon.intersection(other.polygon)).is_empty:
            raise InputError(f"it meets itself near {{at}}. {_TOO_THICK}", at=shapely.get_coordinates(shared)[0])
    first_loop, *others = (loop for piece in pieces for loop in piece.loops)
    return Shape(first_loop.curves, first_loop.sides, tuple(others))


def _outer_face(run: Run, thickness: float) -> list[Curve]:
    starts, ends = np.array([curve.tangent(np.array([0.0, curve.length])) for curve in run.curves]).transpose(1, 0, 2)
    # The directions into and out of each corner. An open end runs straight on, or into its own mirror image.
    mirror = [np.array([1, -1 if is_mirrored else 1]) for is_mirrored in run.mirrored]
    into = np.array([ends[-1] if run.is_closed else starts[0] * mirror[0], *ends])
    out = np.array([*starts, starts[0] if run.is_closed else ends[-1] * mirror[1]])
    turns = np.arctan2(cross(into, out), dot(into, out))
    is_round = turns > ROUNDED
    is_round[[0, -1]] &= run.is_closed
    overhangs = np.where(is_round, 0.0, thickness * np.tan(turns / 2))

    face = []
    for k, curve in enumerate(run.curves):
        if is_round[k]:
            face.append(arc(curve.polyline[0], thickness, float(np.arctan2(-into[k, 0], into[k, 1])), turns[k]))
        is_smooth_loop = run.is_closed and len(run.curves) == 1 and abs(turns[0]) < 1e-6
        face.append(_offset(curve, thickness, overhangs[k : k + 2], is_smooth_loop))
    return face


def _offset(curve: Curve, thickness: float, overhangs: Floats, is_smooth_loop: bool) -> Curve:
    """The curve moved to its right. Each end runs on by its overhang, or stops short if that is negative."""

    def moved(s: Floats) -> Floats:
        return curve.at(s) - thickness * to_left(curve.tangent(s))

    limits = np.array([0.0, curve.length])
    first, last = moved(limits) + (overhangs * [-1, 1])[:, None] * curve.tangent(limits)
    bends = curve.curvature(curve.stations)
    if curve.length + overhangs.sum() < 0.05 * min(curve.length, thickness) or 1 + thickness * bends.min() < 0.05:
        raise InputError(f"its outer face folds over near {{at}}. {_TOO_THICK}", at=curve.polyline[np.argmin(bends)])
    if not bends.any():
        return Line(first, last)
    s = (curve.stations if len(curve.stations) > 16 else np.linspace(0, curve.length, 17))[2:-2]
    # A spline's free ends straighten out, so the points crowd towards them.
    shares = np.array([1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4])
    s = np.concatenate([s[0] * shares, s, curve.length - (curve.length - s[-1]) * shares[::-1]])
    clear = (s > 3 * abs(overhangs[0])) & (s < curve.length - 3 * abs(overhangs[1]))
    return Spline(np.concatenate([[first], moved(s[clear]), [first if is_smooth_loop else last]]), is_smooth_loop)
