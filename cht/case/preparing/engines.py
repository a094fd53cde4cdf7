"""From a boundary's `engine` and `air_cooling` to convection and radiation, in SI."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from cht.arrays import Floats
from cht.case import model
from cht.case.preparing.fields import Fields, Site
from cht.case.preparing.scope import Scope
from cht.case.preparing.tables import refuse_ambiguous
from cht.conditions import Convection, Radiation
from cht.errors import InputError, blame
from cht.files.table import DataFile
from cht.geometry import FinnedCylinder
from cht.properties import Engine, air_cooling, engine_loads
from cht.properties.air import ATMOSPHERE
from cht.properties.correlations import FIN_DIAMETER, FIN_PITCHES, FIN_SPEEDS
from cht.values import Samples

_COLUMNS = {"angle": r"crank|angle|theta|θ|deg|ca\b|cad\b", "pressure": r"pres|^p\b", "temperature": r"temp|^t\b"}
_LEAST_PEAK_PRESSURE = 5e4
_OPTIONS = ("cycle", "inlet_closes", "ignition", "exhaust_opens", "compression_ratio", "a")


def make_engine(
    scope: Scope, fields: Fields, given: model.Engine, key: str, surface: Floats
) -> tuple[Convection, Radiation | None, dict[str, float]]:
    """The loads on a boundary whose points are `surface`, and the cycle's means where the piston hides nothing."""
    if not given.average and fields.end is None:
        raise InputError("a steady case can take only the average. Remove this key, or add [time].", f"{key}.average")
    angle, pressure, temperature = _trace(scope, given, key)
    lengths = {name: scope.length(getattr(given, name), f"{key}.{name}") for name in ("bore", "stroke", "rod")}
    options = {
        name: scope.number(value, f"{key}.{name}") for name, value in given if name in _OPTIONS and value is not None
    }
    with blame(key):
        engine = Engine(
            angle=angle,
            pressure=pressure,
            temperature=temperature,
            correlation=given.correlation,
            fuel=given.fuel,
            rpm=scope.positive(given.rpm, f"{key}.rpm"),
            **lengths | options,
        )
    top = None if given.top is None else scope.number(given.top, f"{key}.top") * scope.units.metres
    if top is not None and top - engine.stroke >= surface[:, 1].max():
        raise InputError(
            f"the piston goes down only to y = {scope.units.write_length(top - engine.stroke)}, so it never "
            "uncovers this boundary. Give the y of its crown at top dead centre, or leave it out.",
            f"{key}.top",
        )
    for name, owner in (("a", "annand"), ("fuel", "annand"), ("compression_ratio", "woschni")):
        if name in given.model_fields_set and given.correlation != owner:
            fields.warnings.append(f"{key}.{name} has no effect: only the correlation '{owner}' uses it.")
    fields.warnings += (f"{key}: {doubt}" for doubt in _doubts(scope, engine, surface, top))
    mean = engine.averaged()
    loads = engine_loads(engine, top, given.average, name=key)
    return *loads, {"h": float(mean.h), "temperature": float(mean.temperature)}


def _trace(scope: Scope, given: model.Engine, key: str) -> tuple[Floats, Floats, Floats]:
    with blame(key := f"{key}.trace"):
        if isinstance(given.trace, str):
            data = scope.table(given.trace)
            angle, pressure, temperature = map(data.numbers, _columns(data))
        else:
            angle, pressure, temperature = scope.rows(given.trace, key).T
    if pressure.max() < _LEAST_PEAK_PRESSURE:
        raise InputError(
            f"the pressure peaks at {pressure.max():g}. Give it in Pa, with the columns angle, pressure, temperature.",
            key,
        )
    if pressure.min() <= 0:
        raise InputError(f"the pressure falls to {pressure.min():g} Pa. Give absolute pressure, and not gauge.", key)
    for values in (pressure, temperature):
        refuse_ambiguous(angle, values, "angle", key.removesuffix(".trace"), "trace")
    order = np.arange(len(angle))[::-1] if (np.diff(angle) <= 0).all() else np.argsort(angle, kind="stable")
    return angle[order], pressure[order], scope.units.kelvin(temperature[order], key)


def _columns(data: DataFile) -> list[int]:
    """By their names; or in order, if there are just three and no name says otherwise."""
    titles = [re.sub(r"[\W_]+", " ", title).strip().lower() for title in data.header]
    found = [[k for k, title in enumerate(titles) if re.search(pattern, title)] for pattern in _COLUMNS.values()]
    found[0] = [k for k in found[0] if k not in found[2]]
    if all(len(columns) == 1 for columns in found):
        return [columns[0] for columns in found]
    if data.width == 3 and all(columns in ([], [k]) for k, columns in enumerate(found)):
        return [0, 1, 2]
    raise InputError(f"it is unclear which columns of '{data.path}' to read. Name one each: {', '.join(_COLUMNS)}.")


def _doubts(scope: Scope, engine: Engine, surface: Floats, top: float | None) -> Iterator[str]:
    if not 220 < (coldest := engine.temperature.min()) < 520 and np.ptp(engine.temperature) > 0:
        yield (
            f"the trace's coldest gas is at {scope.units.write_temperature(coldest)}, which is unlike a fresh charge. "
            f"Check that it is in {scope.units.temperature}, as the case is."
        )
    peak = int(np.argmax(engine.pressure))
    if (step := np.diff(engine.angle[max(peak - 1, 0) : peak + 2]).max()) > 15 and np.ptp(engine.pressure) > 0:
        yield f"the trace's rows are {step:g} degrees apart near its peak, too far to follow combustion."
    if (
        top is not None
        and top <= surface[:, 1].min() + 0.02 * engine.stroke
        and np.ptp(surface[:, 1]) > engine.stroke / 2
    ):
        yield f"top is at the foot of this wall, so the piston never hides it. Give it in {scope.units.length}."
    if engine.cycle is None and engine.period == 360:
        yield (
            "the trace covers one turn, so the engine is taken for a two-stroke. Set cycle = 360 to confirm that, or "
            "cycle = 720 if this is half of a four-stroke's cycle."
        )
    if abs(late := engine.angle[peak] - engine.firing) > 60:
        yield f"the pressure peaks {late:g} degrees from a top dead centre. Count the angle from one."
    if not 1 < engine.piston_speed < 35:
        yield f"the mean piston speed is {engine.piston_speed:.3g} m/s. Check rpm and the stroke's units."
    if engine.correlation == "woschni" and not 3 < (ratio := engine.implied_compression_ratio) < 35:
        yield (
            f"the trace implies a compression ratio of {ratio:.3g}, so Woschni's term for combustion is doubtful. "
            "Check inlet_closes and ignition, or give compression_ratio."
        )
    if engine.correlation == "annand" and not 0.35 <= engine.a <= 0.8:
        yield f"a = {engine.a:g} is outside Annand's range of 0.35 to 0.8."
    if scope.case.geometry == "axisymmetric" and np.ptp(surface[:, 0]) < 0.01 * np.ptp(surface[:, 1]):
        if abs((diameter := 2 * surface[:, 0].max()) / engine.bore - 1) > 0.05:
            lengths = [scope.units.write_length(length) for length in (engine.bore, diameter)]
            yield "the bore is {}, but this wall's diameter is {}.".format(*lengths)
        if top is None:
            yield "with no `top`, the piston never hides this wall. Give the y of top dead centre."


def make_air_cooling(
    scope: Scope,
    fields: Fields,
    boundary: model.Boundary,
    site: Site,
    cylinders: Mapping[str, FinnedCylinder],
    surface: Floats,
) -> tuple[Convection, dict[str, float]]:
    """The load on a boundary whose points are `surface`, and its mean h at the end of the run."""
    given, key, units = boundary.air_cooling, f"boundaries.{site.name}.air_cooling", scope.units
    assert given is not None
    under = {cylinders[name] for name in finned_bases(scope.case, boundary.on) if name in cylinders}
    cylinder = under.pop() if len(under) == 1 else None
    sizes = {} if cylinder is None else {"gap": cylinder.gap, "diameter": 2 * cylinder.root_radius}
    for name, value in (("gap", given.gap), ("diameter", given.diameter)):
        if value is not None:
            sizes[name] = scope.length(value, f"{key}.{name}")
        elif name not in sizes:
            raise InputError(
                f"only the fins of one finned_cylinder supply this, and '{', '.join(boundary.on)}' has none. Give the "
                "`gap` between the fins and the `diameter` at their roots, or use `convection`.",
                f"{key}.{name}",
            )
    speed = fields.value(given.velocity, f"{key}.velocity", site, "not negative")
    temperature = fields.temperature(given.temperature, f"{key}.temperature", site)
    pressure = ATMOSPHERE if given.pressure is None else scope.positive(given.pressure, f"{key}.pressure")
    convection = air_cooling(speed, temperature, pressure=pressure, **sizes)

    times = np.linspace(0, fields.end or 0.0, 41 if "time" in speed.varies_with else 1)
    speeds = np.array([speed(Samples.uniform(surface, 300.0, time)) for time in times])
    pitch, doubts = sizes["gap"] + (0.0 if cylinder is None else cylinder.pitch - cylinder.gap), []
    if outside := [value for value in (speeds.min(), speeds.max()) if not FIN_SPEEDS[0] <= value <= FIN_SPEEDS[1]]:
        doubts.append("the speed is {:.3g} m/s, and the tests ran from {:g} to {:g}".format(outside[0], *FIN_SPEEDS))
    if not FIN_PITCHES[0] * 0.999 <= pitch <= FIN_PITCHES[1] * 1.001:
        lengths = map(units.write_length, (pitch, *FIN_PITCHES))
        doubts.append("the pitch is {}, and the tests ran from {} to {}".format(*lengths))
    if not 2 / 3 < sizes["diameter"] / FIN_DIAMETER < 3 / 2:
        lengths = map(units.write_length, (sizes["diameter"], FIN_DIAMETER))
        doubts.append("the root diameter is {}, and the only one tested was {}".format(*lengths))
    if not 200 < (air := float(temperature(Samples.uniform(surface, 300.0)).min())) < 500:
        doubts.append(f"the air is at {units.write_temperature(air)}")
    if not 0.3 < pressure / ATMOSPHERE < 3:
        doubts.append(f"the air's pressure is {pressure:g} Pa")
    if scope.case.geometry == "planar":
        doubts.append("the fins are planar, and those tested were annular")
    if doubts:
        fields.warnings.append(f"{key} is outside its correlation's range, so h is uncertain: {'; '.join(doubts)}.")
    h = convection.load(key).fields[0]
    return convection, {"h": float(h(Samples.uniform(surface, 300.0, fields.end or 0.0)).mean())}


def finned_bases(case: model.Case, on: list[str]) -> Iterator[str]:
    """The regions whose fins these names take in, bare or under coatings."""
    for name, _, side in (full.partition(".") for full in on):
        if (region := case.regions.get(name)) is not None and region.coating is not None:
            yield from finned_bases(case, region.coating.on)
        elif region is not None and region.finned_cylinder is not None and side in ("", "fins"):
            yield name
