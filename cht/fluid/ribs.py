"""A row of rectangular ribs across a duct's walls."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from cht import limits
from cht.arrays import Floats
from cht.errors import InputError, suggest

RibWalls = Literal["both", "left", "right", "staggered"]

_SMALLEST = 2e-3
"""A rib, or a gap that it leaves, of less than this share of the duct's own gap is most likely a slip."""


@dataclass(frozen=True, kw_only=True)
class Ribs:
    """In metres. `first` runs from the inlet to the first rib's upstream face, and `pitch` from there to the next's.

    `count` is the number on each wall that has them. "staggered" ribs on the right stand half a pitch later.
    """

    height: float
    width: float
    first: float
    pitch: float | None = None
    count: int = 1
    walls: RibWalls = "both"

    def __post_init__(self) -> None:
        if self.walls not in (known := get_args(RibWalls)):
            raise InputError(f"'{self.walls}' is not known. {suggest(self.walls, known)}", ".ribs.walls")
        if not isinstance(self.count, Integral) or self.count < 1:
            raise InputError(f"the value is {self.count}. Give a whole number above zero.", ".ribs.count")
        limits.PIECES.check(4.0 * self.count, "so many make", "Give fewer", ".ribs.count")
        if self.pitch is None and (self.count > 1 or self.walls == "staggered"):
            raise InputError("several ribs need this key. Add it.", ".ribs.pitch")

    def spans(self, side: str) -> Floats:
        """The distances (k, 2) from the inlet to the two faces of each rib on that side."""
        count = self.count if self.walls in ("both", "staggered", side) else 0
        places = np.arange(count) + (0.5 if (self.walls, side) == ("staggered", "right") else 0.0)
        return np.add.outer(self.first + (self.pitch or 0.0) * places, [0.0, self.width])

    def opening(self, gap: float, is_pipe: bool) -> float:
        """The narrowest way that they leave between two sides `gap` apart."""
        if is_pipe or self.walls in ("left", "right"):
            return gap - self.height
        apart = (self.pitch or 0.0) / 2 - self.width if self.walls == "staggered" else 0.0
        return min(gap - self.height, float(np.hypot(max(apart, 0), max(gap - 2 * self.height, 0))))

    def refuse_misfit(self, length: float, gap: float, axis_side: str | None) -> None:
        least = _SMALLEST * gap
        for key in ("height", "width", "first"):
            if not least <= (value := getattr(self, key)) < np.inf:
                raise _misfit(key, "the value is {length}. Make it at least {length}.", value, least)
        if axis_side is not None and self.walls in (axis_side, "staggered"):
            raise _misfit("walls", f"'{self.walls}' needs a wall where this pipe has its axis. Leave the key out.")
        pitch, steps = self.pitch or 0.0, self.count - 1 + 0.5 * (self.walls == "staggered")
        if self.count > 1 and not pitch >= self.width + least:
            message = "ribs {length} wide at a pitch of {length} run into each other. Make the pitch the greater."
            raise _misfit("pitch", message, self.width, pitch)
        if steps and not pitch > 0:
            raise _misfit("pitch", "the value is {length}. Make it above zero.", pitch)
        if not self.opening(gap, axis_side is not None) >= least:
            most = gap if self.opening(2 * self.height, axis_side is not None) >= least else gap / 2
            message = "ribs {length} high close the channel. Make them lower than {length}."
            raise _misfit("height", message, self.height, most)
        if not (last := self.first + steps * pitch + self.width) <= length - least:
            raise _misfit(
                "",
                "the last rib ends {length} from the start, and the channel is {length} long. Give fewer ribs, a "
                "shorter pitch or an earlier first.",
                last,
                length,
            )


def _misfit(key: str, message: str, *lengths: float) -> InputError:
    return InputError(message, f".ribs.{key}".removesuffix("."), lengths=lengths)
