"""Warnings about geometry and circuits that are seldom what was meant. None needs a temperature."""

from collections.abc import Iterator

import numpy as np
import shapely

from cht.arrays import cross, dot, norm, to_left
from cht.case.solving.layout import Layout
from cht.coupling.transfer import overlaps
from cht.geometry import Section
from cht.mesh import Mesh

_NEAR_MISS = 1e-3
_PARALLEL = np.radians(1)


def slips(layout: Layout) -> Iterator[str]:
    setup = layout.setup
    yield from _channels(layout)
    yield from _circuits(layout)
    if layout.system is not None and setup.section is not None:
        yield from _shapes(layout, setup.section)
        yield from _blocked_ends(layout, setup.section)
        yield from _near_misses(layout, layout.system.problem.mesh, setup.section)


def _channels(layout: Layout) -> Iterator[str]:
    write = layout.setup.units.write_length
    for name, duct in layout.setup.ducts.items():
        if duct.length < duct.width * (1 - 1e-9) and duct.flow != "developing":
            yield (
                f"channels.{name} is {write(duct.length)} long and {write(duct.width)} wide, too short for a developed "
                "profile. Check that start and end lie along the flow."
            )
        if duct.walls and all(layout.ducts[name].wetted[side].all() for side in duct.walls):
            yield f"channels.{name}.walls has no effect: it applies only where the channel touches no solid."


def _circuits(layout: Layout) -> Iterator[str]:
    setup, write = layout.setup, layout.setup.units.write_length
    for name, passage in setup.passages.items():
        if passage.length is not None and passage.length < passage.hydraulic_diameter:
            yield (
                f"passages.{name}.length is {write(passage.length)}, and its hydraulic diameter "
                f"{write(passage.hydraulic_diameter)}: too short for a correlation. {setup.units.reminder}"
            )
    for name, duct in setup.ducts.items():
        if (feeder := layout.passages.get(duct.fed_by or "")) is None or duct.axisymmetric:
            continue
        starts_inside, ends_inside = shapely.intersects_xy(feeder.passage.shape.polygon, [duct.start, duct.end])
        if ends_inside and not starts_inside:
            yield f"channels.{name} ends in the hole that feeds it. It flows from start to end, so swap the two."
        depth = 1 / setup.circuits.conversion(name)
        if duct.mass_flow is not None and duct.mass_flow <= feeder.mass_flow and depth < 0.5:
            yield (
                f"channels.{name}.mass_flow is for each metre of depth, so {duct.mass_flow:g} takes only "
                f"{duct.mass_flow * depth / feeder.mass_flow:.1%} of what passages.{duct.fed_by} carries. If you meant "
                f"kg/s, give {duct.mass_flow / depth:.5g}."
            )


def _blocked_ends(layout: Layout, section: Section) -> Iterator[str]:
    for name, duct in layout.setup.ducts.items():
        across, beyond = duct.offset("right") + duct.gap * np.array([0.1, 0.5, 0.9]), 4 * section.tolerance
        for end, along, place in (("start", -beyond, duct.start), ("end", duct.length + beyond, duct.end)):
            if (section.distance(duct.to_plane(along, across)) == 0).all():
                yield (
                    f"channels.{name}.{end}: solid closes the channel at {layout.setup.units.write_point(place)}. "
                    "The coolant is taken to flow all the same, and that face is insulated. To open it, move this "
                    "point past the surface."
                )


def _shapes(layout: Layout, section: Section) -> Iterator[str]:
    claimed = {name for surface in layout.setup.surfaces.values() for name in surface.boundary.names}
    # A groove whose sides have conditions of their own, or a cut at the axis, is surely meant.
    holes = {
        name: hole
        for name, hole in section.holes.items()
        if not any(side.startswith(f"{name}.") for side in claimed)
        and not (layout.setup.is_axisymmetric and hole.polygon.bounds[0] < 0)
    }
    if holes:
        regions = shapely.union_all(
            [shape.polygon for name, shape in section.regions.items() if name not in section.layers]
        )
        for name, hole in holes.items():
            if hole.polygon.difference(regions).area > section.tolerance * min(hole.perimeter, section.extent):
                yield f"holes.{name} crosses the outline of the solid, and cuts a notch in it or parts it."
    for edge in section.edges:
        if not edge.names & claimed and (passing := edge.covered_names & claimed):
            yield (
                f"'{max(passing, key=len)}' runs along a surface of '{max(edge.names, key=len, default='a cut')}', "
                "which no boundary names, so it is insulated. Add it to `on` if it should share the condition."
            )


def _near_misses(layout: Layout, mesh: Mesh, section: Section) -> Iterator[str]:
    """A gap too thin to see, which passes no heat where the user meant contact."""
    units = layout.setup.units
    ends = mesh.points[mesh.surface]
    middles, outward = ends.mean(axis=1), to_left(ends[:, 0] - ends[:, 1])
    for name, duct in layout.setup.ducts.items():
        for side in duct.sides:
            # A channel cuts its own slot in a drawn section, but may be narrower than that of a given mesh.
            is_loose = not (section.has_curves or layout.ducts[name].wetted[side].any())
            reach = duct.width if is_loose else min(0.1 * duct.width, 5 * _NEAR_MISS * section.extent)
            wall = duct.to_plane(np.array([0.0, duct.length]), duct.offset(side))
            edge, _, shares = overlaps(ends, wall[None], reach)
            facing = dot(outward[edge], to_left(duct.direction)) * duct.offset(side) < 0
            dry = ~np.isin(edge, mesh.surface_index(mesh.walls[name])) & (np.diff(shares)[:, 0] > 0.5)
            parallel = np.abs(cross(outward[edge], to_left(duct.direction))) < _PARALLEL * norm(outward[edge])
            if len(missed := edge[facing & dry & parallel]) > 4:
                yield (
                    f"channels.{name}: its {side} wall just misses the solid near "
                    f"{units.write_point(middles[missed[0]])}, so no heat passes there. Make them "
                    f"{'overlap' if section.has_curves else 'meet'}."
                )
    if len(mesh.region_names) > 1:
        one, other, shares = overlaps(ends, ends, _NEAR_MISS * section.extent)
        region = mesh.region[mesh.surface_triangles]
        facing = (dot(outward[one], outward[other]) < 0) & (dot(outward[one], middles[other] - middles[one]) > 0)
        gap = facing & (region[one] < region[other]) & np.isin(one, layout.insulated) & (np.diff(shares)[:, 0] > 0.1)
        for k in np.flatnonzero(gap)[np.unique(region[one[gap]], return_index=True)[1]]:
            a, b = (mesh.region_names[region[edge]] for edge in (one[k], other[k]))
            yield (
                f"regions.{a} and regions.{b} just miss each other near {units.write_point(middles[one[k]])}, "
                "so no heat passes there. Make them overlap."
            )
