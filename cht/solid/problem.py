"""The statement of a conduction problem: -∇·(k ∇T) = source, with conditions on named boundaries."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cht.arrays import Ints
from cht.conditions import Condition
from cht.errors import InputError, suggest
from cht.mesh.mesh import Mesh
from cht.properties import Material
from cht.values import Value


@dataclass(frozen=True)
class Boundary(Condition):
    """A condition `on` one or more of the mesh's boundaries. A side, "plate.top", wins over its shape, "plate"."""

    on: str | Sequence[str]

    @property
    def names(self) -> list[str]:
        return [self.on] if isinstance(self.on, str) else list(self.on)


@dataclass(frozen=True, eq=False)
class Conduction:
    """`materials` and `sources` (W/m³) go by region name. Edges that no boundary claims are insulated.

    Heat flows are per metre of depth or, if `axisymmetric`, for the whole ring about the y axis.
    """

    mesh: Mesh
    materials: Mapping[str, Material]
    boundaries: Mapping[str, Boundary] = field(default_factory=dict)
    sources: Mapping[str, Value] = field(default_factory=dict)
    axisymmetric: bool = False

    def __post_init__(self) -> None:
        for name, boundary in self.boundaries.items():
            if not isinstance(boundary, Boundary):
                raise TypeError(f"boundaries['{name}'] must be a cht.solid.Boundary. cht.Boundary is for a cht.Case.")
        regions = self.mesh.region_names
        for name in (*self.materials, *self.sources):
            if name not in regions:
                raise InputError(f"the mesh has no such region. {suggest(name, regions)}", f"regions.{name}")
        for name in regions:
            if name not in self.materials:
                raise InputError("the region has no material. Give it one.", f"regions.{name}")
        if self.axisymmetric and self.mesh.points[:, 0].min() < -1e-9 * self.mesh.points[:, 0].max():
            place = self.mesh.points[np.argmin(self.mesh.points[:, 0])]
            raise InputError("the radius is negative at {at}. Keep the section at x >= 0.", "geometry", place)


def claim_edges(mesh: Mesh, boundaries: Mapping[str, Boundary]) -> dict[str, Ints]:
    """The edges that each boundary holds, as places in `mesh.surface`."""
    owner = np.full(len(mesh.surface), -1)
    keys = list(boundaries)
    for sides in (False, True):
        level = np.full(len(mesh.surface), -1)
        for index, (key, boundary) in enumerate(boundaries.items()):
            for name in (name for name in boundary.names if ("." in name) == sides):
                edges = _named_edges(mesh, name, f"boundaries.{key}.on")
                if len(taken := edges[~np.isin(level[edges], (-1, index))]):
                    raise InputError(
                        f"'{name}' already has a condition near {{at}}, from boundaries.{keys[level[taken[0]]]}. "
                        "Put flux and convection in one table, or name the sides apart.",
                        f"boundaries.{key}.on",
                        mesh.points[mesh.surface[taken[0]]].mean(axis=0),
                    )
                level[edges] = index
        owner = np.where(level >= 0, level, owner)
    claims: dict[str, Ints] = {key: np.flatnonzero(owner == index) for index, key in enumerate(keys)}
    for key, edges in claims.items():
        if len(edges) == 0:
            raise InputError(
                f"no edge of {boundaries[key].names} is left once other boundaries take their sides. Remove this one.",
                f"boundaries.{key}.on",
            )
    return claims


def _named_edges(mesh: Mesh, name: str, key: str) -> Ints:
    edges = mesh.surface_index(mesh.boundaries.get(name, mesh.surface[:0]))
    refuse_unexposed(name, mesh.boundaries, bool((edges >= 0).any()), key)
    return edges[edges >= 0]


def refuse_unexposed(name: str, known: Collection[str], is_exposed: bool, key: str) -> None:
    if name not in known:
        raise InputError(f"no region, hole or side is named '{name}'. {suggest(name, known)}", key)
    if not is_exposed:
        raise InputError(
            f"no part of '{name}' is exposed: regions, holes or channels take all of it. Name an exposed side.", key
        )
