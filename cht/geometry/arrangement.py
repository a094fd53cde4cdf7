"""Cut overlapping outlines wherever they meet, keeping every stretch on its exact curve.

Polygon booleans would lose the curves, and with them the names, the curvature and the true place of new nodes.
Shapely only finds which curves come close; where they meet is solved for on the curves themselves.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cht.arrays import Floats, Ints, cross, midpoints, norm
from cht.geometry.curves import SAG, Curve, Part, segments
from cht.geometry.shapes import Shape
from cht.linalg import assemble

# Uneven, so that a symmetric drawing does not put them all on special points.
SAMPLE_SHARES = np.array([0.23, 0.47, 0.81])


@dataclass(frozen=True, eq=False)
class Stretch:
    """A curve between two vertices that nothing crosses.

    `owners` maps each shape whose outline runs along it to that curve's `labels`, and to whether it lies on the left.
    """

    curve: Curve
    first: int
    last: int
    owners: dict[int, tuple[tuple[str, ...], bool]] = field(default_factory=dict)

    @property
    def samples(self) -> Floats:
        return self.curve.at(SAMPLE_SHARES * self.curve.length)

    def runs_with(self, other: "Stretch", reach: float) -> bool:
        """Both ways round, since a tiny stretch lies within reach of any that shares its ends."""
        return all(a.curve.distance(b.samples).max() < reach for a, b in ((self, other), (other, self)))


def arrange(shapes: Sequence[Shape], tolerance: float) -> tuple[Floats, list[Stretch]]:
    """The vertices (n, 2) and stretches of all the outlines. What lies within `tolerance` counts as one."""
    loops = [(index, loop, shape.lies_inside(loop)) for index, shape in enumerate(shapes) for loop in shape.loops]
    curves = [curve for _, loop, _ in loops for curve in loop.curves]
    sides = [(labels, inside) for _, loop, inside in loops for labels in loop.labels]
    owner = np.array([index for index, loop, _ in loops for _ in loop.curves])
    cuts = _find_cuts(curves, owner, tolerance)
    places = np.concatenate([curve.at(s) for curve, s in zip(curves, cuts, strict=True)])
    vertex_of = clusters(places, 1.5 * tolerance)
    vertices = places[np.unique(vertex_of, return_index=True)[1]]

    between: dict[frozenset[int], list[Stretch]] = defaultdict(list)
    offsets = np.cumsum([0, *map(len, cuts)])
    for index, (curve, s) in enumerate(zip(curves, cuts, strict=True)):
        ends = vertex_of[offsets[index] : offsets[index + 1]].tolist()
        for (start, end), (first, last) in zip(pairwise(s), pairwise(ends), strict=True):
            if first == last and end - start < 8 * tolerance:
                continue
            new = Stretch(Part(curve, start, end), first, last)
            others = between[frozenset((first, last))]
            same = next((old for old in others if old.runs_with(new, 2 * tolerance)), None)
            if same is None:
                others.append(same := new)
            # All outlines run anticlockwise, so two copies of a closed loop agree in direction.
            same.owners[int(owner[index])] = (sides[index][0], (first == same.first) == sides[index][1])
    return vertices, [stretch for group in between.values() for stretch in group]


def _find_cuts(curves: list[Curve], owner: Ints, tolerance: float) -> list[Floats]:
    """For each curve, ascending s at its ends and wherever a curve of another shape meets it."""
    curve_of = np.repeat(np.arange(len(curves)), [len(curve.stations) - 1 for curve in curves])
    middle = np.concatenate([midpoints(curve.stations) for curve in curves])
    step = np.concatenate([np.diff(curve.stations) for curve in curves])
    starts = np.concatenate([curve.polyline[:-1] for curve in curves])
    ends = np.concatenate([curve.polyline[1:] for curve in curves])
    chords = segments(starts, ends)
    reach = tolerance + 2 * SAG * max(curve.length for curve in curves)
    boxes = shapely.box(*(np.minimum(starts, ends) - reach).T, *(np.maximum(starts, ends) + reach).T)
    pairs = shapely.STRtree(chords).query(boxes)
    pairs = pairs[:, owner[curve_of[pairs[0]]] < owner[curve_of[pairs[1]]]]
    pairs = pairs[:, shapely.dwithin(chords[pairs[0]], chords[pairs[1]], reach)]

    cuts = [[0.0, curve.length] for curve in curves]
    meeting = curve_of[pairs]
    for a, b in np.unique(meeting, axis=1).T:
        i, j = pairs[:, (meeting[0] == a) & (meeting[1] == b)]
        on_a, on_b = _crossings(curves[a], curves[b], middle[i], middle[j], step[i], step[j], tolerance)
        for this, other, crossings in ((a, b, on_a), (b, a, on_b)):
            tips = curves[other].polyline[[0, -1]]
            cuts[this] += [*crossings, *curves[this].project(tips)[curves[this].distance(tips) < tolerance]]
    return [np.unique(s) for s in cuts]


def _crossings(
    a: Curve, b: Curve, on_a: Floats, on_b: Floats, step_a: Floats, step_b: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Newton's method for a(s) = b(u) from each pair of guesses, in steps no longer than those given."""
    # Curves that meet at less than this angle never part by the tolerance: they run together and do not cross.
    least_sine = min(tolerance / min(a.length, b.length), 0.1)
    for _ in range(8):
        along_a, along_b, gap = a.tangent(on_a), b.tangent(on_b), b.at(on_b) - a.at(on_a)
        sine = cross(along_a, along_b)
        steep = np.abs(sine) > least_sine
        sine = np.where(steep, sine, np.inf)
        on_a = np.clip(on_a + np.clip(cross(gap, along_b) / sine, -step_a, step_a), 0, a.length)
        on_b = np.clip(on_b + np.clip(cross(gap, along_a) / sine, -step_b, step_b), 0, b.length)
    # Where curves only touch, Newton's method creeps closer without arriving; this tells the two apart.
    found = steep & (norm(b.at(on_b) - a.at(on_a)) < 0.01 * tolerance * np.abs(sine))
    return on_a[found], on_b[found]


def clusters(points: Floats, reach: float) -> Ints:
    """For each point, a number that it shares with all those within `reach`."""
    close = KDTree(points).query_pairs(reach, output_type="ndarray")
    links = assemble(close[:, 0], close[:, 1], np.ones(1), (len(points), len(points)))
    return np.asarray(connected_components(links, directed=False)[1])
