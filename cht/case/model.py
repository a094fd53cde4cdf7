"""The case, as a file is read into it. Numbers here are as the user wrote them: in their units, or as formulas."""

import numbers
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from cht.case.messages import explain


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error, type(self)) from error

    def _one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else f"has no {', '.join(keys[:-1])} or {keys[-1]}"
            raise ValueError(f"{found}. Give exactly one.")


def _number(given: Any) -> float | str:
    if isinstance(given, str):
        return given
    if isinstance(given, bool) or not isinstance(given, numbers.Real) or not -1e300 < float(given) < 1e300:
        raise ValueError(f"{given!r} is not a finite number. Give a number, or a formula in quotes.")
    return float(given)


def _rows(width: int | None, example: str) -> BeforeValidator:
    def check(given: Any) -> str | list[tuple[float | str, ...]]:
        if isinstance(given, str | os.PathLike):
            return os.fspath(given)
        try:
            rows = [tuple(row) for row in given if not isinstance(row, str | dict)]
        except TypeError:
            rows = []
        if not rows or len(rows) != len(given) or any(len(row) != (width or len(rows[0])) for row in rows):
            raise ValueError(f"{str(given)[:60]} is neither a file name nor a list of like rows. Write {example}.")
        return [tuple(map(_number, row)) for row in rows]

    return BeforeValidator(check)


def _pair(example: str) -> BeforeValidator:
    def check(given: Any) -> Any:
        if isinstance(given, str | dict) or not hasattr(given, "__len__") or len(given) != 2:
            raise ValueError(f"{given!r} is not a pair. Write {example}.")
        return tuple(given)

    return BeforeValidator(check)


Number = Annotated[float | str, BeforeValidator(_number)]
Point = Annotated[tuple[Number, Number], _pair("[x, y]")]
Points = Annotated[str | list[tuple[float | str, ...]], _rows(2, "[[x, y], [x, y], ...]")]


class Table(Model):
    of: Literal["x", "y", "r", "z", "s", "xy", "T", "t"]
    table: Annotated[str | list[tuple[float | str, ...]], _rows(None, "[[300, 12.1], [600, 17.5]]")]
    column: str | None = None


def _value(given: Any) -> float | str | Table:
    return Table.model_validate(given) if isinstance(given, dict | Table) else _number(given)


Value = Annotated[float | str | Table, BeforeValidator(_value)]


class Units(Model):
    length: Literal["m", "cm", "mm", "in"] = "m"
    temperature: Literal["K", "C"] = "K"


def _isotropic(given: Any) -> Any:
    if isinstance(given, list | tuple):
        raise ValueError(f"this version of cht does not support a conductivity by direction, {given}. Give one value.")
    return given


class Material(Model):
    conductivity: Annotated[Value, BeforeValidator(_isotropic)]
    density: Value | None = None
    specific_heat: Value | None = None
    max_temperature: Number | None = None


class Fluid(Model):
    density: Value
    specific_heat: Value
    conductivity: Value
    viscosity: Value


class Circle(Model):
    center: Point
    radius: Number


class Shaped(Model):
    rectangle: Annotated[tuple[Point, Point], _pair("[[x0, y0], [x1, y1]]")] | None = None
    circle: Circle | None = None
    polygon: Points | None = None
    profile: Points | None = None
    edges: list[str] | None = None
    scale: Number = 1.0
    rotate: Number = 0.0
    move: Point = (0.0, 0.0)

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        self._one_of("rectangle", "circle", "polygon", "profile")
        if self.edges is not None and self.polygon is None:
            raise ValueError("has `edges`, which name the edges of a polygon only. Remove them, or use `polygon`.")
        return self


class Hole(Shaped):
    pass


class Region(Shaped):
    material: str
    source: Value | None = None
    initial_temperature: Value | None = None
    mesh_size: Number | None = None
    priority: Number = 0.0


class Convection(Model):
    h: Value
    temperature: Value


class Wall(Model):
    temperature: Value | None = None
    flux: Value | None = None
    convection: Convection | None = None

    @property
    def is_set(self) -> bool:
        return any(value is not None for value in (self.temperature, self.flux, self.convection))


class Walls(Wall):
    left: Wall | None = None
    right: Wall | None = None


class Boundary(Wall):
    on: Annotated[list[str], BeforeValidator(lambda on: [on] if isinstance(on, str) else on), Field(min_length=1)]
    origin: Point | None = None


class Channel(Model):
    fluid: str
    start: Point
    end: Point
    width: Number
    inlet_temperature: Value
    mean_velocity: Number | None = None
    max_velocity: Number | None = None
    mass_flow: Number | None = None
    flow: Literal["auto", "laminar", "plug"] = "auto"
    inlet: Literal["inflow", "fixed"] = "inflow"
    cells: Annotated[tuple[Number, Number], _pair("[along, across]")] | None = None
    scheme: Literal["bounded"] = "bounded"
    walls: Walls | None = None

    @model_validator(mode="after")
    def _has_one_flow_rate(self) -> Self:
        self._one_of("mean_velocity", "max_velocity", "mass_flow")
        return self


class Coupling(Model):
    exchange: Literal["robin", "flux"] = "robin"
    relaxation: Number = "quasi-newton"
    tolerance: Number = 1e-4
    max_iterations: Number = 200.0


class Meshing(Model):
    size: Number | None = None
    generator: Literal["meshpy", "gmsh"] = "meshpy"
    lloyd: Number | None = None


class Measurement(Model):
    table: Annotated[str | list[tuple[float | str, ...]], _rows(3, "[[x, y, temperature], ...]")]
    column: str | None = None


class Case(Model):
    """One problem. `folder` is where its file names start from; it is no key of the file."""

    title: str = ""
    geometry: Literal["planar"] = "planar"
    units: Units = Units()
    parameters: dict[str, Number] = {}
    materials: dict[str, Material] = {}
    fluids: dict[str, Fluid] = {}
    regions: dict[str, Region] = {}
    holes: dict[str, Hole] = {}
    boundaries: dict[str, Boundary] = {}
    channels: dict[str, Channel] = {}
    coupling: Coupling = Coupling()
    mesh: Meshing = Meshing()
    probes: dict[str, Point] = {}
    measurements: dict[str, Measurement] = {}
    folder: Path = Field(default=Path(), exclude=True)
