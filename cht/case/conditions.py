"""From a case's boundaries and walls to conditions, in SI."""

from cht.case import model
from cht.case.fields import Fields, Site
from cht.case.scope import Scope
from cht.conditions import Condition, Convection
from cht.errors import InputError
from cht.geometry import Section
from cht.geometry.tracks import perimeters_on, tracks_on
from cht.solid.problem import Boundary, refuse_unexposed


def make_condition(fields: Fields, given: model.Wall, key: str, site: Site) -> Condition:
    temperature = flux = convection = None
    if given.temperature is not None:
        temperature = fields.temperature(given.temperature, f"{key}.temperature", site)
    if given.flux is not None:
        flux = fields.value(given.flux, f"{key}.flux", site)
    if given.convection is not None:
        convection = Convection(
            fields.value(given.convection.h, f"{key}.convection.h", site, "not negative"),
            fields.temperature(given.convection.temperature, f"{key}.convection.temperature", site),
        )
    return Condition(temperature=temperature, flux=flux, convection=convection)


def make_boundary(scope: Scope, fields: Fields, section: Section, name: str) -> tuple[Boundary, Site]:
    given, key = scope.case.boundaries[name], f"boundaries.{name}"
    for part in given.on:
        refuse_unexposed(part, section.names, any(part in edge.names for edge in section.edges), f"{key}.on")
    if not given.is_set:
        raise InputError("it sets nothing. Give it temperature, flux or convection; flux = 0 insulates.", key)
    origin = None if given.origin is None else scope.point(given.origin, f"{key}.origin")
    perimeters = perimeters_on(section, given.on, origin)
    site = Site("boundary", name, list(perimeters.values()), tracks_on(section, given.on), list(perimeters))
    return Boundary(given.on, **vars(make_condition(fields, given, key, site))), site
