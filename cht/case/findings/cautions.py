"""Everything that is true of a solution and that the user must hear before trusting it."""

from collections.abc import Iterator

import numpy as np
import shapely

from cht.arrays import extent
from cht.case.findings.coolant_cautions import coolant_cautions
from cht.case.findings.effectiveness import films_that_heat
from cht.case.findings.fluid_cautions import fluid_cautions
from cht.case.findings.slips import slips
from cht.case.findings.unit_slips import unit_slips
from cht.case.preparing.fields import Site
from cht.case.solving.estimates import PROMISED, conductivity_jumps, jumps
from cht.case.solving.solution import Solution
from cht.geometry.section import SNAP
from cht.solid import SolidSolution
from cht.values import Samples

_WORST_BALANCE = 1e-3
# In K. Beyond any real design, so most likely a slip in the units.
_ABSURD_TEMPERATURE = 5000


def cautions(solution: Solution) -> list[str]:
    setup, solid = solution.setup, solution.solid
    found = [*setup.warnings, *fluid_cautions(solution), *coolant_cautions(solution)]
    found += [warning for use in setup.tables for warning in use.warnings(_samples(solution, use.site))]
    found += [
        *([] if solid is None else _solid(solution, solid)),
        *unit_slips(solution.layout),
        *slips(solution.layout),
    ]
    found += [
        f"boundaries.{name}.convection.film.temperature is above the gas's, so the film heats the wall."
        for name in films_that_heat(solution)
    ]
    found += _steps(solution)
    if solution.reach[1] > _ABSURD_TEMPERATURE:
        hottest = setup.units.write_temperature(solution.reach[1])
        found.append(f"The temperature reaches {hottest}, which no solid stands. {setup.units.reminder}")
    if solution.heat_balance > _WORST_BALANCE:
        found.append(f"The heat balance closes only to {solution.heat_balance:.2g}. Lower coupling.tolerance.")
    return list(dict.fromkeys(found))


def _samples(solution: Solution, site: Site) -> Samples:
    if site.kind in ("region", "boundary", "contact"):
        assert solution.solid is not None
        system, mesh = solution.solid.system, solution.solid.mesh
        if site.kind == "region":
            cells = mesh.nodes_of(site.name)[:, None]
        else:
            cells = (
                system.contacts[site.name].cells if site.kind == "contact" else mesh.surface[system.claims[site.name]]
            )
        reached = np.concatenate([extreme[cells].mean(axis=1) for extreme in solution.extremes])
        if site.kind == "boundary" and solution.setup.surfaces[site.name].boundary.resistance:
            reached = np.tile(solution.solid.face_temperature(site.name).mean(axis=1), 2)
        return Samples(np.tile(mesh.points[cells].mean(axis=1), (2, 1)), reached)
    if site.kind == "fluid":
        case = solution.setup.case
        users = [name for name, user in (case.channels | case.passages).items() if user.fluid == site.name]
        used = np.ravel([solution.reaches[name].fluid for name in users])
        return Samples(np.zeros((len(used), 2)), used)
    channel = solution.ducts[site.name]
    if site.kind == "left" or site.kind == "right":
        wall, dry = channel.wall(site.kind), ~channel.wetted[site.kind]
        return Samples(channel.duct.to_plane(wall.distance[dry], channel.duct.offset(site.kind)), wall.temperature[dry])
    return Samples.uniform(channel.duct.to_plane(0.0, channel.grid.across), channel.inlet_temperature)


def _steps(solution: Solution) -> Iterator[str]:
    history, timing = solution.history, solution.setup.timing
    if history is None or timing is None:
        return
    for key in sorted(history.last.passed_over):
        yield (
            f"time.step: {timing.step:g} s is too long to follow {key}, which changes within a step. "
            "Shorten it, or leave it out."
        )
    worst, when = history.step_error
    if worst > PROMISED * solution.span:
        at_end = "" if when == timing.end else f", and by {history.last.step_error:.2g} K at the end"
        error = f"the result may be out by {worst:.2g} K at t = {when:g} s{at_end}"
        if timing.step is None:
            yield f"A load that grows with T amplifies the steps' errors, so {error}. Compare with a short time.step."
        else:
            yield f"time.step: with {timing.step:g} s {error}. Shorten it, or leave it out."
    for name, (worst, since, until) in history.fronts.items():
        if worst > 2 * PROMISED * solution.span:
            yield (
                f"channels.{name}: from t = {since:.3g} to {until:.3g} s a wave in the coolant is too sharp for its "
                f"grid, which may be out by {min(worst, solution.span / 2):.2g} K or more there. If that matters, "
                "give more `cells` along."
            )


def _solid(solution: Solution, solid: SolidSolution) -> Iterator[str]:
    units, mesh = solution.setup.units, solid.mesh
    for name, region in solution.setup.regions.items():
        if region.limit is not None and (hottest := solution.extremes[1][mesh.nodes_of(name)].max()) > region.limit:
            yield (
                f"regions.{name} reaches {units.write_temperature(hottest)}, "
                f"above its material's limit of {units.write_temperature(region.limit)}."
            )
    for name, point in solution.setup.probes.items():
        for contact, term in solid.system.contacts.items():
            chords = shapely.MultiLineString(list(mesh.points[term.cells]))
            if chords.distance(shapely.Point(point)) < SNAP * extent(mesh.points):
                yield f"probes.{name} lies on contacts.{contact}, where the temperature jumps. Move it into one region."
    if len(places := jumps(solid, solution.span)):
        yield (
            f"The held temperature jumps at {units.write_point(places[0])}. The heat through a jump is unbounded, so "
            "heat_in beside it depends on the mesh. Temperatures away from it are sound."
        )
    for key, at in conductivity_jumps(solid):
        yield (
            f"{key} jumps near {units.write_point(at)}. The mesh does not follow that line, so heat flows are only "
            "approximate. Make each side a region with its own material."
        )
    estimate = solution.mesh_estimate
    if estimate.worst > PROMISED * solution.span:
        place = units.write_point(estimate.places[np.argmax(estimate.errors)])
        place += "" if solution.history is None else f" at t = {solution.history.roughest_time:g} s"
        yield (
            f"The mesh may be out by {estimate.worst:.2g} K or more near {place}. "
            + (
                "The field is singular there, or too sharp for the default mesh: trust no value beside it."
                if _is_default(solution)
                else f"Use a smaller mesh size{' in mesh.file' * (solution.setup.sizes is None)}."
            )
        )


def _is_default(solution: Solution) -> bool:
    case = solution.setup.case
    is_chosen = case.mesh.size is not None or case.mesh.file is not None
    return not is_chosen and all(region.mesh_size is None for region in case.regions.values())
