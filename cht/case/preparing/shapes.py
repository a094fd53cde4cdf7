"""From a case's shapes to its section, in metres."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations

from cht.case import model
from cht.case.model.data import as_data
from cht.case.preparing.meshes import given_section
from cht.case.preparing.outlines import from_file
from cht.case.preparing.ribs import RibRegion, rib_regions
from cht.case.preparing.scope import Scope
from cht.errors import InputError, blame, write_place
from cht.fluid import Duct
from cht.geometry import Coating, FinnedCylinder, Section, Shape, circle, cut_section, polygon, profile, rectangle
from cht.geometry.shapes import strip
from cht.reuse import reused

_NOT_DRAWN = (
    *("title", "parameters", "materials", "fluids", "boundaries", "contacts", "passages"),
    *("coupling", "time", "probes", "measurements"),
)
_KEYS_NOT_DRAWN = {
    "regions": {"material", "source", "initial_temperature"},
    "channels": {
        *("fluid", "inlet_temperature", "initial_temperature", "mean_velocity", "max_velocity", "mass_flow"),
        *("flow", "inlet", "cells", "scheme", "walls", "solver"),
    },
}


def make_section(scope: Scope, ducts: Mapping[str, Duct]) -> tuple[Section | None, dict[str, RibRegion]]:
    """The section, which is None for a case of channels alone; and those of its regions that are ribs."""

    def make() -> tuple[tuple[Section | None, dict[str, RibRegion]], Scope]:
        return _cut(own := Scope(scope.case), ducts), own

    made, notes = reused("section", _drawn_from(scope), make)
    scope.take_notes(notes)
    return made


def _drawn_from(scope: Scope) -> str:
    """All that the section may depend on: the case without the keys that it cannot, and the parameters in the rest."""
    data = as_data(scope.case)
    kept = {table: data[table] for table in data if table not in _NOT_DRAWN}
    for table, keys in _KEYS_NOT_DRAWN.items():
        for entry in kept.get(table, {}).values():
            # That a key is there can still matter.
            entry.update(dict.fromkeys(entry.keys() & keys))
    tables = [table for table in _NOT_DRAWN if data.get(table)]
    return repr((kept, tables, scope.parameters_in(kept), scope.case.folder))


def _cut(scope: Scope, ducts: Mapping[str, Duct]) -> tuple[Section | None, dict[str, RibRegion]]:
    case = scope.case
    channels = {}
    for name, duct in ducts.items():
        with blame(f"channels.{name}"):
            channels[name] = strip(duct.start, duct.end, duct.width).placed()
    for (a, first), (b, second) in combinations(channels.items(), 2):
        shared = first.polygon.intersection(second.polygon)
        if shared.area > 1e-4 * min(first.polygon.area, second.polygon.area):
            place = shared.centroid.x, shared.centroid.y
            raise InputError(f"it overlaps channels.{a} near {{at}}. Move them apart.", f"channels.{b}", place)
    order = sorted(case.regions, key=lambda name: scope.number(case.regions[name].priority, f"regions.{name}.priority"))
    if case.mesh.file is not None:
        return given_section(scope, order, ducts), {}
    if not case.regions:
        if case.holes or case.boundaries or case.contacts or case.passages or not ducts:
            raise InputError("the case has no region. Add a [regions.NAME] with a material and a shape.", "regions")
        for name in (name for name, duct in ducts.items() if duct.ribs):
            message = "ribs must stand on a solid, and the case has none. Add a region for the channel's wall."
            raise InputError(message, f"channels.{name}.ribs")
        return None, {}
    regions, coatings = {}, {}
    for name in order:
        given, key = case.regions[name], f"regions.{name}"
        if given.coating is None:
            regions[name] = _shape(scope, given, key)
        elif placed := sorted(given.model_fields_set & {"scale", "rotate", "move"}):
            raise InputError("a coating goes wherever its base does. Remove this key.", f"{key}.{placed[0]}")
        else:
            coatings[name] = Coating(
                given.coating.on, scope.length(given.coating.thickness, f"{key}.coating.thickness")
            )
    holes = {name: _shape(scope, hole, f"holes.{name}") for name, hole in case.holes.items()}
    cut = partial(cut_section, regions, holes, coatings=coatings, axisymmetric=case.geometry == "axisymmetric")
    section = cut(channels)
    if ribs := rib_regions(section, ducts):
        shapes = {name: region.shape for name, region in ribs.items()}
        section = cut({name: duct.shape for name, duct in ducts.items()}, ribs=shapes)
    return section, ribs


def finned_cylinder(scope: Scope, given: model.FinnedCylinder, key: str, scale: float = 1.0) -> FinnedCylinder:
    """In the case's own lengths, times `scale`."""
    if (given.length is None) == (scope.case.geometry == "axisymmetric"):
        raise InputError(
            "annular fins need the cylinder's length. Add it."
            if given.length is None
            else "in a planar case the fins run along the cylinder, which has no length. Remove it, or for annular "
            "fins set geometry = 'axisymmetric'.",
            f"{key}.length",
        )
    sizes = {
        name: scale * (scope.number if name == "tip_thickness" else scope.positive)(value, f"{key}.{name}")
        for name, value in given
        if value is not None and name != "fins"
    }
    with blame(key):
        return FinnedCylinder(fins=scope.count(given.fins, f"{key}.fins", least=0), **sizes)


def finned_cylinders(scope: Scope) -> dict[str, FinnedCylinder]:
    """Those that have fins, by region, in metres and at their final size."""
    found = {}
    for name, region in scope.case.regions.items():
        if region.finned_cylinder is not None:
            scale = scope.length(region.scale, f"regions.{name}.scale")
            found[name] = finned_cylinder(scope, region.finned_cylinder, f"regions.{name}.finned_cylinder", scale)
    return {name: cylinder for name, cylinder in found.items() if cylinder.fins}


def _shape(scope: Scope, given: model.Shaped, key: str) -> Shape:
    if (kind := given.kind) is None:
        *others, last = given.kinds()
        raise InputError(f"has no {', '.join(others)} or {last}. Give exactly one, or else a mesh.file.", key)
    scale = scope.positive(given.scale, f"{key}.scale") * scope.units.metres
    with blame(f"{key}.{kind}"):
        try:
            if isinstance(source := getattr(given, kind), str):
                shape = from_file(scope, given, source, f"{key}.{kind}", scale)
            else:
                shape = _as_drawn(scope, given, f"{key}.{kind}")
        except InputError as error:
            # The place is in the shape's own coordinates, which is where the user will look for it.
            error.locate(write_place)
            error.key = key + error.key if error.key == ".layers" else error.key
            raise
    with blame(key):
        return shape.placed(scale, scope.number(given.rotate, f"{key}.rotate"), scope.point(given.move, f"{key}.move"))


def _as_drawn(scope: Scope, given: model.Shaped, key: str) -> Shape:
    if isinstance(given, model.Region) and given.finned_cylinder is not None:
        return finned_cylinder(scope, given.finned_cylinder, key).shape
    if given.rectangle is not None:
        return rectangle(*scope.rows(given.rectangle, key))
    if given.circle is not None:
        center = scope.rows([given.circle.center], f"{key}.center")[0]
        return circle(center, scope.positive(given.circle.radius, f"{key}.radius"))
    source = given.profile if given.polygon is None else given.polygon
    assert isinstance(source, list)
    points = scope.rows(source, key)
    return profile(points) if given.polygon is None else polygon(points, given.edges)
