"""Check a case without solving it: what each edge has been given, and what is wrong or doubtful."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cht.arrays import Ints, norm
from cht.case.findings.coolant_cautions import transition
from cht.case.findings.fluid_cautions import compressibility
from cht.case.findings.slips import slips
from cht.case.findings.unit_slips import unit_slips
from cht.case.model import Case
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import places_in_units, set_up
from cht.case.solving.layout import Layout
from cht.case.solving.run import rehearse
from cht.errors import InputError
from cht.geometry.tracks import Perimeter
from cht.output.conditions import describe, describe_contact, describe_region, ruler_in_use
from cht.output.folder import GEOMETRY, Run
from cht.output.headlines import flow_unit, per_depth, write_reynolds
from cht.values import vary_with


@dataclass(frozen=True, eq=False)
class Check:
    """A `fault` is one that stops a run, but not the drawing, which may well show its cause."""

    layout: Layout
    set_flows: set[str]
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
        return [
            ("Case", kind),
            *_solid_rows(self.layout, self.fault is None),
            *_coolant_rows(self.layout, self.set_flows),
        ]


def check(case: Case) -> Check:
    with places_in_units(units := UnitSystem.of(case.units)):
        rehearsal = rehearse(setup := set_up(case))
        layout = Layout(setup, rehearsal.system, rehearsal.ducts, rehearsal.passages)
        warnings = [
            *setup.warnings,
            *_supply_cautions(layout, rehearsal.set_flows),
            *unit_slips(layout),
            *slips(layout),
        ]
    checked = Check(layout, rehearsal.set_flows, list(dict.fromkeys(warnings)), None)
    try:
        with places_in_units(units):
            rehearsal.refuse_unsolvable()
    except InputError as fault:
        return replace(checked, fault=fault)
    return checked


def _supply_cautions(layout: Layout, set_flows: set[str]) -> Iterator[str]:
    setup, known = layout.setup, {name: coolant for name, coolant in layout.coolants.items() if name in set_flows}
    yield from compressibility(setup.circuits, {name: coolant.mach for name, coolant in known.items()})
    for name, coolant in known.items():
        is_as_supplied = setup.circuits.members[name].fed_by is None or coolant.phase.is_constant
        if is_as_supplied and (name in setup.passages or setup.ducts[name].flow == "auto"):
            yield from transition((coolant.reynolds, coolant.reynolds), setup.circuits.key(name))


def _length(layout: Layout, edges: Ints) -> str:
    assert layout.system is not None
    mesh, units = layout.system.problem.mesh, layout.setup.units
    return f"{mesh.lengths(mesh.surface[edges]).sum() / units.metres:.4g} {units.length}"


def _solid_rows(layout: Layout, is_sound: bool) -> Iterator[tuple[str, str]]:
    if layout.system is None:
        return
    case, units, mesh = layout.setup.case, layout.setup.units, layout.system.problem.mesh
    corners = mesh.points.min(axis=0), mesh.points.max(axis=0)
    yield "Solid", f"from {' to '.join(map(units.write_point, corners))}"
    for name in mesh.region_names:
        area = f"{mesh.areas[mesh.in_region(name)].sum() / units.metres**2:.4g} {units.length}²"
        yield f"Region {name}", f"{area} of {describe_region(layout.setup, name)}"
        term = layout.system.sources.get(name)
        if is_sound and term and not any(vary_with(what, term.load.fields) for what in ("temperature", "time")):
            yield "", f"releases {term.cell_heat(np.zeros(len(mesh.points))).sum():.5g} W{per_depth(case)}"
    for name, edges in layout.system.claims.items():
        yield f"Boundary {name}", f"{_length(layout, edges)}: {describe(case.boundaries[name], units)}"
        if (ruler := ruler_in_use(layout.setup, name)) is not None:
            yield "", _where_s_runs(ruler, units)
    for name, contact in case.contacts.items():
        yield f"Contact {name}", describe_contact(contact)
    if len(layout.insulated):
        yield "Unclaimed edges", f"{_length(layout, layout.insulated)}: insulated"


def _where_s_runs(ruler: Perimeter, units: UnitSystem) -> str:
    """On a blade, the furthest point is the trailing edge."""
    points = np.concatenate([curve.polyline for curve in ruler.shape.curves])
    furthest = points[np.argmax(norm(points - ruler.start))]
    s = float(ruler.locate(furthest[None])[0][0])
    return (
        f"s is 0 at {units.write_point(ruler.start)}, {s / units.metres:.4g} at the furthest point, "
        f"{units.write_point(furthest)}, and {ruler.length / units.metres:.4g} all round"
    )


def _coolant_rows(layout: Layout, set_flows: set[str]) -> Iterator[tuple[str, str]]:
    setup = layout.setup
    for name, member in setup.circuits.members.items():
        coolant, is_channel, wetted = layout.coolants[name], name in setup.ducts, layout.wetted(name)
        rate = f"{coolant.mass_flow:.4g} {flow_unit(setup.case) if is_channel else 'kg/s'}"
        reynolds = f"Re {write_reynolds(coolant.reynolds)}"
        if member.fed_by is None:
            flow = f"{rate} at {setup.units.write_temperature(coolant.phase.datum)}, {reynolds}"
        elif name in set_flows:
            flow = f"{rate} from {member.fed_by}, {reynolds} before it warms"
        else:
            flow = f"from {member.fed_by}, at a mass flow that depends on how warm it arrives"
        label = f"{'Channel' if is_channel else 'Passage'} {name}"
        yield label, f"{_length(layout, wetted) if len(wetted) else 'no solid'}: {flow}"
