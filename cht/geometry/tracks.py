"""Distance along an outline: the coordinate s of formulas, tables and wall plots."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from cht.arrays import Floats, Ints, Point, norm
from cht.geometry.curves import Curve, segments
from cht.geometry.shapes import Shape


@dataclass(frozen=True, eq=False)
class Track:
    """Curves that each cover s from `starts[i]` onward, or backward where `senses[i]` is -1.

    `period` is the length round a closed track, and None for an open one.
    """

    curves: tuple[Curve, ...]
    starts: Floats
    senses: Floats
    period: float | None = None

    @classmethod
    def along(cls, curves: Sequence[Curve], senses: Sequence[float], closed: bool) -> "Track":
        """The track over curves that follow one another."""
        ends = np.cumsum([0.0, *(curve.length for curve in curves)])
        starts = np.where(np.array(senses) > 0, ends[:-1], ends[1:])
        return cls(tuple(curves), starts, np.array(senses, dtype=float), float(ends[-1]) if closed else None)

    @classmethod
    def round(cls, shape: Shape) -> "Track":
        return cls.along(shape.curves, [1.0] * len(shape.curves), closed=True)

    @cached_property
    def _chords(self) -> tuple[shapely.STRtree, Ints]:
        lines = [curve.polyline for curve in self.curves]
        chords = segments(np.concatenate([line[:-1] for line in lines]), np.concatenate([line[1:] for line in lines]))
        return shapely.STRtree(chords), np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])

    def project(self, points: Floats) -> tuple[Ints, Floats, Floats]:
        """The nearest place to each point: the number of its curve, its s, and the place itself."""
        nearest: Ints = np.zeros(len(points), dtype=int)
        if len(self.curves) > 1:
            tree, curve_of = self._chords
            nearest = curve_of[tree.nearest(shapely.points(points))]
        s, feet = np.empty(len(points)), np.empty((len(points), 2))
        for index in np.unique(nearest):
            here, curve = nearest == index, self.curves[index]
            along = curve.project(points[here])
            s[here] = self.starts[index] + self.senses[index] * along
            feet[here] = curve.at(along)
        return nearest, s, feet

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """s at the nearest place to each point, and the distance from that place."""
        _, s, feet = self.project(points)
        return s, norm(feet - points)


@dataclass(frozen=True, eq=False)
class Perimeter:
    """The distance anticlockwise round a shape from an origin, for points on its `chosen` curves, or on all."""

    shape: Shape
    chosen: tuple[int, ...] = ()
    origin: Point | None = None

    @cached_property
    def _whole(self) -> Track:
        return Track.round(self.shape)

    @cached_property
    def _origin(self) -> Floats:
        return leftmost(self.shape) if self.origin is None else np.array(self.origin)

    @property
    def start(self) -> Floats:
        """The point at which s is 0."""
        return np.asarray(self._whole.project(self._origin[None])[2][0])

    @cached_property
    def _track(self) -> Track:
        chosen = list(self.chosen or range(len(self.shape.curves)))
        starts = self._whole.starts[chosen] - self._whole.locate(self._origin[None])[0]
        # A side that starts at the origin starts at s = 0, whichever way round-off falls.
        starts = np.mod(starts + 1e-9 * self.length, self.length) - 1e-9 * self.length
        return Track(tuple(self.shape.curves[k] for k in chosen), starts, np.ones(len(chosen)))

    @property
    def length(self) -> float:
        return self.shape.perimeter

    @property
    def period(self) -> float | None:
        return self.length if len(self.chosen) in (0, len(self.shape.curves)) else None

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """s from 0 to the perimeter, and each point's distance from the sides."""
        s, distance = self._track.locate(points)
        return np.where(s > self.length * (1 + 1e-9), s - self.length, np.maximum(s, 0.0)), distance


def locate_on(rulers: Sequence[Track | Perimeter], points: Floats) -> tuple[Ints, Floats, Floats]:
    """For each point: the nearest of the rulers, s on it, and the distance from it."""
    s, distance = np.array([ruler.locate(points) for ruler in rulers]).transpose(1, 0, 2)
    nearest = np.argmin(distance, axis=0)
    return nearest, s[nearest, np.arange(len(points))], distance.min(axis=0)


def leftmost(shape: Shape) -> Floats:
    """The point with the least x; the lowest, if there are several."""
    candidates = []
    for curve in shape.curves:
        nearest = int(np.argmin(curve.polyline[:, 0]))
        candidates += [curve.polyline[0], curve.polyline[nearest]]
        if len(curve.stations) > 2:
            window = curve.stations[[max(nearest - 1, 0), min(nearest + 1, len(curve.stations) - 1)]]
            fine = curve.at(np.linspace(window[0], window[1], 401))
            candidates.append(fine[np.argmin(fine[:, 0])])
    points = np.array(candidates)
    tied = points[points[:, 0] <= points[:, 0].min() + 1e-12 * shape.perimeter + 4 * np.spacing(np.abs(points).max())]
    return np.asarray(tied[np.argmin(tied[:, 1])])
