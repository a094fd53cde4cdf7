"""What each fin of a finned cylinder achieves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, midpoints, norm, sum_by
from cht.case.solving.solution import Solution
from cht.geometry.tracks import Track
from cht.quadrature import depth
from cht.solid import SolidSolution
from cht.values import Samples

_ROOT_SAMPLES = 24


@dataclass(frozen=True)
class Fin:
    """`heat` leaves its flanks and its tip, in W. `root_temperature` is the mean over its footprint.

    `efficiency` is that heat over what it would give if it were all at its root temperature, and `effectiveness` is
    over what its bare footprint would give. They are None where the fin's surface has no law to say what that is.
    """

    heat: float
    efficiency: float | None
    effectiveness: float | None
    root_temperature: float


def fins(solution: Solution, region: str) -> Iterator[Fin]:
    """From y = 0 up, or anticlockwise from +x. A coating counts as part of the fin that it lies on."""
    solid, setup = solution.solid, solution.setup
    assert solid is not None
    assert setup.section is not None
    mesh, section, curves = solid.mesh, setup.section, setup.section.regions[region].curves
    middles, areas = mesh.points[mesh.surface].mean(axis=1), solid.measure(mesh.surface)
    nearest, _, feet = Track.round(section.regions[region]).project(middles)
    owners = np.array(mesh.region_names)[mesh.region[mesh.surface_triangles]]
    coated = np.isin(owners, list(section.layers)) * 1.1 * sum(layer.thickness for layer in section.layers.values())
    is_close = norm(feet - middles) <= coated + 4 * section.tolerance
    heat_out = _heat_out(solid)

    fin_curves = setup.cylinders[region].fin_curves
    spans = [(curves[own[0]].polyline[0], curves[own[-1]].polyline[-1]) for own in fin_curves]
    roots = np.reshape([midpoints(np.linspace(*ends, _ROOT_SAMPLES + 1)) for ends in spans], (-1, _ROOT_SAMPLES, 2))
    temperatures = solution.temperature_at(roots.reshape(-1, 2)).reshape(-1, _ROOT_SAMPLES)

    for own, ends, root, along_root in zip(fin_curves, spans, roots, temperatures, strict=True):
        is_fin = is_close & np.isin(nearest, own)
        weights = depth(root, setup.is_axisymmetric) * norm(ends[1] - ends[0]) / _ROOT_SAMPLES
        at_root = float(np.average(along_root, weights=weights))
        heat, ideal = float(heat_out[is_fin].sum()), _ideal_heat_out(solid, at_root)[is_fin].sum()
        if abs(ideal) > 1e-9 * np.abs(heat_out).sum() + 1e-12:
            efficiency = heat / float(ideal)
            yield Fin(heat, efficiency, efficiency * float(areas[is_fin].sum() / weights.sum()), at_root)
        else:
            yield Fin(heat, None, None, at_root)


def _heat_out(solid: SolidSolution) -> Floats:
    """Through each edge of the surface."""
    mesh, heat = solid.mesh, np.zeros(len(solid.mesh.surface))
    for name, edges in solid.system.claims.items():
        heat[edges] = -solid.edge_heat[name]
    for edges in mesh.walls.values():
        halves = np.repeat(mesh.lengths(edges)[:, None], 2, axis=1)
        shares = halves / sum_by(edges, halves, len(mesh.points))[edges]
        heat[mesh.surface_index(edges)] = -(shares * solid.wall_heat[edges]).sum(axis=1)
    return heat


def _ideal_heat_out(solid: SolidSolution, temperature: float) -> Floats:
    """Through each edge of the surface, were it at this temperature; NaN where it is held or wetted."""
    mesh, system = solid.mesh, solid.system
    heat = np.zeros(len(mesh.surface))
    for name, edges in system.claims.items():
        if (term := system.surface_loads.get(name)) is None:
            heat[edges] = np.nan
        else:
            flux = term.load.heat(Samples.uniform(term.rule.points, temperature, term.time))
            heat[edges] = -sum_by(term.rule.cell, term.rule.weights * flux, len(edges))
    for edges in mesh.walls.values():
        heat[mesh.surface_index(edges)] = np.nan
    return heat
