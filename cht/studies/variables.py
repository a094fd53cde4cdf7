"""What a study varies: lists of values for a sweep, and ranges for a search."""

import math
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cht import limits
from cht.case.model.data import as_data, join_key
from cht.case.reader import read_value, split_key, split_pair
from cht.errors import InputError, NotWholeError
from cht.studies.runner import Runner

Vary = Mapping[str, Any] | Iterable[str]
"""Dotted keys with what each takes; or texts as `--vary` takes them."""

_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)
_SPREAD = re.compile(r"[-+.\deE\s]*:[-+.\deE\s]*(:.*)?")
_WIDE = 10
"""A range whose ends differ by this factor is searched by its logarithm."""


def plain_key(key: str) -> str:
    """One spelling for each key, however it was quoted."""
    return join_key(tuple(split_key(key.strip())))


def plain_keys(keys: Iterable[str]) -> list[str]:
    return [plain_key(key) for key in ([keys] if isinstance(keys, str) else keys)]


def _pairs(vary: Vary, form: str, example: str) -> Iterator[tuple[str, Any]]:
    texts = [vary] if isinstance(vary, str) else vary
    pairs = texts.items() if isinstance(texts, Mapping) else [split_pair(t, "--vary", form, example) for t in texts]
    if not pairs:
        raise InputError(f"nothing is varied. Give {form}, such as {example}.", "--vary")
    seen: list[str] = []
    for key, given in ((plain_key(key), given) for key, given in pairs):
        for other in seen:
            if f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}."):
                raise InputError(f"{other} is varied too, so one would undo the other. Keep one of the two.", key)
        seen.append(key)
        yield key, given


def read_axes(vary: Vary) -> dict[str, list[Any]]:
    """The values of each key, each once and in the order given."""
    axes = {}
    for key, given in _pairs(vary, "KEY=A,B,C or KEY=LOW:HIGH:COUNT", "channels.slot.max_velocity=20,40,60"):
        if isinstance(given, str):
            given = [value for item in _items(given) for value in _values(item, key)]
        elif isinstance(given, Mapping) or not isinstance(given, Iterable):
            raise InputError(f"{given!r:.60} is no list of values. Put it in one.", key)
        if not (values := {repr(_whole_if_so(value)): value for value in map(_plain, given)}):
            raise InputError("the list of values is empty. Give at least one.", key)
        axes[key] = list(values.values())
    limits.POINTS.check(math.prod(map(len, axes.values())), "these values make", "Give fewer", "--vary")
    return axes


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else as_data(value)


def _whole_if_so(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _items(text: str) -> list[str]:
    """Cut at each comma that is outside quotes and brackets."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items if item.strip()]


def _number(text: Any) -> float | None:
    if isinstance(text, str | numbers.Real) and not isinstance(text, bool):
        try:
            return value if math.isfinite(value := float(text)) else None
        except (ValueError, OverflowError):
            pass
    return None


def _values(item: str, key: str) -> list[Any]:
    if not _SPREAD.fullmatch(item):
        value = read_value(item)
        # TOML has no .5 or 5.
        return [_number(item) if value == item and _number(item) is not None else value]
    parts = [part.strip() for part in item.split(":")]
    is_log = parts[3:] == ["log"]
    low, high, count = map(_number, parts[:3] if len(parts) == 3 + is_log else [None] * 3)
    if low is None or high is None or count is None:
        raise InputError(f"'{item}' is no range. Write LOW:HIGH:COUNT, such as 10:50:5, or LOW:HIGH:COUNT:log.", key)
    if count < 2 or count % 1 or low == high:
        raise InputError(
            f"the range '{item}' is empty or uneven. Give two different ends, and a whole count from 2.", key
        )
    if is_log and min(low, high) <= 0:
        raise InputError(f"the range '{item}' has no logarithm. Make both its ends above zero.", key)
    limits.POINTS.check(count, f"'{item}' makes", "Give fewer", key)
    spread = np.geomspace(low, high, int(count)) if is_log else np.linspace(low, high, int(count))
    noise = 0.0 if is_log else 1e-14 * max(abs(low), abs(high))
    return [_whole_if_so(float(f"{value:.12g}")) if abs(value) > noise else 0 for value in spread]


@dataclass(frozen=True)
class Range:
    """A search sees each variable as a `share` of its range, from 0 to 1."""

    key: str
    low: float
    high: float
    is_whole: bool = False

    @property
    def is_log(self) -> bool:
        return not self.is_whole and 0 < _WIDE * self.low <= self.high

    def value(self, share: float) -> float:
        span = self.high - self.low
        value = self.low * (self.high / self.low) ** share if self.is_log else self.low + share * span
        return round(value) if self.is_whole else min(max(float(f"{value:.12g}"), self.low), self.high)

    def share(self, value: float) -> float:
        if self.is_log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def slope(self, share: float) -> float:
        """Of the value against the share."""
        return self.value(share) * math.log(self.high / self.low) if self.is_log else self.high - self.low

    def reach(self, share: float, at_zero: float = 1.0) -> float:
        """The share of the range that counts as wide here. Round a value of 80, that is not the whole of 0 to 1e5."""
        if self.is_whole or self.is_log:
            return 1.0
        size = 5 * abs(self.value(share)) / (self.high - self.low)
        return min(size, 1.0) if size > 1e-6 else at_zero

    def start(self, own: Any) -> float:
        """The share of the case's `own` value, if that is in the range, and else of the middle."""
        return self.share(own) if isinstance(own, float) and self.low <= own <= self.high else 0.5

    def bound_at(self, value: float) -> str | None:
        near = 1e-4 * self.reach(share := self.share(value))
        return "lower" if share < near else "upper" if share > 1 - near else None

    def whole(self) -> "Range":
        low, high = math.ceil(self.low), math.floor(self.high)
        if low >= high:
            message = f"it is a count, and {self.low:g}:{self.high:g} has under two whole numbers. Widen the range."
            raise InputError(message, self.key)
        return replace(self, low=low, high=high, is_whole=True)


def read_ranges(vary: Vary) -> list[Range]:
    ranges = []
    for key, given in _pairs(vary, "KEY=LOW:HIGH", "channels.slot.max_velocity=5:100"):
        ends = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, Iterable) else []
        low, high = map(_number, ends if len(ends) == 2 else [None] * 2)
        if low is None or high is None:
            raise InputError(f"{given!r:.60} is no range. Give its two ends, as in 5:100.", key)
        if not low < high:
            raise InputError(f"the range {low:g}:{high:g} is empty. Give the lower end first, and a higher one.", key)
        ranges.append(Range(key, low, high))
    return ranges


def with_counts_found(runner: Runner, ranges: list[Range], whole: Iterable[str] = ()) -> list[Range]:
    """Those keys are counts whose fractions the case refuses, as it does 7.4 fins, by way of a parameter or not."""
    named = plain_keys(whole)
    for key in set(named) - {each.key for each in ranges}:
        raise InputError(f"'{key}' is not varied. Give it a range with --vary.", "--whole")
    return [each.whole() if each.key in named or _is_count(runner, each) else each for each in ranges]


def _is_count(runner: Runner, varied: Range) -> bool:
    for share in (varied.start(runner.own_value(varied.key)), 0.0, 1.0):
        try:
            runner.set_up({varied.key: math.floor(varied.value(share)) + 1 / math.pi})
        except NotWholeError:
            return True
        except InputError:
            continue
        break
    return False
