"""Fluids, and the channels and passages that carry them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, StrictBool, model_validator

from cht.case.model.keys import Model, Name, Number, Point, pair
from cht.case.model.loads import Walls
from cht.case.model.values import Value


class Fluid(Model):
    """A coolant: its four properties, which may vary with `T`; or a name from CoolProp and a pressure."""

    density: Value | None = None
    """In kg/m³."""
    specific_heat: Value | None = None
    """In J/kg K."""
    conductivity: Value | None = None
    """In W/m K."""
    viscosity: Value | None = None
    """Dynamic, in Pa s."""
    speed_of_sound: Value | None = None
    """In m/s, only to check the Mach number. A gas that has none is taken to be ideal, with a ratio of specific heats
    of 1.4.
    """
    boiling_point: Number | None = None
    """Only to check for boiling."""
    coolprop: str | None = None
    """In place of all those: a pure fluid or an incompressible liquid of CoolProp's, such as `"Air"`, `"Water"` or
    `"INCOMP::MEG-50%"`.
    """
    pressure: Number | None = None
    """For `coolprop`: absolute, in Pa."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        own = [key for key, value in self if value is not None and key not in ("coolprop", "pressure")]
        if self.coolprop is not None and own:
            raise ValueError(f"has both coolprop and {own[0]}. Give coolprop and pressure, or the properties.")
        if self.coolprop is not None and self.pressure is None:
            raise ValueError("has coolprop and no pressure. Add it, in Pa.")
        if self.coolprop is None and self.pressure is not None:
            raise ValueError("has a pressure, which only coolprop uses. Remove it, or put it in a formula for density.")
        missing = [key for key in ("density", "specific_heat", "conductivity", "viscosity") if key not in own]
        if self.coolprop is None and missing:
            raise ValueError(f"has no {missing[0]}. Give all four properties, or coolprop and pressure.")
        return self


def _one_feeder(given: Any) -> Any:
    if isinstance(given, list | tuple):
        raise ValueError(f"{given!r} is a list, and streams do not merge. Name one passage or channel.")
    return given


Feeder = Annotated[str, BeforeValidator(_one_feeder)]


class Ribs(Model):
    """Solid ribs on a channel's walls."""

    height: Number
    """How far each stands out from its wall."""
    width: Number
    """The length of each along the channel."""
    first: Number
    """From `start` to the first rib's upstream face."""
    pitch: Number | None = None
    """From one rib's upstream face to the next's. One rib alone needs none, unless it is staggered."""
    count: Number
    """The number on each ribbed wall."""
    walls: Literal["both", "left", "right", "staggered"] = "both"
    """Looking downstream. Staggered ribs on the right stand half a pitch later. A pipe has one wall, and needs no
    `walls`.
    """
    material: str | None = None
    """By default, that of the region under each rib."""
    compare: StrictBool = True
    """Also solve the case without these ribs, to show their gain and their cost."""


class Solver(Model):
    """How a developing flow is solved."""

    method: Literal["newton", "simple"] = "newton"
    """Both solve the same equations. SIMPLE is there to teach and to compare, and takes thousands of iterations: give
    it few `cells`.
    """
    tolerance: Number = 1e-6
    """The error that may be left in any velocity, as a share of the greatest."""
    max_iterations: Number | None = None
    """On each grid: by default 100 for Newton and 50,000 for SIMPLE."""
    relaxation: Annotated[tuple[Number, Number], pair("[velocity, pressure]")] = (0.7, 0.3)
    """SIMPLE's factors for the velocity and the pressure."""


class Channel(Model):
    """Coolant that flows in the plane of the section. Its temperature field is solved."""

    fluid: str
    """The name of a fluid."""
    start: Point
    """The middle of the inlet, as `[x, y]`."""
    end: Point
    """The middle of the outlet."""
    width: Number
    """The gap between the walls; or a pipe's diameter."""
    inlet_temperature: Value | None = None
    """It may vary with `x`, `y` and `t`."""
    fed_by: Feeder | None = None
    """In place of `inlet_temperature`: the passage or channel whose outlet supplies this one."""
    mean_velocity: Number | None = None
    """At the inlet, in m/s. Give one of the three flow rates; a channel that is fed needs none."""
    max_velocity: Number | None = None
    """The peak of the developed profile at the inlet, in m/s."""
    mass_flow: Number | None = None
    """In kg/s for each metre of depth, even if the channel is fed; or for the whole ring."""
    flow: Literal["auto", "laminar", "turbulent", "plug", "developing"] = "auto"
    """`"auto"` is laminar up to Re = 2,300 and turbulent from 3,000, and blends the two between, station by station.
    `"laminar"` and `"turbulent"` hold at any Re. `"plug"` is uniform, and has no pressure drop. `"developing"` is
    laminar, and is solved from a uniform inlet.
    """
    inlet: Literal["inflow", "fixed"] = "inflow"
    """With `"inflow"` the coolant carries its temperature in, and no heat conducts back out. `"fixed"` holds that
    temperature on the inlet plane.
    """
    cells: Annotated[tuple[Number, Number], pair("[along, across]")] | None = None
    """As `[along, across]`. Leave it out, and the grid is chosen for you, down to the viscous layer of a turbulent
    flow.
    """
    scheme: Literal["bounded", "central", "upwind", "hybrid", "power-law", "quick"] = "bounded"
    """How the flow carries heat from cell to cell."""
    walls: Walls | None = None
    """What the sides do where they touch no solid. By default they are insulated."""
    ribs: Ribs | None = None
    """Ribs on the walls. They make the flow developing."""
    solver: Solver = Solver()
    """How a developing flow is solved."""
    initial_temperature: Value | None = None
    """In a transient case; by default the inlet's at t = 0."""

    @model_validator(mode="after")
    def _has_one_supply(self) -> Self:
        self._one_of("inlet_temperature", "fed_by")
        self._one_of("mean_velocity", "max_velocity", "mass_flow", or_none=self.fed_by is not None)
        return self


class Passage(Model):
    """Coolant that flows through a hole, normal to the section. Its h comes from a correlation."""

    on: Name
    """One hole, or one inner loop of a drawing or a mesh. Its exact shape gives the flow area, the perimeter and the
    hydraulic diameter.
    """
    fluid: str
    """The name of a fluid."""
    mass_flow: Number | None = None
    """Through this hole, in kg/s. One that is fed needs none."""
    bulk_temperature: Value | None = None
    """The coolant's temperature at the section, if you know it. It may vary with `t`."""
    inlet_temperature: Value | None = None
    """In place of `bulk_temperature`, with a `length`: what enters the span. It may vary with `t`."""
    fed_by: Feeder | None = None
    """In place of `inlet_temperature`: the passage or channel whose outlet supplies this one."""
    length: Number | None = None
    """The span that the coolant runs along, in the case's unit."""
    nusselt: Number = "gnielinski"
    """`"gnielinski"`, `"dittus-boelter"`, or a formula in `Re` and `Pr`."""
    enhancement: Number = 1.0
    """A factor on h, for ribs or entry effects. It leaves the friction that of a smooth pipe."""

    @model_validator(mode="after")
    def _has_one_supply(self) -> Self:
        self._one_of("bulk_temperature", "inlet_temperature", "fed_by")
        return self
