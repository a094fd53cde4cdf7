"""Check a case without solving it: what each edge has been given, and what is wrong or doubtful."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cht.arrays import Ints
from cht.case.findings.slips import slips
from cht.case.model import Case
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import places_in_units, set_up
from cht.case.solving.layout import Layout
from cht.case.solving.run import rehearse
from cht.errors import InputError
from cht.output.conditions import describe, describe_contact
from cht.output.folder import GEOMETRY, Run
from cht.output.headlines import flow_unit, write_reynolds


@dataclass(frozen=True, eq=False)
class Check:
    """A `fault` is one that stops a run, but not the drawing, which may well show its cause."""

    layout: Layout
    warnings: list[str]
    fault: InputError | None

    def draw(self, folder: Path) -> None:
        from cht.output.plots.figures import write_geometry

        with Run(folder, GEOMETRY, self.layout.setup.files).replacing() as scratch:
            write_geometry(self.layout, scratch / GEOMETRY)

    def rows(self) -> list[tuple[str, str]]:
        """Labels, and what is to be said of each in the user's units."""
        timing = self.layout.setup.timing
        kind = f"{self.layout.setup.case.geometry}, {'steady' if timing is None else f'transient to {timing.end:g} s'}"
        return [("Case", kind), *_solid_rows(self.layout), *_coolant_rows(self.layout)]


def check(case: Case) -> Check:
    with places_in_units(units := UnitSystem.of(case.units)):
        rehearsal = rehearse(setup := set_up(case))
        layout = Layout(setup, rehearsal.system, rehearsal.coolants)
        warnings = list(dict.fromkeys([*setup.warnings, *slips(layout)]))
    try:
        with places_in_units(units):
            rehearsal.refuse_unsolvable()
    except InputError as fault:
        return Check(layout, warnings, fault)
    return Check(layout, warnings, None)


def _length(layout: Layout, edges: Ints) -> str:
    assert layout.system is not None
    mesh, units = layout.system.problem.mesh, layout.setup.units
    return f"{mesh.lengths(mesh.surface[edges]).sum() / units.metres:.4g} {units.length}"


def _solid_rows(layout: Layout) -> Iterator[tuple[str, str]]:
    if layout.system is None:
        return
    case, units, mesh = layout.setup.case, layout.setup.units, layout.system.problem.mesh
    corners = mesh.points.min(axis=0), mesh.points.max(axis=0)
    yield "Solid", f"from {' to '.join(map(units.write_point, corners))}"
    for name in mesh.region_names:
        area = f"{mesh.areas[mesh.in_region(name)].sum() / units.metres**2:.4g} {units.length}²"
        yield f"Region {name}", f"{area} of {layout.setup.regions[name].made_of}"
    for name, edges in layout.system.claims.items():
        yield f"Boundary {name}", f"{_length(layout, edges)}: {describe(case.boundaries[name], units)}"
    for name, contact in case.contacts.items():
        yield f"Contact {name}", describe_contact(contact)
    if len(layout.insulated):
        yield "Unclaimed edges", f"{_length(layout, layout.insulated)}: insulated"


def _coolant_rows(layout: Layout) -> Iterator[tuple[str, str]]:
    setup = layout.setup
    for name, member in setup.circuits.members.items():
        coolant, is_channel, wetted = layout.coolants[name], name in setup.ducts, layout.wetted(name)
        supply = (
            f"from {member.fed_by}" if member.fed_by else f"at {setup.units.write_temperature(coolant.phase.datum)}"
        )
        yield (
            f"{'Channel' if is_channel else 'Passage'} {name}",
            f"{_length(layout, wetted) if len(wetted) else 'no solid'}: "
            f"{coolant.mass_flow:.4g} {flow_unit(setup.case) if is_channel else 'kg/s'} {supply}, "
            f"Re {write_reynolds(coolant.reynolds)}",
        )
