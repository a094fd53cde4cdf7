"""What heats and cools a surface."""

from typing import Annotated, Literal

from pydantic import StrictBool

from cht.case.model.keys import Model, Names, Number, Point, Rows, rows
from cht.case.model.values import Value


class Film(Model):
    """A film of coolant between the gas and the wall."""

    effectiveness: Value
    """From 0 to 1: how far the film takes the gas's temperature towards its own."""
    temperature: Value
    """That of the film's air."""


class Convection(Model):
    """Heat from a fluid of known h and temperature."""

    h: Value
    """In W/m²K."""
    temperature: Value
    """The fluid's. For a fast gas, give its recovery temperature."""
    film: Film | None = None
    """A cooling film."""


class Radiation(Model):
    """Exchange with large surroundings."""

    emissivity: Value
    """From 0 to 1."""
    temperature: Value
    """That of the surroundings."""


class AirCooling(Model):
    """Air that blows across a finned barrel."""

    velocity: Value
    """Of the free stream, in m/s. It may vary with `t`."""
    temperature: Value
    """Of the free stream. It may vary with `t`."""
    pressure: Number | None = None
    """In Pa; by default 101,325."""
    gap: Number | None = None
    """Between the fins, half-way up. A `finned_cylinder` supplies it; give it for fins that you draw yourself."""
    diameter: Number | None = None
    """At the fins' roots. A `finned_cylinder` supplies it too."""


class Engine(Model):
    """The gas in an engine's cylinder, from a trace of one cycle."""

    trace: Annotated[Rows, rows(3, "[[angle, pressure, temperature], ...]")]
    """A file with the columns `angle`, `pressure` and `temperature`, or a list of such rows. The angle is in degrees
    from any top dead centre, the pressure is absolute and in Pa, and the temperature is in the case's unit.
    """
    correlation: Literal["woschni", "eichelberg", "annand"] = "woschni"
    """For the gas's h."""
    bore: Number
    """The cylinder's diameter."""
    stroke: Number
    """The piston's travel."""
    rod: Number
    """The connecting rod's length between centres."""
    rpm: Number
    """The crank's speed."""
    top: Number | None = None
    """The y of the piston's crown at top dead centre; it moves down from there. The wall takes heat only while the
    piston uncovers it. Leave it out for a crown, a head or a valve, which always see the gas.
    """
    average: StrictBool = True
    """Give each height the cycle's mean h, and the gas temperature weighted by h. `false` follows the crank in a
    transient case, from angle 0 at t = 0.
    """
    cycle: Number | None = None
    """The angle after which the trace repeats: by default 720 or 360, whichever it covers. Where it leaves out part of
    a cycle that you give, no heat passes.
    """
    inlet_closes: Number | None = None
    """In degrees from the top dead centre nearest to the peak pressure; by default -180."""
    ignition: Number | None = None
    """On the same scale as `inlet_closes`; by default -30."""
    exhaust_opens: Number | None = None
    """On the same scale as `inlet_closes`; by default 180."""
    compression_ratio: Number | None = None
    """For Woschni. By default it is what the trace implies, since volume goes as T / p during compression."""
    a: Number | None = None
    """Annand's factor; by default 0.49."""
    fuel: Literal["petrol", "diesel"] = "petrol"
    """For Annand's radiation from the flame."""


class Wall(Model):
    """What one side of a channel does where it touches no solid."""

    temperature: Value | None = None
    """A held temperature."""
    flux: Value | None = None
    """Heat into the coolant, in W/m²."""
    convection: Convection | None = None
    """Heat from a fluid outside the wall."""

    @property
    def is_set(self) -> bool:
        return any(value is not None for value in (self.temperature, self.flux, self.convection))


class Walls(Wall):
    """What the sides of a channel do where they touch no solid."""

    left: Wall | None = None
    """The left side alone, looking downstream."""
    right: Wall | None = None
    """The right side alone."""


class Boundary(Wall):
    """A condition on some of the solid's surface. Loads add up, and a held `temperature` goes with none of them."""

    on: Names
    """A name, or a list of names. `"plate"` is the exposed part of that region's or hole's outline. `"plate.top"` is
    one side, and wins over `"plate"`.
    """
    temperature: Value | None = None
    """A held temperature."""
    flux: Value | None = None
    """Heat into the solid, in W/m²."""
    convection: Convection | None = None
    """Heat from a fluid of known h and temperature."""
    origin: Point | None = None
    """`s` starts from the point of the shape that is nearest to this `[x, y]`."""
    radiation: Radiation | None = None
    """Exchange with large surroundings. Surfaces do not see each other."""
    resistance: Value | None = None
    """A thin coating, in m²K/W, in series with the rest."""
    air_cooling: AirCooling | None = None
    """Air that blows across fins."""
    engine: Engine | None = None
    """The gas in an engine's cylinder."""

    @property
    def is_set(self) -> bool:
        return super().is_set or any((self.radiation, self.air_cooling, self.engine))
