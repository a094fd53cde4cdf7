"""The solid: its materials, its shapes, and the joints between them."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from cht.case.model.keys import File, Model, Name, Names, Number, Point, Points, pair
from cht.case.model.values import Table, Value, value

_SHAPES = ("rectangle", "circle", "polygon", "profile", "drawing", "finned_cylinder", "coating")


def _by_direction(given: Any) -> Any:
    if not isinstance(given, list | tuple):
        return value(given)
    if len(given) != 2 or any(isinstance(item, list | tuple) for item in given):
        raise ValueError(
            f"{str(given)[:60]} is no value or pair. Write [kx, ky], or a table as {{ of = 'T', table = [...] }}."
        )
    return tuple(map(value, given))


class Material(Model):
    """A solid's properties. They may vary with place and `T`."""

    conductivity: Annotated[
        float | str | Table | tuple[float | str | Table, float | str | Table], BeforeValidator(_by_direction)
    ]
    """In W/m K; or `[kx, ky]` along the x and y axes, whatever a shape's rotation."""
    density: Value | None = None
    """In kg/m³. A transient case needs it, and it gives the mass."""
    specific_heat: Value | None = None
    """In J/kg K. A transient case needs it."""
    max_temperature: Number | None = None
    """The run warns if this is ever passed."""


class Circle(Model):
    """A circle."""

    center: Point
    """As `[x, y]`."""
    radius: Number
    """Half the diameter."""


class FinnedCylinder(Model):
    """A barrel with annular fins, in an axisymmetric case; or a ring with longitudinal ones, in a planar case."""

    bore: Number
    """The inside diameter."""
    wall: Number
    """The barrel's thickness."""
    length: Number | None = None
    """In an axisymmetric case only. The barrel runs from y = 0 to this."""
    fins: Number
    """Their number, which may be 0."""
    fin_height: Number
    """How far they stand out from the barrel."""
    fin_thickness: Number
    """At the root."""
    tip_thickness: Number | None = None
    """At the tip, for a tapered fin; it may be 0. By default it is as thick as the root."""


class Coating(Model):
    """A meshed layer that grows outward from a surface."""

    on: Names
    """What it covers: a region, a side, a hole, another coating, or a list of them."""
    thickness: Number
    """A length."""


class Shaped(Model):
    """One shape, and where it is placed."""

    rectangle: Annotated[tuple[Point, Point], pair("[[x0, y0], [x1, y1]]")] | None = None
    """Two opposite corners, `[[x0, y0], [x1, y1]]`. Its sides are `left`, `right`, `bottom` and `top`, as they are
    before any rotation.
    """
    circle: Circle | None = None
    """A circle."""
    polygon: Points | None = None
    """Corners `[[x, y], ...]`, or a file of them, joined by straight edges."""
    profile: Points | None = None
    """Points `[[x, y], ...]`, or an airfoil or CSV file, joined by a smooth closed curve."""
    drawing: File | None = None
    """A DXF file, with any inner loops as holes. Its layers name its sides."""
    edges: list[str] | None = None
    """A name for each edge of a `polygon`, from its first point on. Names may repeat."""
    layers: Names | None = None
    """Those of a `drawing` that are to be read."""
    scale: Number = 1.0
    """A factor on the shape, about (0, 0). It comes first."""
    rotate: Number = 0.0
    """In degrees anticlockwise, about (0, 0). It comes second."""
    move: Point = (0.0, 0.0)
    """By `[dx, dy]`. It comes last."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        # Whether it may have none depends on mesh.file.
        self._one_of(*self.kinds(), or_none=True)
        if self.layers is not None and self.drawing is None:
            raise ValueError("has `layers`, which are those of a drawing. Remove them, or use `drawing`.")
        if self.edges is not None and self.polygon is None:
            raise ValueError("has `edges`, which name the edges of a polygon only. Remove them, or use `polygon`.")
        return self

    @classmethod
    def kinds(cls) -> list[str]:
        return [kind for kind in _SHAPES if kind in cls.model_fields]

    @property
    def kind(self) -> str | None:
        return next((kind for kind in self.kinds() if getattr(self, kind) is not None), None)


class Hole(Shaped):
    """A shape that is cut out of all regions."""


class Region(Shaped):
    """A part of the solid: one shape, of one material."""

    finned_cylinder: FinnedCylinder | None = None
    """A shape whose sides are `bore`, `fins` (the whole outer surface), and in an axisymmetric case `bottom` and
    `top`.
    """
    coating: Coating | None = None
    """A shape that is grown on another."""
    material: str
    """The name of a material: your own, or one that `cht materials` lists."""
    source: Value | None = None
    """Heat released, in W/m³: a part's power over its volume, with its real depth. It may vary with place, `T`
    and `t`.
    """
    initial_temperature: Value | None = None
    """Where a transient case starts. It may vary with place."""
    mesh_size: Number | None = None
    """The edge length in this region."""
    priority: Number = 0.0
    """Where regions overlap, the higher wins, and between equals the later in the file."""


class Contact(Model):
    """A resistance in the joint between two regions."""

    between: Annotated[tuple[Name, Name], pair('["region", "other region"]')]
    """The names of the two regions."""
    resistance: Value
    """In m²K/W. It may vary with place, `t`, and `T`, which is the mean of the two sides."""
