"""From a case's boundaries, walls and contacts to conditions, in SI."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cht.case import model
from cht.case.preparing.engines import finned_bases, make_air_cooling, make_engine
from cht.case.preparing.fields import Fields, Site
from cht.case.preparing.scope import Scope
from cht.conditions import Condition, Convection, Film, Radiation
from cht.errors import InputError
from cht.geometry import FinnedCylinder, Section
from cht.geometry.rulers import perimeters_on, tracks_on
from cht.geometry.section import refuse_unexposed
from cht.solid.problem import Boundary, Contact


def make_condition(fields: Fields, given: model.Wall, key: str, site: Site) -> Condition:
    temperature = flux = convection = None
    if given.temperature is not None:
        temperature = fields.temperature(given.temperature, f"{key}.temperature", site)
    if given.flux is not None:
        flux = fields.value(given.flux, f"{key}.flux", site)
    if given.convection is not None:
        convection = _convection(fields, given.convection, f"{key}.convection", site)
    return Condition(temperature=temperature, flux=flux, convection=convection)


def _convection(fields: Fields, given: model.Convection, key: str, site: Site) -> Convection:
    film = None
    if given.film is not None:
        film = Film(
            fields.value(given.film.effectiveness, f"{key}.film.effectiveness", site, "fraction"),
            fields.temperature(given.film.temperature, f"{key}.film.temperature", site),
        )
    h = fields.value(given.h, f"{key}.h", site, "not negative")
    return Convection(h, fields.temperature(given.temperature, f"{key}.temperature", site), film)


@dataclass(frozen=True, eq=False)
class Surface:
    """A boundary, where it lies, and what its ready-made loads have worked out, by their keys."""

    boundary: Boundary
    site: Site
    worked_out: dict[str, dict[str, float]]


def make_surface(
    scope: Scope, fields: Fields, section: Section, cylinders: Mapping[str, FinnedCylinder], name: str
) -> Surface:
    given, key = scope.case.boundaries[name], f"boundaries.{name}"
    for part in given.on:
        refuse_unexposed(part, section.names, any(part in edge.names for edge in section.edges), f"{key}.on")
    if not given.is_set:
        raise InputError(
            "it sets nothing. Give it temperature, flux, convection or radiation; flux = 0 insulates.", key
        )
    origin = None if given.origin is None else scope.point(given.origin, f"{key}.origin")
    perimeters = perimeters_on(section, given.on, origin)
    site = Site("boundary", name, list(perimeters.values()), tracks_on(section, given.on), list(perimeters))
    points = np.concatenate([edge.curve.polyline for edge in section.edges if edge.names.intersection(given.on)])

    plain, worked_out = make_condition(fields, given, key, site), {}
    convection, radiation = [plain.convection] if isinstance(plain.convection, Convection) else [], []
    if given.radiation is not None:
        emissivity = fields.value(given.radiation.emissivity, f"{key}.radiation.emissivity", site, "fraction")
        surroundings = fields.temperature(given.radiation.temperature, f"{key}.radiation.temperature", site)
        radiation.append(Radiation(emissivity, surroundings))
        if any(base in cylinders for base in finned_bases(scope.case, given.on)):
            fields.warnings.append(
                f"{key}.radiation takes every face to see only the surroundings, but fins mostly see each other. "
                "Use an emissivity that allows for that."
            )
    if given.air_cooling is not None:
        air, worked_out["air_cooling"] = make_air_cooling(scope, fields, given, site, cylinders, points)
        convection.append(air)
    if given.engine is not None:
        gas, flame, worked_out["engine"] = make_engine(scope, fields, given.engine, f"{key}.engine", points)
        convection.append(gas)
        radiation += [flame] if flame else []
    resistance = None if given.resistance is None else fields.resistance(given.resistance, f"{key}.resistance", site)
    boundary = Boundary(
        given.on,
        temperature=plain.temperature,
        flux=plain.flux,
        convection=convection,
        radiation=radiation,
        resistance=resistance,
    )
    return Surface(boundary, site, worked_out)


def make_contact(scope: Scope, fields: Fields, name: str) -> Contact:
    given = scope.case.contacts[name]
    return Contact(
        given.between, fields.resistance(given.resistance, f"contacts.{name}.resistance", Site("contact", name))
    )
