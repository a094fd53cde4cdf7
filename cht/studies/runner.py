"""Solve one case many times over, with some of its keys changed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from cht.case.model import Case
from cht.case.model.data import as_data, join_key, leaves
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import Setup, places_in_units, set_up
from cht.case.reader import changed, split_key
from cht.case.solving.resolution import Resolution
from cht.case.solving.run import Stopwatch, run
from cht.case.solving.smooth import with_smooth
from cht.case.solving.solution import Solution
from cht.errors import ChtError, ConvergenceError, InputError, suggest
from cht.output.summary import summarise
from cht.reuse import Memory, reusing

Values = Mapping[str, Any]
"""By dotted key, in the case's units."""

OK, NOT_CONVERGED, BAD_INPUT, FAILED = "ok", "not converged", "bad input", "failed"


def status_of(error: BaseException) -> str:
    if isinstance(error, ChtError):
        return f"{NOT_CONVERGED if isinstance(error, ConvergenceError) else BAD_INPUT}: {error}"
    return f"{FAILED}: {type(error).__name__}: {error}"


def silently(*_: object) -> None:
    """Takes a report of progress."""


class Runner:
    """Each run uses the section, the mesh and the factorisations of those before it, wherever they still hold."""

    def __init__(self, case: Case) -> None:
        self.case, self._memory = case, Memory()

    @contextmanager
    def remembering(self) -> Iterator[None]:
        with reusing(self._memory), places_in_units(UnitSystem.of(self.case.units)):
            yield

    def set_up(self, values: Values) -> Setup:
        with self.remembering():
            return set_up(changed(self.case, values))

    def solve(self, values: Values, held: Resolution | None = None) -> Solution:
        with self.remembering():
            return run(self.set_up(values), silently, Stopwatch(), silently, held)

    def summary(self, values: Values, compare_ribs: bool = True) -> dict[str, Any]:
        stopwatch = Stopwatch()
        with self.remembering(), stopwatch("total"):
            with stopwatch("setup"):
                setup = self.set_up(values)
            solution = run(setup, silently, stopwatch, silently)
            summary = summarise(with_smooth(solution, silently, stopwatch) if compare_ribs else solution)
        return summary | {"timings": stopwatch.seconds}

    def first_sound(self, points: Iterable[Values]) -> tuple[Values, Setup]:
        """The first of these that can be set up. A fault that they all have, such as an unknown key, is raised."""
        errors = []
        for values in points:
            try:
                return values, self.set_up(values)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def refuse_unused(self, setup: Setup, keys: Collection[str], only_new: bool = False) -> None:
        """A slip in the name of a parameter, a material or a fluid makes a new one, which changes nothing."""
        for key in keys:
            table, name = [*split_key(key), ""][:2]
            if f"{table}.{name}" not in setup.unused:
                continue
            if name not in (known := getattr(self.case, table)):
                raise InputError(f"the case has no {table}.{name}. {suggest(name, known)}", key)
            if not only_new:
                raise InputError(f"nothing in the case uses {table}.{name}. Use it, or vary another key.", key)

    def own_value(self, key: str) -> Any:
        """As the case gives it, or None."""
        return next((value for path, value in leaves(as_data(self.case)) if join_key(path) == key), None)
