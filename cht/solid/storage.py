"""The heat stored at each node:  ∫ φ dV  times  ∫ rho c dT  from the initial temperature.

Lumping the capacity at the nodes keeps a sudden start from undershooting. Stepping the heat itself, and not c times
the change in T, conserves energy however c varies.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints, dot, norm, sum_by
from cht.errors import InputError
from cht.quadrature import depth, hat_integrals, quadrature
from cht.solid.problem import Conduction
from cht.values import Field, Samples, as_field, as_initial_field, vary_with

_INTERVAL = 1 / 64
_CLOSE_SAMPLES = 4096
_HOTTEST = 20_000.0
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(24)


class _Enthalpy:
    """The integral of a capacity that depends on T alone, tabulated as far as the run has gone.

    Each interval holds its true mean, so a narrow peak that stands in for a latent heat keeps its area. `knots` are
    temperatures near which to look closely.
    """

    def __init__(self, capacity: Callable[[Floats], Floats], knots: Floats, start: float) -> None:
        self._capacity, self._knotted, self._first = capacity, knots // _INTERVAL, int(start // _INTERVAL)
        self._slopes = self._sample(self._first, self._first + 1)
        self._values = np.zeros(1)

    def _sample(self, first: int, last: int) -> Floats:
        intervals = np.arange(first, last)
        low, means, high = (self._capacity((intervals + share) * _INTERVAL) for share in (1e-6, 0.5, 1 - 1e-6))
        is_rough = (np.abs(low + high - 2 * means) > 1e-3 * means) | np.isin(intervals, self._knotted)
        shares = (np.arange(_CLOSE_SAMPLES) + 0.5) / _CLOSE_SAMPLES
        for k in np.flatnonzero(is_rough):
            means[k] = self._capacity((intervals[k] + shares) * _INTERVAL).mean()
        return means

    def _cover(self, low: int, high: int) -> None:
        if low < self._first:
            below = self._sample(low, self._first)
            falls = _INTERVAL * np.cumsum(below[::-1])[::-1]
            self._values, self._slopes = (
                np.append(self._values[0] - falls, self._values),
                np.append(below, self._slopes),
            )
            self._first = low
        if high >= (top := self._first + len(self._slopes)):
            slopes = np.append(self._slopes, self._sample(top, high + 1))
            rises = _INTERVAL * np.cumsum(slopes[len(self._slopes) - 1 : -1])
            self._values, self._slopes = np.append(self._values, self._values[-1] + rises), slopes

    def __call__(self, temperature: Floats) -> tuple[Floats, Floats]:
        """The heat in J/m³, and the capacity in J/m³K."""
        interval = np.floor(np.clip(temperature, 0, _HOTTEST) / _INTERVAL).astype(int)
        self._cover(int(interval.min()), int(interval.max()))
        slopes = self._slopes[interval - self._first]
        return self._values[interval - self._first] + slopes * (temperature - _INTERVAL * interval), slopes


@dataclass(frozen=True, eq=False)
class _Share:
    """One region's part of each of its `nodes`. `law(T)` gives that part's heat (J) and capacity (J/K).

    `check(T)` raises if the law cannot be trusted that far.
    """

    nodes: Ints
    initial: Floats
    law: Callable[[Floats], tuple[Floats, Floats]]
    check: Callable[[Floats], None] | None = None


class Storage:
    def __init__(self, problem: Conduction) -> None:
        properties = {name: _properties(problem, name) for name in problem.mesh.region_names}
        self.is_linear = not any(vary_with("temperature", fields) for fields in properties.values())
        self._count = len(problem.mesh.points)
        lumps = _lumps(problem)
        self._shares = [_share(problem, name, fields, lumps) for name, fields in properties.items()]
        self._line: tuple[Floats, Floats] | None = None
        if self.is_linear:
            heat, capacity = self(start := self.initial_temperature())
            self._line = start - heat / capacity, capacity

    def __call__(self, temperature: Floats) -> tuple[Floats, Floats]:
        """The heat that each node has gained since the start, in J, and its capacity in J/K."""
        if self._line is not None:
            empty, capacity = self._line
            return capacity * (temperature - empty), capacity
        heat, capacity = np.zeros(self._count), np.zeros(self._count)
        for share in self._shares:
            own_heat, own_capacity = share.law(temperature[share.nodes])
            heat[share.nodes] += own_heat
            capacity[share.nodes] += own_capacity
        return heat, capacity

    def check(self, temperature: Floats) -> None:
        for share in self._shares:
            if share.check is not None:
                share.check(temperature[share.nodes])

    def initial_temperature(self) -> Floats:
        """A node on a joint starts where its regions' shares of it, mixed, would neither gain nor lose heat."""
        low, high = np.full(self._count, np.inf), np.full(self._count, -np.inf)
        for share in self._shares:
            np.minimum.at(low, share.nodes, share.initial)
            np.maximum.at(high, share.nodes, share.initial)
        while (high - low).max() > 1e-14 * high.max():
            middle = (low + high) / 2
            has_gained = self(middle)[0] > 0
            low, high = np.where(has_gained, low, middle), np.where(has_gained, middle, high)
        return np.asarray((low + high) / 2)


def heat_capacity(problem: Conduction, regions: Ints, at: Samples) -> Floats:
    """rho c in J/m³K, at samples that lie in these regions of the mesh."""
    values = np.ones(len(regions))
    for region in np.unique(regions):
        here = regions == region
        for field in _properties(problem, problem.mesh.region_names[region]):
            values[here] *= field(Samples(at.points[here], at.temperature[here]))
    return values


def _properties(problem: Conduction, region: str) -> list[Field]:
    fields = []
    for key in ("density", "specific_heat"):
        name = f"regions.{region}.material.{key}"
        if (value := getattr(problem.materials[region], key)) is None:
            raise InputError("a transient problem needs this. Add it.", name)
        fields.append(field := as_field(value, name, "positive"))
        if "time" in field.varies_with:
            raise InputError("it cannot depend on t, since heat would then come from nowhere. Use T.", field.name)
    return fields


def _share(problem: Conduction, region: str, properties: list[Field], lumps: Floats) -> _Share:
    mesh, triangles = problem.mesh, problem.mesh.triangles_of(region)
    nodes, place = mesh.nodes_of(region), np.empty(len(mesh.points), dtype=int)
    place[nodes] = np.arange(len(nodes))
    local, points = place[triangles], mesh.points[nodes]
    volumes = sum_by(local, lumps[mesh.in_region(region)], len(nodes))
    initial = _initial(problem, region, points, local)

    def product(fields: list[Field], where: Floats, temperature: Floats) -> Floats:
        return math.prod((field(Samples(where, temperature)) for field in fields), start=np.ones(len(where)))

    varying = [field for field in properties if "temperature" in field.varies_with]
    fixed = volumes * product([field for field in properties if field not in varying], points, initial)
    if not varying:
        return _Share(nodes, initial, lambda temperature: (fixed * (temperature - initial), fixed))
    if not vary_with("place", varying):
        knots = np.concatenate([np.empty(0), *(field.knots(_HOTTEST) for field in varying if field.knots)])
        enthalpy = _Enthalpy(lambda at: product(varying, np.zeros((len(at), 2)), at), knots, float(initial[0]))
        at_start = enthalpy(initial)[0]

        def tabulated(temperature: Floats) -> tuple[Floats, Floats]:
            heat, capacity = enthalpy(temperature)
            return fixed * (heat - at_start), fixed * capacity

        return _Share(nodes, initial, tabulated)

    def integrated(temperature: Floats) -> tuple[Floats, Floats]:
        half = (temperature - initial) / 2
        total = _GAUSS_WEIGHTS @ [product(varying, points, initial + half * (1 + at)) for at in _GAUSS_POINTS]
        return fixed * half * total, fixed * product(varying, points, temperature)

    def check(temperature: Floats) -> None:
        for k in np.argsort(np.abs(temperature - initial))[np.linspace(0, len(nodes) - 1, 9).astype(int)]:
            way = initial[k] + (temperature[k] - initial[k]) * (np.arange(_CLOSE_SAMPLES) + 0.5) / _CLOSE_SAMPLES
            gauss = initial[k] + (temperature[k] - initial[k]) * (1 + _GAUSS_POINTS) / 2
            close, used = (product(varying, np.tile(points[k], (len(at), 1)), at) for at in (way, gauss))
            if abs(_GAUSS_WEIGHTS @ used / 2 / close.mean() - 1) > 5e-4:
                raise InputError(
                    "it varies with place, and also peaks or jumps in T, which is too much to follow. Let it depend on "
                    "T alone, and put the variation with place in the other factor or in separate regions.",
                    next(field.name for field in varying if "place" in field.varies_with),
                )

    return _Share(nodes, initial, integrated, check)


def _lumps(problem: Conduction) -> Floats:
    """Each corner's part (m, 3) of each triangle's volume.

    In a thin coating, two triangles that make a rectangle share it out as the rectangle would. Otherwise the way that
    the diagonals lean would make one end of the coating warm faster than the other.
    """
    mesh, corners = problem.mesh, problem.mesh.corners
    lumps = hat_integrals(corners, mesh.areas, problem.axisymmetric)
    if not mesh.layers:
        return lumps
    ahead, behind = corners[:, [1, 2, 0]] - corners, corners[:, [2, 0, 1]] - corners
    cosines = np.abs(dot(ahead, behind)) / (norm(ahead) * norm(behind))
    is_square = mesh.in_layers[:, None] & (cosines < 0.1) & (cosines == cosines.min(axis=1, keepdims=True))
    faces_square = np.append(np.roll(is_square, 1, axis=1).ravel(), False)
    halves = np.flatnonzero(faces_square[:-1] & faces_square[mesh.twins]) // 3
    halves = halves[is_square[halves].sum(axis=1) == 1]
    centres = (corners[halves] * ~is_square[halves, :, None]).sum(axis=1, keepdims=True) / 2
    shares = (1 + is_square[halves]) * depth((corners[halves] + 2 * centres) / 3, problem.axisymmetric) / 4
    lumps[halves] = mesh.areas[halves, None] * shares
    return lumps


def _initial(problem: Conduction, region: str, points: Floats, triangles: Ints) -> Floats:
    """The value at each node; or the mean round it where the data jump, which puts in the right heat."""
    key = f"regions.{region}.initial_temperature"
    if region not in problem.initial_temperatures:
        raise InputError("a transient problem needs this. Add it.", key)
    field = as_initial_field(problem.initial_temperatures[region], key)
    if (everywhere := field.constant()) is not None:
        return np.full(len(points), everywhere)
    rule = quadrature(points[triangles], [field], axisymmetric=problem.axisymmetric)
    weights, nodes = rule.weights[:, None] * rule.shape, triangles[rule.cell]
    means = sum_by(nodes, weights * field(Samples.uniform(rule.points, 0.0))[:, None], len(points))
    values = field(Samples.uniform(points, 0.0)).copy()
    rough = np.unique(triangles[np.bincount(rule.cell) > 3])
    values[rough] = means[rough] / sum_by(nodes, weights, len(points))[rough]
    return values
