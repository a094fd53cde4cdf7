"""Ready-made conditions: an engine's gas on a wall, and a stream of air on fins."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from cht.arrays import Floats
from cht.conditions import STEFAN_BOLTZMANN, Convection, Radiation
from cht.properties.air import ATMOSPHERE
from cht.properties.correlations import air_cooled_fins
from cht.properties.engine import Engine, Gas
from cht.values import Dependence, Field, Samples, Value, as_field


def engine_loads(
    engine: Engine, top: float | None = None, average: bool = True, *, name: str = "engine"
) -> tuple[Convection, Radiation | None]:
    """The gas's convection, and the flame's radiation if the correlation has any.

    `top` is the y of top dead centre, below which the piston hides the wall for part of each turn. Without it the
    whole wall always sees the gas. Unless the loads are an `average`, they follow the crank from angle 0 at t = 0.
    """
    degrees_per_second = 6 * engine.rpm
    at_time = lru_cache(4)(lambda time: engine.at(degrees_per_second * time))

    def gas(at: Samples) -> Gas:
        depth = 0.0 if top is None else top - at.points[:, 1]
        if average:
            return engine.averaged(depth)
        now = at_time(at.time)
        is_bare = depth <= engine.piston_travel(degrees_per_second * at.time) + 1e-9 * engine.stroke
        return Gas(now.h * is_bare, now.temperature, now.radiance * is_bare, now.flame)

    def knots(end: float) -> Floats:
        angles = engine.period * np.arange(-1, end * degrees_per_second / engine.period + 1)[:, None]
        return np.asarray(
            (angles + np.mod(np.arange(0, engine.period, 10) + engine.firing, engine.period)).ravel()
            / degrees_per_second
        )

    def field(pick: Callable[[Gas], Floats], is_hidden: bool) -> Field:
        kinds: set[Dependence] = set() if average else {"time"}
        if top is not None and (average or is_hidden):
            kinds.add("place")
        return Field(lambda at: pick(gas(at)), frozenset(kinds), name, knots=None if average else knots)

    convection = Convection(field(lambda gas: gas.h, True), field(lambda gas: gas.temperature, False))
    if engine.correlation != "annand":
        return convection, None
    return convection, Radiation(
        field(lambda gas: gas.radiance / STEFAN_BOLTZMANN, True), field(lambda gas: gas.flame, False)
    )


def air_cooling(
    velocity: Value, temperature: Value, gap: float, diameter: float, pressure: float = ATMOSPHERE
) -> Convection:
    """The convection that `air_cooled_fins` gives, for a speed and a temperature that may vary."""
    speed, air = as_field(velocity, "velocity", "not negative"), as_field(temperature, "temperature", "positive")
    h = Field(
        lambda at: air_cooled_fins(speed(at), air(at), gap, diameter, pressure),
        speed.varies_with | air.varies_with,
        speed.name,
        knots=speed.knots,
    )
    return Convection(h, air)
