"""The overall cooling effectiveness of a wall in hot gas:  (T_gas - T_metal) / (T_gas - T_coolant)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints
from cht.case.solving.solution import Solution
from cht.conditions import Convection
from cht.mesh import Mesh
from cht.mesh.locate import interpolation
from cht.solid import SolidSolution
from cht.values import Samples, as_field


@dataclass(frozen=True, eq=False)
class Effectiveness:
    """`values` (k, 2) are at the `points` (k, 2, 2) that end a boundary's edges. The `coolant` is in K."""

    values: Floats
    points: Floats
    areas: Floats
    coolant: float

    @property
    def mean(self) -> float:
        return float(np.average(self.values.mean(axis=1), weights=self.areas))


def cooling_effectiveness(solution: Solution, name: str) -> Effectiveness | None:
    """For a boundary that has a film, or whose convection heats a cooled solid all along; None for any other.

    The coolant is the coldest that is supplied to any channel, passage or film. The metal is that under any coating.
    """
    solid = solution.solid
    assert solid is not None
    gas = _convection(solution, name)
    if gas is None or (coolant := min(_supplies(solution, solid), default=None)) is None:
        return None
    at, edges = _on_face(solid, name), solid.mesh.surface[solid.system.claims[name]]
    hot = as_field(gas.temperature, name)(at)
    if hot.min() <= coolant + 1e-3 * solution.span:
        return None
    values = (hot - _metal(solution, solid, edges.ravel())) / (hot - coolant)
    if gas.film is None and values.min() < 0:
        return None
    return Effectiveness(values.reshape(-1, 2), solid.mesh.points[edges], solid.measure(edges), coolant)


def films_that_heat(solution: Solution) -> Iterator[str]:
    """The boundaries whose film is everywhere hotter than their gas."""
    for name in solution.setup.surfaces:
        if solution.solid and (gas := _convection(solution, name)) is not None and gas.film is not None:
            at = _on_face(solution.solid, name)
            if (as_field(gas.film.temperature, name)(at) > as_field(gas.temperature, name)(at)).all():
                yield name


def _convection(solution: Solution, name: str) -> Convection | None:
    """That which the user gave, and not a ready-made load's."""
    laws = solution.setup.surfaces[name].boundary.convection
    return laws[0] if isinstance(laws, Sequence) and solution.setup.case.boundaries[name].convection else None


def _on_face(solid: SolidSolution, name: str) -> Samples:
    return Samples(solid.edge_ends(name), solid.face_temperature(name).ravel(), solid.system.time)


def _supplies(solution: Solution, solid: SolidSolution) -> Iterator[float]:
    yield from (duct.inlet_temperature for duct in solution.ducts.values() if duct.duct.fed_by is None)
    yield from (float(each.temperatures[0]) for each in solution.passages.values() if each.passage.fed_by is None)
    for name in solution.setup.surfaces:
        if (gas := _convection(solution, name)) is not None and gas.film is not None:
            yield float(as_field(gas.film.temperature, name)(_on_face(solid, name)).min())


def _metal(solution: Solution, solid: SolidSolution, nodes: Ints) -> Floats:
    mesh, section, temperature = solid.mesh, solution.setup.section, solid.temperature[nodes]
    assert section is not None
    if not section.layers:
        return temperature
    is_metal = ~np.isin(mesh.region, [mesh.region_names.index(name) for name in section.layers])
    if len(coated := np.flatnonzero(~np.isin(nodes, mesh.triangles[is_metal]))):
        bare = Mesh(mesh.points, mesh.triangles[is_metal], mesh.region[is_metal], mesh.region_names)
        feet = section.down_to_base(mesh.points[nodes[coated]], section.layers)
        temperature[coated] = interpolation(bare, feet)[0] @ solid.temperature
    return temperature
