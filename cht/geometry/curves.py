"""Smooth curves, each parametrised by the distance s from its start."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from cht.arrays import Floats, arc_lengths, bracket, cross, dot, norm, to_left
from cht.cubics import Cubics
from cht.spacing import Spacing

SAG = 1e-6
"""How far the polyline that stands in for a curve may stray from it, as a share of its length."""


@dataclass(frozen=True)
class Placement:
    """Scale about the origin, turn anticlockwise by `angle` radians, then move."""

    scale: float
    angle: float
    move: Floats

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(self.scale * (np.cos(self.angle) * points + np.sin(self.angle) * to_left(points)) + self.move)


class Curve(ABC):
    """Methods take s of shape (n,), and give points and vectors of shape (n, 2)."""

    @property
    @abstractmethod
    def length(self) -> float: ...

    @abstractmethod
    def at(self, s: Floats) -> Floats: ...

    @abstractmethod
    def tangent(self, s: Floats) -> Floats: ...

    @abstractmethod
    def curvature(self, s: Floats) -> Floats:
        """Positive where the curve turns left."""

    @abstractmethod
    def placed(self, placement: Placement) -> "Curve": ...

    @abstractmethod
    def project(self, points: Floats) -> Floats:
        """s at the place on the curve that is nearest to each point."""

    @property
    @abstractmethod
    def stations(self) -> Floats:
        """Ascending s, from end to end, of a polyline that follows the curve to within SAG."""

    @cached_property
    def polyline(self) -> Floats:
        return self.at(self.stations)

    @cached_property
    def _chords(self) -> shapely.STRtree:
        return shapely.STRtree(segments(self.polyline[:-1], self.polyline[1:]))

    def distance(self, points: Floats) -> Floats:
        return norm(self.at(self.project(points)) - points)


@dataclass(frozen=True, eq=False)
class Line(Curve):
    start: Floats
    end: Floats

    @cached_property
    def length(self) -> float:
        return float(norm(self.end - self.start))

    @property
    def stations(self) -> Floats:
        return np.array([0.0, self.length])

    def at(self, s: Floats) -> Floats:
        return self.start + (s / self.length)[:, None] * (self.end - self.start)

    def tangent(self, s: Floats) -> Floats:
        return np.broadcast_to((self.end - self.start) / self.length, (len(s), 2))

    def curvature(self, s: Floats) -> Floats:
        return np.zeros(len(s))

    def placed(self, placement: Placement) -> "Line":
        return Line(placement(self.start), placement(self.end))

    def project(self, points: Floats) -> Floats:
        return np.asarray(np.clip(dot(points - self.start, self.end - self.start) / self.length, 0, self.length))


@dataclass(frozen=True, eq=False)
class Circle(Curve):
    """A whole circle, anticlockwise from `start_angle`."""

    center: Floats
    radius: float
    start_angle: float = 0.0

    @property
    def length(self) -> float:
        return 2 * np.pi * self.radius

    @property
    def stations(self) -> Floats:
        return np.linspace(0, self.length, 4 * int(np.sqrt(np.pi / (64 * SAG)) + 1) + 1)

    def _outward(self, s: Floats) -> Floats:
        angle = self.start_angle + s / self.radius
        return np.column_stack([np.cos(angle), np.sin(angle)])

    def at(self, s: Floats) -> Floats:
        return self.center + self.radius * self._outward(s)

    def tangent(self, s: Floats) -> Floats:
        return to_left(self._outward(s))

    def curvature(self, s: Floats) -> Floats:
        return np.full(len(s), 1 / self.radius)

    def placed(self, placement: Placement) -> "Circle":
        return Circle(placement(self.center), self.radius * placement.scale, self.start_angle + placement.angle)

    def project(self, points: Floats) -> Floats:
        x, y = (points - self.center).T
        return np.asarray(self.radius * np.mod(np.arctan2(y, x) - self.start_angle, 2 * np.pi))


@dataclass(frozen=True, eq=False)
class Spline(Curve):
    """The cubic spline through `points`, in chord length. A `periodic` one repeats its first point at the end."""

    points: Floats
    periodic: bool = False

    @cached_property
    def _cubic(self) -> Cubics:
        # Free ends straighten out. Extrapolated ones can swing wide over a long last interval.
        return Cubics.spline(arc_lengths(self.points), self.points, self.periodic)

    @cached_property
    def _ruler(self) -> tuple[Floats, Floats]:
        """The spline's own parameter at many places, and s there by Simpson's rule."""
        knots = self._cubic.knots
        steps = max(8, 2048 // len(knots))
        u = np.interp(np.arange((len(knots) - 1) * steps + 1) / steps, np.arange(len(knots)), knots)
        speed, halfway = norm(self._cubic(u, 1)), norm(self._cubic((u[1:] + u[:-1]) / 2, 1))
        return u, np.concatenate([[0.0], np.cumsum(np.diff(u) * (speed[1:] + 4 * halfway + speed[:-1]) / 6)])

    def _derivative(self, s: Floats, order: int) -> Floats:
        u, distance = self._ruler
        return np.asarray(self._cubic(np.interp(s, distance, u), order))

    @property
    def length(self) -> float:
        return float(self._ruler[1][-1])

    @cached_property
    def stations(self) -> Floats:
        fine = self._ruler[1]
        longest = np.sqrt(8 * SAG * self.length / np.maximum(np.abs(self.curvature(fine)), 1 / self.length))
        spacing = Spacing.measure(fine, lambda s: np.interp(s, fine, np.maximum(longest, SAG * self.length)))
        return spacing.divide(int(spacing.total) + 1)

    def at(self, s: Floats) -> Floats:
        return self._derivative(s, 0)

    def tangent(self, s: Floats) -> Floats:
        velocity = self._derivative(s, 1)
        return velocity / norm(velocity)[:, None]

    def curvature(self, s: Floats) -> Floats:
        velocity = self._derivative(s, 1)
        return cross(velocity, self._derivative(s, 2)) / norm(velocity) ** 3

    def placed(self, placement: Placement) -> "Spline":
        return Spline(placement(self.points), self.periodic)

    def project(self, points: Floats) -> Floats:
        chord = self._chords.nearest(shapely.points(points))
        low, high = self.stations[np.maximum(chord - 1, 0)], self.stations[np.minimum(chord + 2, len(self._chords))]
        s = (self.stations[chord] + self.stations[chord + 1]) / 2
        for _ in range(4):
            offset, tangent = points - self.at(s), self.tangent(s)
            stiffness = np.maximum(1 - self.curvature(s) * cross(tangent, offset), 0.2)
            s = np.clip(s + dot(offset, tangent) / stiffness, low, high)
        return s


@dataclass(frozen=True, eq=False)
class Polyline(Curve):
    """Straight steps through `points`: a run of a given mesh's edges, which is all that is known of its curve."""

    points: Floats

    @cached_property
    def stations(self) -> Floats:
        return arc_lengths(self.points)

    @cached_property
    def polyline(self) -> Floats:
        return self.points

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @cached_property
    def _directions(self) -> Floats:
        steps = np.diff(self.points, axis=0)
        return steps / norm(steps)[:, None]

    def at(self, s: Floats) -> Floats:
        return np.column_stack([np.interp(s, self.stations, coordinate) for coordinate in self.points.T])

    def tangent(self, s: Floats) -> Floats:
        return np.asarray(self._directions[bracket(self.stations, s)[0]])

    def curvature(self, s: Floats) -> Floats:
        return np.zeros(len(s))

    def placed(self, placement: Placement) -> "Polyline":
        return Polyline(placement(self.points))

    def project(self, points: Floats) -> Floats:
        step = self._chords.nearest(shapely.points(points))
        s = self.stations[step] + dot(points - self.points[step], self._directions[step])
        return np.asarray(np.clip(s, self.stations[step], self.stations[step + 1]))


@dataclass(frozen=True, eq=False)
class Part(Curve):
    """The stretch of another curve from s = `start` to s = `end`."""

    whole: Curve
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    @cached_property
    def stations(self) -> Floats:
        inner = self.whole.stations - self.start
        margin = SAG * self.length
        return np.concatenate([[0.0], inner[(inner > margin) & (inner < self.length - margin)], [self.length]])

    def at(self, s: Floats) -> Floats:
        return self.whole.at(s + self.start)

    def tangent(self, s: Floats) -> Floats:
        return self.whole.tangent(s + self.start)

    def curvature(self, s: Floats) -> Floats:
        return self.whole.curvature(s + self.start)

    def placed(self, placement: Placement) -> "Part":
        return Part(self.whole.placed(placement), self.start * placement.scale, self.end * placement.scale)

    def project(self, points: Floats) -> Floats:
        s = self.whole.project(points) - self.start
        nearer_end = np.where(norm(points - self.polyline[0]) < norm(points - self.polyline[-1]), 0.0, self.length)
        return np.where((s < 0) | (s > self.length), nearer_end, s)


@dataclass(frozen=True, eq=False)
class Reversed(Curve):
    """Another curve, from its end to its start."""

    forward: Curve

    @property
    def length(self) -> float:
        return self.forward.length

    @cached_property
    def stations(self) -> Floats:
        return self.length - self.forward.stations[::-1]

    def at(self, s: Floats) -> Floats:
        return self.forward.at(self.length - s)

    def tangent(self, s: Floats) -> Floats:
        return -self.forward.tangent(self.length - s)

    def curvature(self, s: Floats) -> Floats:
        return -self.forward.curvature(self.length - s)

    def placed(self, placement: Placement) -> "Reversed":
        return Reversed(self.forward.placed(placement))

    def project(self, points: Floats) -> Floats:
        return self.length - self.forward.project(points)


def arc(center: Floats, radius: float, start_angle: float, turn: float) -> Curve:
    """Anticlockwise through `turn` radians."""
    return Part(Circle(center, radius, start_angle), 0.0, radius * turn)


def segments(starts: Floats, ends: Floats) -> NDArray[Any]:
    """Shapely lines, one from each start to its end."""
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))
