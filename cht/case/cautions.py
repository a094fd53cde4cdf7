"""Everything that is true of a solution and that the user must hear before trusting it."""

from collections.abc import Iterator

import numpy as np
import shapely

from cht.arrays import dot, to_left
from cht.case.estimates import PROMISED, channel_estimate, jumps
from cht.case.fields import Site
from cht.case.solution import Solution
from cht.coupling.transfer import overlaps
from cht.fluid.duct import SIDES
from cht.geometry import Section
from cht.solid import SolidSolution
from cht.values import Samples

TRANSITION_REYNOLDS = 3000
_WORST_BALANCE = 1e-3
_NEAR_MISS = 1e-3


def cautions(solution: Solution) -> list[str]:
    setup, solid = solution.setup, solution.solid
    found = [*setup.warnings, *_channels(solution)]
    found += [use.warning for use in setup.tables if use.is_beyond(_samples(solution, use.site))]
    if solid is not None and setup.section is not None:
        found += [
            *_solid(solution, solid),
            *_shapes(solution, setup.section),
            *_near_misses(solution, solid, setup.section),
        ]
    if solution.heat_balance > _WORST_BALANCE:
        found.append(f"The heat balance closes only to {solution.heat_balance:.2g}. Lower coupling.tolerance.")
    return list(dict.fromkeys(found))


def _samples(solution: Solution, site: Site) -> Samples:
    if site.kind in ("region", "boundary"):
        assert solution.solid is not None
        solid, mesh = solution.solid, solution.solid.mesh
        if site.kind == "region":
            nodes = np.unique(mesh.triangles[mesh.region == mesh.region_names.index(site.name)])
            return Samples(mesh.points[nodes], solid.temperature[nodes])
        edges = mesh.surface[solid.system.claims[site.name]]
        return Samples(mesh.points[edges].mean(axis=1), solid.temperature[edges].mean(axis=1))
    channel = solution.channels[site.name]
    if site.kind == "left" or site.kind == "right":
        wall, dry = channel.wall(site.kind), ~channel.wetted[site.kind]
        return Samples(channel.duct.to_plane(wall.distance[dry], channel.duct.offset(site.kind)), wall.temperature[dry])
    return Samples.uniform(channel.duct.to_plane(0.0, channel.grid.across), channel.inlet_temperature)


def _channels(solution: Solution) -> Iterator[str]:
    for name, channel in solution.channels.items():
        duct, key = channel.duct, f"channels.{name}"
        if duct.flow == "laminar" and duct.reynolds > TRANSITION_REYNOLDS:
            yield (
                f"{key}: the profile is laminar, but Re = {duct.reynolds:,.0f} is well into transition. "
                "A real flow would take up more heat and lose more pressure."
            )
        if duct.inlet == "fixed" and abs(channel.inlet_heat) > 0.01 * abs(channel.heat) > 0:
            yield (
                f"{key}: {abs(channel.inlet_heat / channel.heat):.0%} of the wall heat conducts through the fixed "
                "inlet, and that share may depend on the grid. inlet = 'inflow' has no such loss."
            )
        if duct.walls and all(channel.wetted[side].all() for side in duct.walls):
            yield f"{key}.walls has no effect: it applies only where the channel touches no solid."
        if duct.cells is not None and (worst := channel_estimate(channel).worst) > 10 * PROMISED * solution.span:
            yield f"{key}.cells: the grid is coarse, and may be out by {worst:.2g} K. Give more, or leave it out."


def _solid(solution: Solution, solid: SolidSolution) -> Iterator[str]:
    units, mesh = solution.setup.units, solid.mesh
    for name, limit in solution.setup.limits.items():
        hottest = solid.temperature[mesh.triangles[mesh.region == mesh.region_names.index(name)]].max()
        if hottest > limit:
            yield (
                f"regions.{name} reaches {units.write_temperature(hottest)}, "
                f"above its material's limit of {units.write_temperature(limit)}."
            )
    if len(places := jumps(solid, solution.span)):
        yield (
            f"The held temperature jumps at {units.write_point(places[0])}. The heat through a jump is unbounded, so "
            "heat_in beside it depends on the mesh. Temperatures away from it are sound."
        )
    estimate = solution.mesh_estimate
    if estimate.worst > PROMISED * solution.span:
        place = units.write_point(estimate.places[np.argmax(estimate.errors)])
        yield (
            f"The mesh may be out by {estimate.worst:.2g} K or more near {place}. "
            + (
                "The field is singular there: trust no heat flow through it."
                if _is_default(solution)
                else "Use a smaller mesh size."
            )
        )


def _is_default(solution: Solution) -> bool:
    case = solution.setup.case
    return case.mesh.size is None and all(region.mesh_size is None for region in case.regions.values())


def _shapes(solution: Solution, section: Section) -> Iterator[str]:
    if section.holes:
        regions = shapely.union_all([shape.polygon for shape in section.regions.values()])
        for name, hole in section.holes.items():
            if hole.polygon.difference(regions).area > section.tolerance * min(hole.perimeter, section.extent):
                yield f"holes.{name} crosses the outline of the solid, and cuts a notch in it."
    claimed = {name for boundary in solution.setup.boundaries.values() for name in boundary.names}
    for edge in section.edges:
        if not edge.names & claimed and (passing := edge.covered_names & claimed):
            yield (
                f"'{max(passing, key=len)}' runs along a surface of '{max(edge.names, key=len, default='a cut')}', "
                "which no boundary names, so it is insulated. Add it to `on` if it should share the condition."
            )


def _near_misses(solution: Solution, solid: SolidSolution, section: Section) -> Iterator[str]:
    """A gap too thin to see, which passes no heat where the user meant contact."""
    mesh, units = solid.mesh, solution.setup.units
    ends = mesh.points[mesh.surface]
    middles, outward = ends.mean(axis=1), to_left(ends[:, 0] - ends[:, 1])
    for name, channel in solution.channels.items():
        duct = channel.duct
        for side in SIDES:
            wall = duct.to_plane(np.array([0.0, duct.length]), duct.offset(side))
            edge, _, shares = overlaps(ends, wall[None], min(0.1 * duct.width, 5 * _NEAR_MISS * section.extent))
            facing = dot(outward[edge], to_left(duct.direction)) * duct.offset(side) < 0
            dry = ~np.isin(edge, mesh.surface_index(mesh.walls[name])) & (np.diff(shares)[:, 0] > 0.5)
            if len(missed := edge[facing & dry]) > 4:
                yield (
                    f"channels.{name}: its {side} wall just misses the solid near "
                    f"{units.write_point(middles[missed[0]])}, so no heat passes there. Make them overlap."
                )
    if len(mesh.region_names) > 1:
        one, other, shares = overlaps(ends, ends, _NEAR_MISS * section.extent)
        region = mesh.region[mesh.surface_triangles]
        facing = (dot(outward[one], outward[other]) < 0) & (dot(outward[one], middles[other] - middles[one]) > 0)
        gap = facing & (region[one] < region[other]) & np.isin(one, solution.insulated) & (np.diff(shares)[:, 0] > 0.1)
        for k in np.flatnonzero(gap)[np.unique(region[one[gap]], return_index=True)[1]]:
            a, b = (mesh.region_names[region[edge]] for edge in (one[k], other[k]))
            yield (
                f"regions.{a} and regions.{b} just miss each other near {units.write_point(middles[one[k]])}, "
                "so no heat passes there. Make them overlap."
            )
