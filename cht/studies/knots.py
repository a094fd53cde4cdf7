"""A load that varies along a boundary, as a table whose rows are the unknowns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cht.arrays import Floats, Ints
from cht.case.model import Case
from cht.case.model.data import join_key
from cht.case.preparing.fields import Fields
from cht.case.preparing.scope import Scope
from cht.case.preparing.setup import Setup
from cht.case.preparing.tables import Interpolant
from cht.case.reader import split_key
from cht.case.solving.solution import Solution
from cht.errors import InputError, suggest
from cht.geometry.tracks import Perimeter

_LOADS = "convection.h", "flux", "convection.temperature"
_AXES = {"x": 0, "r": 0, "y": 1, "z": 1}


@dataclass(frozen=True, eq=False)
class Load:
    """One of a `boundary`'s loads, as a function of the coordinate `along`. `ruler` measures s."""

    boundary: str
    quantity: str
    along: str
    ruler: Perimeter

    @classmethod
    def named(cls, key: str, along: str, setup: Setup) -> "Load":
        table, name, *rest = [*split_key(key), ""]
        quantity = ".".join(rest[:-1])
        if table != "boundaries" or quantity not in _LOADS:
            choices = ", ".join(f"boundaries.NAME.{each}" for each in _LOADS)
            raise InputError(f"'{key}' cannot be estimated along a boundary. Choose from: {choices}.", "--distribution")
        if name not in setup.surfaces:
            raise InputError(f"the case has no boundary '{name}'. {suggest(name, setup.surfaces)}", "--distribution")
        if along not in (known := ("s", *_AXES)):
            raise InputError(f"'{along}' is no coordinate. Choose from: {', '.join(known)}.", "--along")
        rulers = [ruler for ruler in setup.surfaces[name].site.rulers if isinstance(ruler, Perimeter)]
        load = cls(name, quantity, along, rulers[0])
        if load.given(setup.case) is None:
            raise InputError("the case does not give this key. Give it a first guess, which may be one number.", key)
        if along == "s" and len(rulers) > 1:
            message = (
                f"boundaries.{name} lies on {len(rulers)} outlines, each with its own s. Give x or y, or split it."
            )
            raise InputError(message, "--along")
        return load

    @property
    def key(self) -> str:
        return join_key(("boundaries", self.boundary, *self.quantity.split(".")))

    def given(self, case: Case) -> Any:
        found: Any = case.boundaries[self.boundary]
        for part in self.quantity.split("."):
            found = getattr(found, part, None)
        return found

    def coordinate(self, points: Floats, knots: "Knots | None" = None) -> Floats:
        """In m. As in a case's table, s runs negative before the origin if the `knots` do."""
        if self.along != "s":
            return points[:, _AXES[self.along]]
        s = self.ruler.locate(points)[0]
        if knots is None or knots.places[0] >= 0:
            return s
        return np.where(s > (knots.places[0] + knots.places[-1] + self.ruler.length) / 2, s - self.ruler.length, s)

    def as_given(self, solution: Solution) -> tuple[Floats, Floats, Floats]:
        """Many points on the boundary, the case's own value at each in its units, and the area that each stands for."""
        assert solution.solid is not None
        case, term = solution.setup.case, solution.solid.system.surface_loads[self.boundary]
        field = Fields(Scope(case), None).value(self.given(case), self.key, solution.setup.surfaces[self.boundary].site)
        return term.rule.points, field(term.samples(solution.solid.temperature)), term.rule.weights


@dataclass(frozen=True, eq=False)
class Knots:
    """The `places` of a table's rows, in m. `runs` numbers the unbroken stretches of the boundary that they are on."""

    places: Floats
    runs: Ints
    period: float | None

    @classmethod
    def on(cls, load: Load, solution: Solution, count: int) -> "Knots":
        assert solution.solid is not None
        mesh, period = solution.solid.mesh, load.ruler.period if load.along == "s" else None
        ends = mesh.points[edges := solution.solid.system.surface_loads[load.boundary].cells]
        lengths = mesh.lengths(edges)
        halves = lengths / 2 if load.along == "s" else np.abs(np.diff(ends[..., _AXES[load.along]])[:, 0]) / 2
        if halves.sum() < 1e-3 * lengths.sum():
            raise InputError(f"{load.along} hardly changes along boundaries.{load.boundary}. Give another.", "--along")
        if period is not None and period - lengths.sum() < period / count:
            return cls(period * np.arange(count) / count, np.zeros(count, dtype=int), period)
        middles = load.coordinate(ends.mean(axis=1))
        if load.along == "s":
            # The table is cut at the widest gap, which need not be at the origin.
            around = np.sort(middles)
            gaps = np.append(np.diff(around), 1.01 * (around[0] + load.ruler.length - around[-1]))
            middles = middles - load.ruler.length * (middles > around[np.argmax(gaps)])
        order = np.argsort(middles - halves)
        low, high = (middles - halves)[order], np.maximum.accumulate((middles + halves)[order])
        spacing = float(np.diff(high, prepend=low[0]).clip(max=2 * halves[order]).sum()) / (count - 1)
        breaks = np.flatnonzero(low[1:] - high[:-1] > spacing)
        runs = [
            np.linspace(first, last, max(round((last - first) / spacing), 1) + 1)
            for first, last in zip(low[np.append(0, breaks + 1)], high[np.append(breaks, -1)], strict=True)
        ]
        return cls(np.concatenate(runs), np.repeat(np.arange(len(runs)), list(map(len, runs))), period)

    def hats(self, at: Floats) -> Floats:
        """(knots, places): what each row of the table adds to its value at these places."""
        return np.array([Interpolant(self.places, row, self.period)(at) for row in np.eye(len(self.places))])
