"""From a case's regions to their materials, sources and starting temperatures, in SI."""

from contextlib import suppress
from dataclasses import dataclass, replace

from cht.case import model
from cht.case.preparing.fields import Fields, Site, TableUse
from cht.case.preparing.ribs import RibRegion
from cht.case.preparing.scope import Scope
from cht.errors import InputError, suggest
from cht.properties import Material, library
from cht.properties.materials import PROPERTIES, Entry
from cht.values import Field, Samples

_NEAR_ENOUGH = 30.0
"""In K. So far beyond a built-in table, its end value is still well within the scatter of the data."""


@dataclass(frozen=True, eq=False)
class Filling:
    """`made_of` is the material's name, and `limit` its greatest temperature."""

    made_of: str
    material: Material
    limit: float | None
    initial_temperature: Field | None
    mesh_size: float | None
    source: Field | None = None


def make_filling(scope: Scope, fields: Fields, name: str) -> Filling:
    region, key, site = scope.case.regions[name], f"regions.{name}", Site("region", name)
    filling = _fill(scope, fields, name, site, region.material, key)
    return (
        filling
        if region.source is None
        else replace(filling, source=fields.value(region.source, f"{key}.source", site))
    )


def fill_ribs(scope: Scope, fields: Fields, name: str, region: RibRegion) -> Filling:
    """Ribs are as the region that they stand on, but have no source, and may have a material of their own."""
    given = scope.case.channels[region.channel].ribs
    assert given is not None
    material = given.material or scope.case.regions[region.base].material
    return _fill(scope, fields, region.base, Site("region", name), material, f"channels.{region.channel}.ribs")


def _material(scope: Scope, fields: Fields, name: str, site: Site, key: str) -> tuple[Material, float | None]:
    if name in scope.case.materials:
        return _own(scope, fields, name, site)
    if name not in library():
        nearest = suggest(name, [*scope.case.materials, *library()])
        raise InputError(
            f"there is no [materials.{name}], and none of that name is built in. "
            + (nearest if nearest.startswith("Did") else "Add it, or choose from those that `cht materials` lists."),
            key,
        )
    entry = library()[name]
    fields.tables.append(TableUse(site, lambda reached: _beyond(scope, name, entry, site, reached)))
    return entry.material, entry.max_temperature


def _fill(scope: Scope, fields: Fields, name: str, site: Site, made_of: str, owner: str) -> Filling:
    """`site` is filled as the region `name` says, with the material that the table `owner` names."""
    region, key = scope.case.regions[name], f"regions.{name}"
    material, limit = _material(scope, fields, made_of, site, f"{owner}.material")
    initial = _initial_temperature(scope.case, name)
    if initial is None and fields.end is not None:
        raise InputError("a transient case needs this key. Add it.", f"{key}.initial_temperature")
    return Filling(
        made_of,
        material,
        limit,
        None if initial is None else fields.temperature(initial, f"{key}.initial_temperature", site),
        None if region.mesh_size is None else scope.length(region.mesh_size, f"{key}.mesh_size"),
    )


def _initial_temperature(case: model.Case, name: str) -> float | str | model.Table | None:
    """A coating that gives none starts as its base does."""
    region = case.regions[name]
    if region.initial_temperature is not None or region.coating is None:
        return region.initial_temperature
    bases = {base.split(".")[0] for base in region.coating.on}
    if not bases <= case.regions.keys():
        bases = {other for other, given in case.regions.items() if given.coating is None}
    first, *others = (_initial_temperature(case, base) for base in bases)
    return first if all(other == first for other in others) else None


def _own(scope: Scope, fields: Fields, name: str, site: Site) -> tuple[Material, float | None]:
    key = f"materials.{name}"
    given = scope.look_up("materials", scope.case.materials, name, key)

    def field(value: float | str | model.Table, quantity: str) -> Field:
        return fields.value(value, f"{key}.{quantity}", site, "positive")

    capacity = []
    for quantity, value in (("density", given.density), ("specific_heat", given.specific_heat)):
        if value is None and fields.end is not None:
            raise InputError(
                "a transient case needs this key. Add it, or use a built-in material.", f"{key}.{quantity}"
            )
        capacity.append(None if value is None or fields.end is None else field(value, quantity))
    if fields.end is None and given.density is not None:
        # Only the mass needs it, so a steady case is neither refused nor warned for it.
        with suppress(InputError):
            capacity[0] = Fields(scope, None).value(given.density, f"{key}.density", site, "positive")
    if fields.end is not None and isinstance(given.density, float) and isinstance(given.specific_heat, float):
        # If both are small, the case is more likely in numbers of its own.
        if (
            given.density < 25
            and given.specific_heat > 100
            and isinstance(given.conductivity, float)
            and given.conductivity > 0.5
        ):
            fields.warnings.append(f"{key}.density is {given.density:g}, which is light for a solid. Give it in kg/m³.")
        if given.specific_heat < 5 and given.density > 100:
            fields.warnings.append(f"{key}.specific_heat is {given.specific_heat:g}, which is low. Give it in J/kg K.")
    k = given.conductivity
    along = (
        (field(k[0], "conductivity.0"), field(k[1], "conductivity.1"))
        if isinstance(k, tuple)
        else field(k, "conductivity")
    )
    limit = None
    if given.max_temperature is not None:
        limit = scope.temperature(given.max_temperature, f"{key}.max_temperature")
    return Material(along, *capacity), limit


def _beyond(scope: Scope, name: str, entry: Entry, site: Site, reached: Samples) -> list[str]:
    found, degrees = [], scope.units.write_temperature
    low, high = reached.temperature.min(), reached.temperature.max()
    for quantity in PROPERTIES[: None if scope.case.time else 1]:
        rows = getattr(entry, quantity)
        if isinstance(rows, list) and (low < rows[0][0] - _NEAR_ENOUGH or high > rows[-1][0] + _NEAR_ENOUGH):
            found.append(
                f"regions.{site.name} goes from {degrees(low)} to {degrees(high)}, but the {quantity} of {name} is "
                f"known only from {degrees(rows[0][0])} to {degrees(rows[-1][0])}. Beyond that, its end value is held."
            )
    return found
