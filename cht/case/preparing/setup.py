"""A case made ready for the solvers: everything checked, in SI, and nothing meshed yet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import shapely

from cht.arrays import Floats
from cht.case.model import Case
from cht.case.preparing.channels import make_duct
from cht.case.preparing.conditions import Surface, make_contact, make_surface
from cht.case.preparing.fields import Fields, TableUse
from cht.case.preparing.fluids import make_fluids
from cht.case.preparing.passages import make_passage
from cht.case.preparing.points import Measured, make_measurements, make_probes
from cht.case.preparing.regions import Filling, fill_ribs, make_filling
from cht.case.preparing.ribs import RibRegion
from cht.case.preparing.scope import Scope, UnitSystem
from cht.case.preparing.shapes import finned_cylinders, make_section
from cht.coupling import Settings, Timing
from cht.coupling.network import refuse_idle
from cht.coupling.relaxation import METHODS, Relaxation
from cht.errors import InputError, blame, suggest
from cht.fluid import Duct, Passage
from cht.fluid.circuit import Circuits
from cht.geometry import FinnedCylinder, Section
from cht.mesh import Mesh, size_field
from cht.mesh.relax import DEFAULT_ITERATIONS
from cht.mesh.sizing import SizeField
from cht.reuse import reused
from cht.solid import Conduction, Contact


@dataclass(frozen=True, eq=False)
class Setup:
    """`section` and `sizes` are None for a case of channels alone, and `sizes` also where the mesh is given.

    `timing` is None for a steady case. `files` are those that were read, and `unused` the keys that nothing asks for.
    """

    case: Case
    units: UnitSystem
    section: Section | None
    sizes: SizeField | None
    lloyd: int
    regions: dict[str, Filling]
    ribs: dict[str, RibRegion]
    cylinders: dict[str, FinnedCylinder]
    surfaces: dict[str, Surface]
    contacts: dict[str, Contact]
    ducts: dict[str, Duct]
    passages: dict[str, Passage]
    circuits: Circuits
    settings: Settings
    timing: Timing | None
    probes: dict[str, Floats]
    measurements: dict[str, Measured]
    tables: list[TableUse]
    files: list[Path]
    unused: list[str]
    warnings: list[str]

    @property
    def is_axisymmetric(self) -> bool:
        return self.case.geometry == "axisymmetric"

    def problem(self, mesh: Mesh) -> Conduction:
        regions = self.regions.items()
        return Conduction(
            mesh,
            {name: region.material for name, region in regions},
            {name: surface.boundary for name, surface in self.surfaces.items()},
            {name: region.source for name, region in regions if region.source is not None},
            self.is_axisymmetric,
            self.contacts,
            {name: region.initial_temperature for name, region in regions if region.initial_temperature is not None},
        )


@contextmanager
def places_in_units(units: UnitSystem) -> Iterator[None]:
    """Write the place, the temperature and the lengths of any InputError raised inside in these units."""
    try:
        yield
    except InputError as error:
        error.locate(units.write_point, units.write_temperature, units.write_length)
        raise


def set_up(case: Case) -> Setup:
    scope = Scope(case)
    if case.code_page is not None:
        scope.warnings.append(
            f"The case file is not in UTF-8, so its names are read as {case.code_page}. If they look wrong, save it "
            "as UTF-8."
        )
    timing = _timing(scope)
    fields = Fields(scope, None if timing is None else timing.end)
    if timing is not None and (late := [time for time in timing.outputs or () if time > timing.end + timing.instant]):
        fields.warnings.append(
            f"time.outputs: the run ends at {timing.end:g} s, so nothing is written at {min(late):g} s or later."
        )
    fluids = make_fluids(scope, fields)
    ducts = {name: make_duct(scope, fields, fluids[given.fluid], name) for name, given in case.channels.items()}
    section, ribs = make_section(scope, ducts)
    wetting = set() if section is None else {edge.channel for edge in section.edges}
    for name in (name for name in ducts if name not in wetting):
        with blame(f"channels.{name}"):
            refuse_idle(ducts[name], 0.0 if section is None else _gap(section, ducts[name]))
    passages = {
        name: make_passage(scope, fields, section, fluids[given.fluid], name)
        for name, given in case.passages.items()
        if section
    }
    circuits = Circuits({**passages, **ducts})

    regions = {name: make_filling(scope, fields, name) for name in case.regions}
    regions |= {name: fill_ribs(scope, fields, name, region) for name, region in ribs.items()}
    cylinders = finned_cylinders(scope)
    size = None if case.mesh.size is None else scope.length(case.mesh.size, "mesh.size")
    region_sizes = {name: region.mesh_size for name, region in regions.items() if region.mesh_size is not None}
    # The shortest edge sets an explicit step, so there corners are refined only where the error estimate asks.
    is_explicit = timing is not None and timing.scheme == "explicit"
    is_given = case.mesh.file is not None
    lloyd, source = 0 if is_given else DEFAULT_ITERATIONS, (section, size, region_sizes, not is_explicit)
    return Setup(
        case=case,
        units=scope.units,
        section=section,
        lloyd=lloyd if case.mesh.lloyd is None else scope.count(case.mesh.lloyd, "mesh.lloyd", least=0),
        regions=regions,
        ribs=ribs,
        cylinders=cylinders,
        surfaces={name: make_surface(scope, fields, section, cylinders, name) for name in case.boundaries if section},
        contacts={name: make_contact(scope, fields, name) for name in case.contacts},
        ducts=ducts,
        passages=passages,
        circuits=circuits,
        settings=_settings(scope),
        timing=timing,
        probes=make_probes(scope, section, circuits.members),
        measurements=make_measurements(scope, section, circuits.members, fields.end),
        sizes=None
        if section is None or is_given
        else reused("sizes", source, lambda: size_field(section, size, region_sizes, corners=not is_explicit)),
        tables=fields.tables,
        files=scope.files,
        # Last, once every name has had its chance to be used. An override with a slip in its name ends up here.
        unused=(unused := scope.unused()),
        warnings=[*fields.warnings, *(f"{key} is not used by anything." for key in unused)],
    )


def _timing(scope: Scope) -> Timing | None:
    if (given := scope.case.time) is None:
        return None
    return Timing(
        scope.number(given.end, "time.end"),
        None if given.step is None else scope.number(given.step, "time.step"),
        None if given.outputs is None else [scope.number(time, "time.outputs") for time in given.outputs],
        given.scheme,
    )


def _settings(scope: Scope) -> Settings:
    given = scope.case.coupling
    relaxation = given.relaxation
    if relaxation not in METHODS:
        try:
            relaxation = scope.number(relaxation, "coupling.relaxation")
        except InputError:
            message = f"'{relaxation}' is neither a method nor a number. {suggest(str(relaxation), METHODS)}"
            raise InputError(message, "coupling.relaxation") from None
    return Settings(
        given.exchange,
        cast(Relaxation, relaxation),
        scope.number(given.tolerance, "coupling.tolerance"),
        scope.count(given.max_iterations, "coupling.max_iterations"),
    )


def _gap(section: Section, duct: Duct) -> float:
    return min(duct.shape.polygon.distance(shapely.LineString(edge.curve.polyline)) for edge in section.edges)
