"""All of a case's measurements as one list, which is what a fit compares with."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from cht.arrays import Floats
from cht.case.preparing.setup import Setup
from cht.case.solving.solution import Solution
from cht.errors import InputError


@dataclass(frozen=True, eq=False)
class Readings:
    """In m and K. `noise` is each one's standard deviation, or None if that is not stated."""

    points: Floats
    temperature: Floats
    noise: Floats | None

    @classmethod
    def of(cls, setup: Setup, noise: float | None) -> "Readings":
        """`noise` stands for the tables that state none."""
        if noise is not None and not 0 < noise < np.inf:
            raise InputError(f"the value is {noise:g}. Give a standard deviation in K, above zero.", "--noise")
        tables = setup.measurements
        stated = {name: table.noise or noise for name, table in tables.items()}
        if any(stated.values()) and (silent := [name for name, value in stated.items() if value is None]):
            raise InputError(
                "another table states its noise, so this must too. Add it.", f"measurements.{silent[0]}.noise"
            )
        counts = [len(table.points) for table in tables.values()]
        return cls(
            np.concatenate([table.points for table in tables.values()]),
            np.concatenate([table.temperature for table in tables.values()]),
            np.repeat(np.array(list(stated.values()), dtype=float), counts) if any(stated.values()) else None,
        )

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.points)) if self.noise is None else 1 / self.noise

    @property
    def typical_noise(self) -> float:
        """What a misfit of one stands for, in K."""
        return float(np.sqrt(np.mean(self.weights**-2)))

    def misfit(self, solution: Solution) -> Floats:
        """Computed less measured, in units of the noise if that is stated."""
        computed = np.concatenate([solution.at_measurements(name) for name in solution.setup.measurements])
        return np.asarray((computed - self.temperature) * self.weights)


def excess_scatter(misfit: Floats, fitted: float) -> float:
    """How many times the noise the misfit is; or 1, unless chance would give as much under once in a thousand."""
    if (freedom := len(misfit) - fitted) < 1 or misfit @ misfit <= chdtri(freedom, 1e-3):
        return 1.0
    return float(np.sqrt(misfit @ misfit / freedom))


def understated(factor: float) -> str:
    return f"The scatter is {factor:.3g} times the stated noise: that is too low, or the case is wrong somewhere."
