"""The whole case, and the tables that say how it is to be solved."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from cht.case.model.coolants import Channel, Fluid, Passage
from cht.case.model.keys import File, Model, Number, Point, Rows, rows
from cht.case.model.loads import Boundary
from cht.case.model.solids import Contact, Hole, Material, Region


class Units(Model):
    """They hold for the whole file, its formulas and the data files that it names. Everything else is SI."""

    length: Literal["m", "cm", "mm", "in"] = "m"
    """The unit of every length and place."""
    temperature: Literal["K", "C"] = "K"
    """The unit of every temperature."""


class Coupling(Model):
    """How the solid and its coolants are brought to agree. The answer does not depend on it."""

    exchange: Literal["robin", "flux"] = "robin"
    """With `"robin"` the solid anticipates the coolant's reply. With `"flux"` it takes the heat as it is."""
    relaxation: Number = "quasi-newton"
    """`"quasi-newton"`, `"aitken"`, or a fixed factor between 0 and 2."""
    tolerance: Number = 1e-4
    """The change in wall temperature at which the loop may stop, in K."""
    max_iterations: Number = 200.0
    """After these, the run ends as not converged."""


class Meshing(Model):
    """The solid's mesh. With none of these keys, the run refines it until it will do."""

    size: Number | None = None
    """The edge length away from features. The shorter edges at curves, thin walls and channels scale with it."""
    generator: Literal["meshpy", "gmsh"] = "meshpy"
    """What makes the triangles."""
    lloyd: Number | None = None
    """The most steps of Lloyd relaxation, or 0 for none. By default 12, but 0 for a `file`."""
    file: File | None = None
    """A mesh of your own, whose groups stand in for shapes."""
    scale: Number | None = None
    """A factor on that file's lengths."""

    @model_validator(mode="after")
    def _scales_a_file(self) -> Self:
        if self.scale is not None and self.file is None:
            raise ValueError("has a scale, which is that of a `file`. Remove it, or give it to the shapes.")
        return self


class Time(Model):
    """With this table the case is transient, from t = 0."""

    end: Number
    """In seconds."""
    step: Number | None = None
    """Leave it out, and each step is chosen from an estimate of its error. A step that you give is kept, with a warning
    if it is too long.
    """
    outputs: list[Number] | None = None
    """The times at which to write the fields; `end` is always one. By default, the start and 20 even intervals."""
    scheme: Literal["bdf2", "implicit", "crank-nicolson", "explicit"] = "bdf2"
    """`"bdf2"` and `"crank-nicolson"` are of second order, and the others of first. An explicit `step` above the
    stability limit is refused, with the limit.
    """


class Measurement(Model):
    """Measured temperatures, to compare the result with or to fit it to."""

    table: Annotated[Rows, rows(None, "[[x, y, temperature], ...]")]
    """A file with the columns `x` and `y`, or a list of rows `[x, y, temperature]`."""
    column: str | None = None
    """The file's column of temperatures, if there is a choice."""
    noise: Number | None = None
    """The standard deviation of a reading in K, which only a fit uses."""


class Case(Model):
    """One problem of conjugate heat transfer. Any number may be a formula in quotes over the parameters."""

    title: str = ""
    """Free text for figures and reports."""
    geometry: Literal["planar", "axisymmetric"] = "planar"
    """In a `"planar"` case, heat and mass flows are per metre of depth. In an `"axisymmetric"` one, x is the radius and
    y the axis, and flows are for the whole ring.
    """
    units: Units = Units()
    """Of lengths and temperatures. Everything else is SI."""
    parameters: dict[str, Number] = {}
    """Named numbers or formulas, for use in other formulas."""
    materials: dict[str, Material] = {}
    """Solids' properties, by name."""
    fluids: dict[str, Fluid] = {}
    """Coolants' properties, by name."""
    regions: dict[str, Region] = {}
    """The parts of the solid."""
    holes: dict[str, Hole] = {}
    """Shapes that are cut out of all regions."""
    boundaries: dict[str, Boundary] = {}
    """Conditions on the solid's surface."""
    contacts: dict[str, Contact] = {}
    """Resistances between regions."""
    channels: dict[str, Channel] = {}
    """Coolant that flows in the plane of the section."""
    passages: dict[str, Passage] = {}
    """Coolant that flows through holes, normal to the section."""
    coupling: Coupling = Coupling()
    """How the solid and its coolants are brought to agree."""
    mesh: Meshing = Meshing()
    """The solid's mesh."""
    time: Time | None = None
    """Makes the case transient."""
    probes: dict[str, Point] = {}
    """Named places `[x, y]` whose temperature is reported."""
    measurements: dict[str, Measurement] = {}
    """Measured temperatures."""
    folder: SkipJsonSchema[Path] = Field(default=Path(), exclude=True)
    """No key of the file: where its file names start from."""
    copies: SkipJsonSchema[dict[str, Path]] = Field(default={}, exclude=True)
    """No key of the file: files to read in place of some of those names."""
    code_page: SkipJsonSchema[str | None] = Field(default=None, exclude=True)
    """No key of the file: what its names had to be read as, if it was not Unicode."""
