"""What happens at a surface. The solid's boundaries and a channel's free walls share these laws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError
from cht.values import Field, Samples, Value, as_field


@dataclass(frozen=True)
class Convection:
    """Heat h (temperature - T) flows in from a fluid: h in W/m²K, temperature in K."""

    h: Value
    temperature: Value


@dataclass(frozen=True, kw_only=True)
class Condition:
    """A held `temperature` (K), or any of a `flux` into the body (W/m²) and `convection`."""

    temperature: Value | None = None
    flux: Value | None = None
    convection: Convection | None = None

    def held_temperature(self, name: str) -> Field | None:
        if self.temperature is None:
            return None
        if self.flux is not None or self.convection is not None:
            raise InputError("a held temperature leaves no room for flux or convection. Keep one or the other.", name)
        field = as_field(self.temperature, f"{name}.temperature")
        if "temperature" in field.varies_with:
            raise InputError("a held temperature cannot depend on T. Use flux or convection for that.", field.name)
        return field

    def load(self, name: str) -> "Load":
        """All the heat flux that this condition puts in, as one law."""
        flux = as_field(0.0 if self.flux is None else self.flux, f"{name}.flux")
        if self.convection is None:
            return Load(flux, (flux,))
        h = as_field(self.convection.h, f"{name}.convection.h", "not negative")
        ambient = as_field(self.convection.temperature, f"{name}.convection.temperature")
        return Load(lambda at: flux(at) + h(at) * (ambient(at) - at.temperature), (flux, h, ambient), ambient)


@dataclass(frozen=True)
class Load:
    """Heat put into a body for each unit of area or volume.

    `fields` are the values that `heat` is made from, and `ambient` is a temperature towards which it draws the body.
    """

    heat: Callable[[Samples], Floats]
    fields: tuple[Field, ...]
    ambient: Field | None = None

    @property
    def is_linear(self) -> bool:
        return not any("temperature" in field.varies_with for field in self.fields)

    def linearise(self, samples: Samples) -> tuple[Floats, Floats]:
        """The heat, and how much it falls for each kelvin that the body warms."""
        rise = 100.0 if self.is_linear else 0.01
        heat = self.heat(samples)
        warmer = self.heat(samples.at_temperature(samples.temperature + rise))
        return heat, np.asarray((heat - warmer) / rise)
