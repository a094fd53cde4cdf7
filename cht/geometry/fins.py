"""A cylinder with cooling fins: annular ones in an axisymmetric section, or longitudinal ones in a planar section."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht import limits
from cht.errors import InputError
from cht.geometry.curves import Circle, Curve, Line, Placement, arc
from cht.geometry.shapes import Shape


@dataclass(frozen=True, kw_only=True)
class FinnedCylinder:
    """`bore` is a diameter. Fins taper from `fin_thickness` at the root to `tip_thickness`, which may be zero.

    With a `length`, the section is axisymmetric, from y = 0 up, and each fin is centred on its pitch of length / fins.
    Without one it is the ring round (0, 0), with the fins standing evenly round it and the first along +x.
    """

    bore: float
    wall: float
    fins: int
    fin_height: float
    fin_thickness: float
    tip_thickness: float | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        for key in ("bore", "wall", "fin_height", "fin_thickness", "length"):
            if (value := getattr(self, key)) is not None and not value > 0:
                raise InputError(f"{key} is {value:g}. Make it above zero.")
        for key, value in (("fins", self.fins), ("tip_thickness", self._tip)):
            if value < 0:
                raise InputError(f"{key} is {value:g}. Make it zero or more.")
        limits.PIECES.check(4.0 * self.fins, "so many make", "Give fewer", ".fins")
        for key, value, height in (("fin_thickness", self.fin_thickness, 0), ("tip_thickness", self._tip, 1)):
            if self.fins and value >= (room := self._room(height * self.fin_height)) * (1 - 1e-4):
                raise InputError(
                    f"{self.fins} fins with a {key} of {value:g} overlap, since each has room for only {room:.4g}. "
                    "Use fewer fins, or thinner ones."
                )

    @property
    def _tip(self) -> float:
        return self.fin_thickness if self.tip_thickness is None else self.tip_thickness

    @property
    def root_radius(self) -> float:
        return self.bore / 2 + self.wall

    def _room(self, height: float) -> float:
        if self.length is not None:
            return self.length / self.fins
        return float(2 * (self.root_radius + height) * np.sin(np.pi / max(self.fins, 2)))

    @property
    def pitch(self) -> float:
        """From one fin to the next, half-way up."""
        return (self.length or 2 * np.pi * (self.root_radius + self.fin_height / 2)) / self.fins

    @property
    def gap(self) -> float:
        """Between two fins, half-way up."""
        return self.pitch - (self.fin_thickness + self._tip) / 2

    @property
    def fin_curves(self) -> list[range]:
        """Which of the shape's curves belong to each fin. A stretch of bare barrel comes before each."""
        each = 3 if self._tip else 2
        return [range(k * (each + 1) + 1, (k + 1) * (each + 1)) for k in range(self.fins)]

    def _fin(self, root: float, placement: Placement) -> list[Curve]:
        """A fin that stands on x = `root` and points along +x, then placed."""
        tip, half = self.root_radius + self.fin_height, self.fin_thickness / 2
        tips = [(tip, -self._tip / 2), (tip, self._tip / 2)] if self._tip else [(tip, 0.0)]
        points = placement(np.array([(root, -half), *tips, (root, half)]))
        return list(map(Line, points[:-1], points[1:]))

    @cached_property
    def shape(self) -> Shape:
        """With the sides `bore` and `fins`, and in an axisymmetric section `bottom` and `top`."""
        return self._planar() if self.length is None else self._axisymmetric(self.length)

    def _axisymmetric(self, length: float) -> Shape:
        inner, outer = self.bore / 2, self.root_radius
        curves: list[Curve] = []
        place = np.array([outer, 0.0])
        for k in range(self.fins):
            fin = self._fin(outer, Placement(1.0, 0.0, np.array([0.0, (k + 0.5) * self.pitch])))
            curves += [Line(place, fin[0].polyline[0]), *fin]
            place = fin[-1].polyline[-1]
        rest = np.array([place, (outer, length), (inner, length), (inner, 0.0), (outer, 0.0)])
        sides = (*["fins"] * (len(curves) + 1), "top", "bore", "bottom")
        return Shape((*curves, *map(Line, rest[:-1], rest[1:])), sides)

    def _planar(self) -> Shape:
        centre, radius = np.zeros(2), self.root_radius
        curves: list[Curve] = [] if self.fins else [Circle(centre, radius)]
        for k in range(self.fins):
            pitch, half = 2 * np.pi / self.fins, float(np.arcsin(self.fin_thickness / 2 / radius))
            curves.append(arc(centre, radius, (k - 1) * pitch + half, pitch - 2 * half))
            curves += self._fin(radius * np.cos(half), Placement(1.0, k * pitch, centre))
        return Shape(tuple(curves), ("fins",) * len(curves), (Shape((Circle(centre, self.bore / 2),), ("bore",)),))
