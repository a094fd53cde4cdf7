"""A summary's numbers by their dotted keys: which there will be, and which matter most."""

from collections.abc import Iterable, Iterator
from typing import Any

from cht.case.model.data import join_key, leaves
from cht.case.preparing.setup import Setup
from cht.case.reader import split_key
from cht.errors import InputError, suggest

_SERIES = (("history",), ("coupling", "residuals"), ("warnings",))
_SPREAD, _QUALITY = "max min mean", "min_angle mean_quality"
_COOLANT = "heat mass_flow reynolds mach inlet_temperature outlet_temperature pressure_drop"
_MAIN = (
    *("temperature.max", "peak.temperature", "temperature.mean", "channels.*.outlet_temperature", "channels.*.heat"),
    *("channels.*.pressure_drop", "boundaries.*.heat_in", "probes.*", "temperature.min", "contacts.*.heat"),
    *("channels.*.nusselt_downstream", "passages.*.outlet_temperature", "passages.*.heat"),
)


def flatten(summary: dict[str, Any]) -> dict[str, Any]:
    """Without the long series, and with the warnings as one text."""
    flat = {
        join_key(path): value
        for path, value in leaves({key: part for key, part in summary.items() if (key,) not in _SERIES})
        if path[:2] not in _SERIES
    }
    return flat | {"warnings": " | ".join(summary["warnings"])}


def foreseen(setup: Setup) -> list[str]:
    """The keys of the numbers that a run can give, so that a slip in one is found before anything is solved."""
    paths = [(*table, *key.split(".")) for table, keys in _tables(setup) for key in keys.split()]
    paths += [("probes", name) for name in setup.probes]
    for table in ("boundaries", "regions", "channels", "passages") if setup.timing else ():
        paths += [("energy", table, name) for name in getattr(setup.case, table)]
    return list(map(join_key, paths))


def _tables(setup: Setup) -> Iterator[tuple[tuple[str, ...], str]]:
    yield (), "coolant_flow heat_balance coupling.iterations"
    yield ("timings",), "setup mesh solve smooth total"
    if setup.section is not None:
        yield (), "mass volume insulated_length"
        yield ("temperature",), f"{_SPREAD} max_at.0 max_at.1"
        yield ("mesh",), f"nodes triangles area {_QUALITY} lloyd_iterations estimated_error"
        yield from ((("mesh", part), _QUALITY) for part in ("before_lloyd", "outside_coatings"))
    for name, region in setup.regions.items():
        yield ("regions", name), f"{_SPREAD} volume mass" + " source_heat" * (region.source is not None)
    for name, cylinder in setup.cylinders.items():
        for fin in range(cylinder.fins):
            yield ("regions", name, "fins", str(fin)), "heat efficiency effectiveness root_temperature"
    for name, surface in setup.surfaces.items():
        yield ("boundaries", name), f"heat_in {_SPREAD} area surface_max"
        yield ("boundaries", name, "cooling_effectiveness"), "mean worst worst_at.0 worst_at.1 coolant_temperature"
        yield from ((("boundaries", name, load), " ".join(keys)) for load, keys in surface.worked_out.items())
    yield from ((("contacts", name), "heat max_jump area") for name in setup.contacts)
    for name, duct in setup.ducts.items():
        yield ("channels", name), f"{_COOLANT} inlet_heat nusselt_downstream nusselt_mean y_plus cells.0 cells.1"
        if duct.flow == "developing":
            yield ("channels", name), "heat_error"
            yield ("channels", name, "solver"), "cells.0 cells.1 iterations residual grid_error"
            for bubble in range(4 * (1 + (duct.ribs.count if duct.ribs else 0))):
                yield ("channels", name, "separations", str(bubble)), "separation reattachment"
        if duct.ribs is not None:
            yield ("channels", name), "heat_ratio nusselt_ratio pressure_drop_ratio"
            yield ("channels", name, "smooth"), "max_temperature heat nusselt_mean pressure_drop"
    for name in setup.passages:
        yield ("passages", name), f"{_COOLANT} h nusselt prandtl bulk_temperature pressure_gradient"
        yield ("passages", name), "wall_mean wall_max flow_area hydraulic_diameter"
    yield from ((("measurements", name), "rms bias max") for name in setup.measurements)
    if setup.timing is not None:
        yield ("time",), "end steps factorisations coupling_iterations"
        yield ("peak",), "temperature time at.0 at.1" * (setup.section is not None)
        yield ("energy",), "stored"


def refuse_unknown(key: str, known: list[str], option: str) -> None:
    if key not in known:
        within = [other for other in known if other.startswith(f"{key}.")]
        hint = f"Choose from: {', '.join(within[:12])}." if within else suggest(key, known)
        if not within and not hint.startswith("Did"):
            hint = "Name one as summary.json has it, such as temperature.max, mass or coolant_flow."
        raise InputError(f"'{key}' is no number in this case's summary. {hint}", option)


def main_keys(keys: Iterable[str]) -> list[str]:
    """Those of these keys that people design by, with the chief first."""
    paths = {key: split_key(key.removeprefix("summary.")) for key in keys}
    return [
        key
        for wanted in (pattern.split(".") for pattern in _MAIN)
        for key, path in paths.items()
        if len(path) == len(wanted) and all(part in ("*", own) for part, own in zip(wanted, path, strict=True))
    ]
