"""The statement of a conduction problem:  rho c ∂T/∂t - ∇·(k ∇T) = source,  with conditions on named boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cht.arrays import Ints, Mask, extent
from cht.conditions import Condition
from cht.errors import InputError, suggest
from cht.geometry.section import SNAP, negative_radius, refuse_unexposed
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


@dataclass(frozen=True)
class Contact:
    """A `resistance` in m²K/W on the joint `between` two regions. For it, T is the mean of the two sides."""

    between: tuple[str, str]
    resistance: Value


@dataclass(frozen=True, eq=False)
class Conduction:
    """`materials`, `sources` (W/m³) and `initial_temperatures` go by region name.

    Edges that no boundary claims are insulated, and joints that no contact names are perfect. Heat flows are per metre
    of depth or, if `axisymmetric`, for the whole ring about the y axis.
    """

    mesh: Mesh
    materials: Mapping[str, Material]
    boundaries: Mapping[str, Boundary] = field(default_factory=dict)
    sources: Mapping[str, Value] = field(default_factory=dict)
    axisymmetric: bool = False
    contacts: Mapping[str, Contact] = field(default_factory=dict)
    initial_temperatures: Mapping[str, Value] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, boundary in self.boundaries.items():
            if not isinstance(boundary, Boundary):
                raise TypeError(f"boundaries['{name}'] must be a cht.solid.Boundary. cht.Boundary is for a cht.Case.")
        regions = self.mesh.region_names
        for name in (*self.materials, *self.sources, *self.initial_temperatures):
            if name not in regions:
                raise InputError(f"the mesh has no such region. {suggest(name, regions)}", f"regions.{name}")
        for name in regions:
            if name not in self.materials:
                raise InputError("the region has no material. Give it one.", f"regions.{name}")
        if self.axisymmetric and self.mesh.points[:, 0].min() < -self._axis_tolerance:
            triangle, corner = divmod(int(np.argmin(self.mesh.corners[..., 0])), 3)
            raise negative_radius(regions[self.mesh.region[triangle]], self.mesh.corners[triangle, corner])

    @property
    def _axis_tolerance(self) -> float:
        return SNAP * extent(self.mesh.points)

    @cached_property
    def on_axis(self) -> Mask:
        """Which edges of `mesh.surface` lie on the axis. They have no area, so they are no surface of the body."""
        is_near = (self.mesh.points[self.mesh.surface, 0] <= self._axis_tolerance).all(axis=1)
        along = np.abs(np.diff(self.mesh.points[self.mesh.surface], axis=1)[:, 0])
        return np.asarray(self.axisymmetric & is_near & (along[:, 1] > along[:, 0]))


def claim_edges(problem: Conduction) -> dict[str, Ints]:
    """The edges that each boundary holds, as places in `mesh.surface`."""
    mesh, boundaries, on_axis = problem.mesh, problem.boundaries, problem.on_axis
    owner = np.full(len(mesh.surface), -1)
    keys = list(boundaries)
    wholes = {name[:k] for name in mesh.boundaries for k, letter in enumerate(name) if letter == "."}
    for sides in (False, True):
        level = np.full(len(mesh.surface), -1)
        for index, (key, boundary) in enumerate(boundaries.items()):
            for name in (name for name in boundary.names if (name not in wholes) == sides):
                edges = named_edges(mesh, name, f"boundaries.{key}.on")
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
        if not on_axis[edges].all():
            claims[key] = edges[~on_axis[edges]]
        elif boundaries[key].temperature is not None or boundaries[key].convection or boundaries[key].radiation:
            raise InputError(
                f"{boundaries[key].names} lies on the axis, which has no area and needs no condition. "
                "Remove this boundary, or give the body a bore.",
                f"boundaries.{key}.on",
            )
    return claims


def named_edges(mesh: Mesh, name: str, key: str) -> Ints:
    edges = mesh.surface_index(mesh.boundaries.get(name, mesh.surface[:0]))
    refuse_unexposed(name, mesh.boundaries, bool((edges >= 0).any()), key)
    return edges[edges >= 0]
