"""A case made ready for the solvers: everything checked, in SI, and nothing meshed yet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

from cht.arrays import Floats
from cht.case.channels import make_duct
from cht.case.conditions import make_boundary
from cht.case.fields import Fields, Site, TableUse
from cht.case.model import Case
from cht.case.points import Measured, make_measurements, make_probes
from cht.case.scope import Scope, UnitSystem
from cht.case.shapes import make_section
from cht.coupling import Settings
from cht.coupling.conjugate import refuse_idle
from cht.coupling.relaxation import Relaxation
from cht.errors import InputError, blame, suggest
from cht.fluid import Duct
from cht.geometry import Section
from cht.mesh import SizeField, size_field
from cht.mesh.relax import DEFAULT_ITERATIONS
from cht.properties import Material
from cht.solid import Boundary
from cht.values import Field


@dataclass(frozen=True, eq=False)
class Setup:
    """`section` and `sizes` are None for a case of channels alone. `limits` are the regions' greatest temperatures."""

    case: Case
    units: UnitSystem
    section: Section | None
    sizes: SizeField | None
    lloyd: int
    materials: dict[str, Material]
    sources: dict[str, Field]
    limits: dict[str, float]
    boundaries: dict[str, Boundary]
    sites: dict[str, Site]
    ducts: dict[str, Duct]
    settings: Settings
    probes: dict[str, Floats]
    measurements: dict[str, Measured]
    tables: list[TableUse]
    warnings: list[str]


@contextmanager
def places_in_units(case: Case) -> Iterator[None]:
    """Write the place of any InputError raised inside in the case's own units."""
    try:
        yield
    except InputError as error:
        error.locate(UnitSystem.of(case.units).write_point)
        raise


def set_up(case: Case) -> Setup:
    scope = Scope(case)
    fields = Fields(scope)
    ducts = {name: make_duct(scope, fields, name) for name in case.channels}
    section = make_section(scope, ducts)
    wetting = set() if section is None else {edge.channel for edge in section.edges}
    for name in (name for name in ducts if name not in wetting):
        with blame(f"channels.{name}"):
            refuse_idle(ducts[name])

    materials, sources, limits, region_sizes = {}, {}, {}, {}
    for name, region in case.regions.items():
        site, key, material_key = Site("region", name), f"regions.{name}", f"materials.{region.material}"
        material = scope.look_up("materials", case.materials, region.material, f"{key}.material")
        materials[name] = Material(
            fields.value(material.conductivity, f"{material_key}.conductivity", site, "positive")
        )
        if material.max_temperature is not None:
            limits[name] = scope.number(material.max_temperature, f"{material_key}.max_temperature") + scope.units.zero
        if region.source is not None:
            sources[name] = fields.value(region.source, f"{key}.source", site)
        if region.mesh_size is not None:
            region_sizes[name] = scope.length(region.mesh_size, f"{key}.mesh_size")

    boundaries = (
        {} if section is None else {name: make_boundary(scope, fields, section, name) for name in case.boundaries}
    )
    size = None if case.mesh.size is None else scope.length(case.mesh.size, "mesh.size")
    return Setup(
        case=case,
        units=scope.units,
        section=section,
        lloyd=DEFAULT_ITERATIONS if case.mesh.lloyd is None else scope.count(case.mesh.lloyd, "mesh.lloyd", least=0),
        materials=materials,
        sources=sources,
        limits=limits,
        boundaries={name: boundary for name, (boundary, _) in boundaries.items()},
        sites={name: site for name, (_, site) in boundaries.items()},
        ducts=ducts,
        settings=_settings(scope),
        probes=make_probes(scope, section, ducts),
        measurements=make_measurements(scope, section, ducts),
        sizes=None if section is None else size_field(section, size, region_sizes),
        tables=fields.tables,
        # Last, once every name has had its chance to be used. An override with a slip in its name ends up here.
        warnings=[*fields.warnings, *(f"{key} is not used by anything." for key in scope.unused())],
    )


def _settings(scope: Scope) -> Settings:
    given, methods = scope.case.coupling, ("quasi-newton", "aitken")
    relaxation = given.relaxation
    if relaxation not in methods:
        try:
            relaxation = scope.number(relaxation, "coupling.relaxation")
        except InputError:
            message = f"'{relaxation}' is neither a method nor a number. {suggest(str(relaxation), methods)}"
            raise InputError(message, "coupling.relaxation") from None
    return Settings(
        given.exchange,
        cast(Relaxation, relaxation),
        scope.number(given.tolerance, "coupling.tolerance"),
        scope.count(given.max_iterations, "coupling.max_iterations"),
    )
