"""The span of a transient run, and how it is to be stepped."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from cht import limits
from cht.arrays import Floats
from cht.errors import InputError, suggest

Scheme = Literal["bdf2", "implicit", "crank-nicolson", "explicit"]
DEFAULT_OUTPUTS = 20


@dataclass(frozen=True)
class Timing:
    """From t = 0 to `end`, in s. With no `step`, each is chosen from an estimate of its error.

    Steps land exactly on the `outputs`, and on `end`. By default those are the start and twenty even intervals.
    A `plan` lists the times at which to end the steps, from 0 to `end`, in place of either.
    """

    end: float
    step: float | None = None
    outputs: Sequence[float] | None = None
    scheme: Scheme = "bdf2"
    plan: Sequence[float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.scheme not in (known := get_args(Scheme)):
            raise InputError(f"'{self.scheme}' is not known. {suggest(self.scheme, known)}", "time.scheme")
        for key, value in (("end", self.end), ("step", self.step)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"the value is {value:g}. Give a time in seconds, above zero.", f"time.{key}")
        if self.step is not None:
            limits.STEPS.check(self.end / self.step, f"{self.step:g} s makes", "Lengthen it, leave it out", "time.step")
        for time in () if self.outputs is None else self.outputs:
            if not time >= 0:
                raise InputError(f"the time {time:g} is before the start. Give times from 0 to end.", "time.outputs")

    @property
    def instant(self) -> float:
        """Times closer than this are the same."""
        return 1e-10 * self.end

    def next_time(self, now: float, stop: float) -> float:
        """Where a given or a planned step ends, which is not after the `stop`."""
        if self.plan is not None:
            time = self.plan[min(bisect(self.plan, now + self.instant), len(self.plan) - 1)]
            return stop if time > stop - self.instant else time
        assert self.step is not None
        time = self.step * (math.floor(now / self.step + 1e-6) + 1)
        return stop if time > stop - 1e-6 * self.step else float(f"{time:.14g}")

    @property
    def output_times(self) -> Floats:
        """Ascending, and ending with `end`."""
        if self.outputs is not None:
            times = np.unique(np.asarray(self.outputs, dtype=float))
        elif self.step is None:
            times = self.end * np.arange(DEFAULT_OUTPUTS) / DEFAULT_OUTPUTS
        else:
            steps = math.ceil(self.end / self.step - 1e-6)
            times = self.step * np.arange(0, steps, math.ceil(steps / DEFAULT_OUTPUTS))
        times = np.array([float(f"{time:.14g}") for time in times if time < self.end - self.instant] + [self.end])
        return times[np.diff(times, append=np.inf) > self.instant]
