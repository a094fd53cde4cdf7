"""From a case's physical values (numbers, formulas and tables, in the user's units) to fields in SI."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from cht.arrays import Floats, Ints, Mask, extent
from cht.case import model
from cht.case.preparing.columns import read_columns
from cht.case.preparing.scope import Scope
from cht.case.preparing.tables import Interpolant, refuse_ambiguous
from cht.errors import InputError
from cht.geometry.tracks import Perimeter, Track, locate_on
from cht.values import Dependence, Field, Samples, Sign

_Function = Callable[[Samples], Floats]
_DEPENDENCE: dict[str, Dependence] = {"T": "temperature", "t": "time"}
_EXPECTS_NEGATIVE_S = re.compile(r"\babs\(s\)|\bsign\(s\)|\bs[<>]=?-|\bs<=?0(\.0*)?[,)]|\bwhere\(s>=?0(\.0*)?,")
_GREAT_RESISTANCE = 0.2
_MOST_ROWS = 1_000_000
_LEAST_COVER = 0.25
"""A table in s that covers less of a closed outline is probably in other units."""


@dataclass(frozen=True, eq=False)
class Site:
    """Where a value applies. On a surface, `rulers` measure s, and "xy" data are projected on `tracks`.

    `shapes` names what each ruler goes round.
    """

    kind: Literal["region", "boundary", "contact", "inlet", "left", "right", "fluid", "passage"]
    name: str
    rulers: Sequence[Track | Perimeter] = ()
    tracks: Sequence[Track] = ()
    shapes: Sequence[str] = ()


@dataclass(frozen=True)
class TableUse:
    """A table, to be checked against the solution: `warnings` takes samples of that over the site."""

    site: Site
    warnings: Callable[[Samples], list[str]]


class Fields:
    """Makes the fields of one case, and keeps what must be said about its tables. `end` is None in a steady case."""

    def __init__(self, scope: Scope, end: float | None) -> None:
        self._scope, self._units, self.end = scope, scope.units, end
        self.tables: list[TableUse] = []
        self.warnings = scope.warnings

    def value(self, given: float | str | model.Table, key: str, site: Site, sign: Sign = "any") -> Field:
        if not isinstance(given, model.Table):
            field = self._formula(given, key, site)
        elif given.of == "t" or given.period is not None:
            field = self._table_in_time(given, key)
        else:
            field = self._table(given, key, site)
        return _checked(replace(field, sign=sign))

    def temperature(self, given: float | str | model.Table, key: str, site: Site) -> Field:
        as_given = self.value(given, key, site)
        return _checked(replace(as_given, function=lambda samples: self._units.kelvin(as_given(samples), key)))

    def resistance(self, given: float | str | model.Table, key: str, site: Site) -> Field | float:
        """Plain zero stays a number, which the solvers take for no resistance at all."""
        field = self.value(given, key, site, "not negative")
        if (value := field.constant()) is not None and value > _GREAT_RESISTANCE:
            self.warnings.append(
                f"{key} is {value:g} m²K/W, as much as {30 * value:.3g} mm of foam. Check that it is neither a "
                "conductance nor a thickness."
            )
        return 0.0 if value == 0 else field

    def _variables(self, site: Site) -> list[str]:
        time = ["t"] if self.end else []
        if site.kind in ("fluid", "passage"):
            return ["T"] if site.kind == "fluid" else time
        return ["x", "y", "r", "z", *(["s"] if site.rulers else []), *time, "T"]

    def _coordinate(self, name: str, site: Site) -> _Function:
        """A variable, in the user's units."""
        if name == "T":
            return lambda samples: samples.temperature - self._units.zero
        if name == "t":
            return lambda samples: np.asarray(samples.time)
        if name == "s":
            locate = _locator(site.rulers)
            return lambda samples: locate(samples.points)[1] / self._units.metres
        return lambda samples: samples.points[:, 0 if name in "xr" else 1] / self._units.metres

    def _formula(self, given: float | str, key: str, site: Site) -> Field:
        if not isinstance(given, str):
            return _field(lambda _: np.asarray(given), [], key)
        formula, parameters = self._scope.formula(given, key, self._variables(site))
        variables = {name: self._coordinate(name, site) for name in formula.names - parameters.keys()}
        if site.kind == "boundary" and "s" in variables and _EXPECTS_NEGATIVE_S.search("".join(given.split())):
            self.warnings.append(
                f"{key}: in a formula s is never negative, but runs once round the shape from 0 to "
                f"{self._perimeter(site)}. For the side before the origin, subtract that length from s."
            )

        def function(samples: Samples) -> Floats:
            return formula({**parameters, **{name: get(samples) for name, get in variables.items()}})

        return _field(function, variables, key)

    def _perimeter(self, site: Site) -> str:
        return self._units.write_length(max(ruler.length for ruler in site.rulers if isinstance(ruler, Perimeter)))

    def _table(self, given: model.Table, key: str, site: Site) -> Field:
        of, units = given.of, self._units
        if of not in (allowed := [*self._variables(site), *(["xy"] if site.tracks else [])]):
            remedy = f"Choose from: {', '.join(allowed)}." if allowed else "Give one value."
            raise InputError(f"'{of}' has no meaning here. {remedy}", f"{key}.of")
        coordinate, values = read_columns(self._scope, given, of, key)
        if of == "xy":
            tables = self._projected(coordinate * units.metres, values, key, site.tracks)
            warning = f"{key}: the points do not reach the ends of the boundary, so the end values are held there."
            return _field(self._along(site.tracks, tables, site, lambda _: warning), [of], key)

        refuse_ambiguous(coordinate, values, of, key)
        if of == "T":
            units.kelvin(coordinate, f"{key}.table")
        unit = units.temperature if of == "T" else units.length
        covers = f"{key}: the table covers {of} from {coordinate.min():g} to {coordinate.max():g} {unit}"
        if of == "s":
            tables = [Interpolant.through(coordinate * units.metres, values, ruler.period) for ruler in site.rulers]
            if len(values) > 1:
                self.warnings += self._misfits(covers, float(np.ptp(coordinate)) * units.metres, site)
            hint = " Check the units, and the boundary's `origin`." if site.kind == "boundary" else ""
            along = self._along(
                site.rulers, tables, site, lambda s: _beyond(covers, coordinate, s / units.metres) + hint
            )
            return _field(along, [of], key)
        table, get = Interpolant.through(coordinate, values), self._coordinate(of, site)

        def warnings(samples: Samples) -> list[str]:
            reached = get(samples)
            return [_beyond(covers, coordinate, reached)] if table.beyond(reached) else []

        self.tables.append(TableUse(site, warnings))
        field = _field(lambda samples: table(get(samples)), [of], key)
        return replace(field, knots=lambda _: coordinate + units.zero) if of == "T" else field

    def _table_in_time(self, given: model.Table, key: str) -> Field:
        if given.of != "t":
            raise InputError(f"only a table of t can repeat, and this is of {given.of}. Remove it.", f"{key}.period")
        if self.end is None:
            raise InputError("the table is of t, but the case is steady. Add a [time] table, or give one value.", key)
        times, values = read_columns(self._scope, given, "t", key)
        refuse_ambiguous(times, values, "t", key)
        period = None if given.period is None else self._scope.positive(given.period, f"{key}.period")
        if period is not None and np.ptp(times) > period * (1 + 1e-6):
            raise InputError(
                f"{period:g} s is shorter than the table, which covers {np.ptp(times):g} s. Give one period of it.",
                f"{key}.period",
            )
        if period is not None and len(times) * self.end / period > _MOST_ROWS:
            raise InputError(
                f"at {period:g} s the table repeats {self.end / period:.3g} times, too often to follow. Give its "
                "mean, or shorten the run.",
                f"{key}.period",
            )
        table, run = Interpolant.through(times, values, period), np.array([0.0, self.end])
        if table.beyond(run):
            covers = f"{key}: the table covers t from {times.min():g} to {times.max():g} s"
            self.warnings.append(f"{_beyond(covers, times, run)} To repeat it, give a `period`.")
        return Field(lambda samples: table(np.asarray(samples.time)), frozenset({"time"}), key, knots=table.knots)

    def _misfits(self, covers: str, length: float, site: Site) -> Iterator[str]:
        """A warning for each closed outline that a table in s of this `length` fits badly."""
        for period in (ruler.period for ruler in site.rulers if ruler.period):
            if not _LEAST_COVER < length / period < 1.02:
                result = "part is not used" if length > period else "the rest is interpolated between its two ends"
                outline = f"the outline is {self._units.write_length(period)} long"
                yield f"{covers}, but {outline}, so {result}. Check the units."

    def _projected(self, points: Floats, values: Floats, key: str, tracks: Sequence[Track]) -> list[Interpolant]:
        nearest, s, distance = locate_on(tracks, points)
        size = extent(np.concatenate([curve.polyline for track in tracks for curve in track.curves]))
        worst = int(np.argmax(distance))
        gap = f"the point {self._units.write_point(points[worst])} is {self._units.write_length(distance[worst])}"
        if distance.min() > size:
            raise InputError(f"{gap} from the boundary, and none is near it. Check the units and the origin.", key)
        if distance[worst] > 0.02 * size:
            self.warnings.append(f"{key}: {gap} from the boundary, and is projected on it all the same.")
        if 0 < extent(points) < 0.05 * size:
            self.warnings.append(
                f"{key}: the points span only {self._units.write_length(extent(points))}. Check units."
            )
        for index, track in enumerate(tracks):
            if index not in nearest:
                place = track.curves[0].polyline[0]
                raise InputError(
                    "no point lies on the part of the boundary at {at}. Add some, or split `on`.", key, place
                )
        return [
            Interpolant.through(s[nearest == k], values[nearest == k], track.period) for k, track in enumerate(tracks)
        ]

    def _along(
        self, rulers: Sequence[Track | Perimeter], tables: list[Interpolant], site: Site, warn: Callable[[Floats], str]
    ) -> _Function:
        """Each ruler has a table, and each point reads that of the nearest ruler."""
        locate = _locator(rulers)

        def by_table(samples: Samples) -> Iterator[tuple[Interpolant, Mask, Floats]]:
            nearest, s, _ = locate(samples.points)
            for index, (ruler, table) in enumerate(zip(rulers, tables, strict=True)):
                here = s[nearest == index]
                if isinstance(ruler, Perimeter) and ruler.period is None and table.coordinate[0] < 0:
                    middle = (table.coordinate[0] + table.coordinate[-1]) / 2
                    here = np.where(here > middle + ruler.length / 2, here - ruler.length, here)
                yield table, nearest == index, here

        def function(samples: Samples) -> Floats:
            values = np.empty(len(samples.points))
            for table, where, s in by_table(samples):
                values[where] = table(s)
            return values

        self.tables.append(TableUse(site, lambda at: [warn(s) for table, _, s in by_table(at) if table.beyond(s)]))
        return function


def _field(function: _Function, variables: Iterable[str], key: str) -> Field:
    return Field(function, frozenset(_DEPENDENCE.get(name, "place") for name in variables), key)


def _checked(field: Field) -> Field:
    """A bad constant is refused now, before anything is meshed."""
    field.constant()
    return field


def _locator(rulers: Sequence[Track | Perimeter]) -> Callable[[Floats], tuple[Ints, Floats, Floats]]:
    """`locate_on` is slow, and every iteration and time step asks it about the same few sets of points."""
    remembered = lru_cache(4)(lambda data: locate_on(rulers, np.frombuffer(data).reshape(-1, 2)))
    return lambda points: remembered(points.astype(float).tobytes())


def _beyond(covers: str, coordinate: Floats, reached: Floats) -> str:
    is_apart = reached.min() > coordinate.max() or reached.max() < coordinate.min()
    result = "So only one end value is ever used." if is_apart else "Beyond the table, its end value is held."
    return f"{covers}, but the run goes from {reached.min():.5g} to {reached.max():.5g}. {result}"
