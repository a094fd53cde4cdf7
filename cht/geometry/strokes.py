"""Chain the loose lines, arcs and curves of a drawing into closed loops, across the small gaps that CAD leaves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, cross, extent, norm, to_left
from cht.errors import InputError, write_place
from cht.geometry.arrangement import clusters
from cht.geometry.curves import Circle, Curve, Line, Reversed, Spline, arc
from cht.geometry.section import SNAP
from cht.geometry.shapes import Shape, closed_loop

WIDEST_GAP = 2e-3
"""That is closed, as a share of the drawing's size."""
_QUIET_GAP = 1e-4
"""Any wider is reported."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """Two `points` make a line, or an arc that has this `bulge`: the tangent of a quarter of its turn to the left.

    More make a smooth curve. With a `radius`, the one point is the centre of a circle.
    """

    layer: str
    points: Floats
    bulge: float = 0.0
    radius: float = 0.0

    @property
    def is_line(self) -> bool:
        return len(self.points) == 2 and abs(self.bulge) < 1e-6

    @property
    def samples(self) -> Floats:
        """The first point, one that is the same from either end, and the last."""
        if self.radius:
            return np.asarray(self.points + self.radius * np.array([[1, 0], [-1, 0], [1, 0]]))
        first, last = self.points[[0, -1]]
        return np.array([first, self.points.mean(axis=0) - self.bulge / 2 * to_left(last - first), last])

    @property
    def curve(self) -> Curve:
        first, last = self.points[[0, -1]]
        if self.radius:
            return Circle(first, self.radius)
        if self.is_line:
            return Line(first, last)
        if len(self.points) > 2:
            leaving, arriving = self.points[1] - first, last - self.points[-2]
            is_smooth = leaving @ arriving > 0.999 * norm(leaving) * norm(arriving)
            return Spline(self.points, periodic=bool((first == last).all() and is_smooth))
        if self.bulge < 0:
            return Reversed(Stroke(self.layer, self.points[::-1], -self.bulge).curve)
        centre = (first + last) / 2 + (1 - self.bulge**2) / (4 * self.bulge) * to_left(last - first)
        x, y = first - centre
        return arc(centre, float(np.hypot(x, y)), float(np.arctan2(y, x)), 4 * float(np.arctan(self.bulge)))

    def between(self, first: Floats, last: Floats) -> "Stroke":
        """With its ends moved a little. The move is spread along it, so that it stays smooth."""
        if self.radius:
            return self
        share = np.linspace(0, 1, len(self.points))[:, None]
        points = self.points + (1 - share) * (first - self.points[0]) + share * (last - self.points[-1])
        points[[0, -1]] = first, last
        return replace(self, points=points)


def chain(strokes: Sequence[Stroke]) -> tuple[list[Shape], list[str]]:
    """Closed loops whose sides are the strokes' layers, and a note of each liberty that was taken."""
    size = extent(np.concatenate([stroke.samples for stroke in strokes]))
    strokes = _distinct(strokes, SNAP * size)
    ends = np.concatenate([stroke.samples[[0, 2]] for stroke in strokes] or [np.empty((0, 2))])
    node, notes = clusters(ends, SNAP * size), []
    if (widest := _close_gaps(ends, node, WIDEST_GAP * size)) is not None and widest[0] > _QUIET_GAP * size:
        notes.append(f"gaps of up to {widest[0]:.3g} are closed, the widest at {write_place(widest[1])}")
    if len(strays := _strays(strokes, ends, node)):
        count = "1 straight line that closes" if len(strays) == 1 else f"{len(strays)} straight lines that close"
        notes.append(f"{count} nothing, as from {write_place(ends[2 * strays[0]])}, left out")
    meeting: dict[int, list[int]] = defaultdict(list)
    for end in np.flatnonzero(~np.isin(np.arange(len(ends)) // 2, strays)).tolist():
        meeting[node[end]].append(end)
    _refuse_open(meeting, ends, np.flatnonzero(np.bincount(node)[node] == 1))
    corners = {key: _corner(strokes, ends, *pair) for key, pair in meeting.items()}
    partner = {end: other for one, two in meeting.values() for end, other in ((one, two), (two, one))}
    loops = []
    for entries in _cycles(partner):
        curves = [strokes[end // 2].between(corners[node[end & ~1]], corners[node[end | 1]]).curve for end in entries]
        curves = [Reversed(curve) if end % 2 else curve for end, curve in zip(entries, curves, strict=True)]
        if sum(len(curve.stations) - 1 for curve in curves) >= 3:
            sides = [strokes[end // 2].layer for end in entries]
            loops.append(closed_loop(curves, sides, "Trim the lines there, or choose the outline's own `layers`."))
    return loops, notes


def _distinct(strokes: Sequence[Stroke], tolerance: float) -> list[Stroke]:
    """Without dots, and with one of each set of copies: that on a named layer, if any is."""
    kept: dict[tuple[int, ...], Stroke] = {}
    samples = np.concatenate([stroke.samples for stroke in strokes])
    for stroke, (first, middle, last) in zip(strokes, clusters(samples, tolerance).reshape(-1, 3), strict=True):
        key = min(first, last), middle, max(first, last)
        if (first != last or extent(np.vstack([stroke.points, stroke.samples])) > 2 * tolerance) and (
            key not in kept or kept[key].layer == "0"
        ):
            kept[key] = stroke
    return list(kept.values())


def _close_gaps(ends: Floats, node: Ints, reach: float) -> tuple[float, Floats] | None:
    """Join loose ends in pairs, the nearest first. Gives the widest of those gaps and its place."""
    loose = np.flatnonzero(np.bincount(node)[node] == 1)
    pairs = loose[KDTree(ends[loose]).query_pairs(reach, output_type="ndarray")]
    gaps, free, widest = norm(ends[pairs[:, 0]] - ends[pairs[:, 1]]), set(loose.tolist()), None
    # A stroke's own two ends come last, or a short one would close on itself.
    for k in np.lexsort((gaps, pairs[:, 0] // 2 == pairs[:, 1] // 2)):
        if free.issuperset(pairs[k]):
            free.difference_update(pairs[k])
            node[pairs[k, 1]] = node[pairs[k, 0]]
            widest = (float(gaps[k]), ends[pairs[k, 0]]) if widest is None or gaps[k] > widest[0] else widest
    return widest


def _strays(strokes: Sequence[Stroke], ends: Floats, node: Ints) -> Ints:
    """Lone lines with a loose end, such as centre lines. One that nearly meets another is part of an outline."""
    degree = np.bincount(node)[node]
    loose = np.flatnonzero(degree == 1)
    if not len(loose):
        return loose
    gap = np.full(len(ends), np.inf)
    gap[loose] = np.asarray(KDTree(ends[loose]).query(ends[loose], k=2)[0])[:, 1]
    is_lone = (degree.reshape(-1, 2).min(axis=1) == 1) & (degree.reshape(-1, 2) != 2).all(axis=1)
    is_far = gap.reshape(-1, 2).min(axis=1) > 0.2 * norm(ends[::2] - ends[1::2])
    return np.flatnonzero(is_lone & is_far & np.array([stroke.is_line for stroke in strokes]))


def _refuse_open(meeting: dict[int, list[int]], ends: Floats, loose: Ints) -> None:
    if alone := [own[0] for own in meeting.values() if len(own) == 1]:
        gaps = norm(ends[alone, None] - ends[loose]) if len(alone) < 2000 else norm(ends[alone[:1], None] - ends[loose])
        gaps[gaps == 0] = np.inf
        nearest = f", {gaps.min():.3g} from the nearest loose end" if np.isfinite(gaps.min()) else ""
        raise InputError(
            f"an outline is open at {{at}}{nearest}. Close it in the drawing, or choose the outline's own `layers`.",
            at=ends[alone[int(np.argmin(gaps.min(axis=1)))]],
        )
    for own in (own for own in meeting.values() if len(own) > 2):
        raise InputError(
            f"{len(own)} lines meet at {{at}}, so it is unclear which way the outline goes. Remove those that are no "
            "part of it, or give each region its own `layers`.",
            at=ends[own[0]],
        )


def _corner(strokes: Sequence[Stroke], ends: Floats, one: int, other: int) -> Floats:
    """Where two ends are to meet: a line gives way to a curve, and two lines keep their directions if they can."""
    a, b, gap = ends[one], ends[other], ends[other] - ends[one]
    is_line = [strokes[end // 2].is_line for end in (one, other)]
    if all(is_line):
        along_a, along_b = a - ends[one ^ 1], b - ends[other ^ 1]
        if abs(sine := cross(along_a, along_b)) > 0.3 * norm(along_a) * norm(along_b):
            meeting = a + cross(gap, along_b) / sine * along_a
            if norm(meeting - a) < 0.3 * min(norm(along_a), norm(along_b)):
                return np.asarray(meeting)
    return np.asarray(a + gap / 2 if is_line[0] == is_line[1] else b if is_line[0] else a)


def _cycles(partner: dict[int, int]) -> Iterator[list[int]]:
    """For each loop, the ends by which it enters its strokes. Ends 2 k and 2 k + 1 are those of stroke k."""
    seen: set[int] = set()
    for end in sorted(partner):
        entries = []
        while end // 2 not in seen:
            seen.add(end // 2)
            entries.append(end)
            end = partner[end ^ 1]
        if entries:
            yield entries
