"""The units of dotted keys. A varied key is in the case's units, and a result in SI and kelvin."""

from cht.case.model import Case
from cht.case.model.data import as_data, join_key, leaves
from cht.case.preparing.scope import UnitSystem
from cht.case.reader import split_key
from cht.output.headlines import flow_unit, per_depth

_LENGTHS = (
    *("rectangle", "center", "radius", "move", "start", "origin", "size", "mesh_size", "thickness", "length", "width"),
    *("height", "first", "pitch", "bore", "wall", "fin_height", "fin_thickness", "tip_thickness", "gap", "diameter"),
    *("end", "stroke", "rod", "top"),
)
_IN_SI = {
    **dict.fromkeys(("velocity", "mean_velocity", "max_velocity", "speed_of_sound"), "m/s"),
    **{"conductivity": "W/m K", "density": "kg/m³", "specific_heat": "J/kg K", "viscosity": "Pa s", "pressure": "Pa"},
    **{"h": "W/m²K", "flux": "W/m²", "source": "W/m³", "resistance": "m²K/W", "rotate": "degrees"},
}


def varied_unit(key: str, case: Case) -> str:
    """As the case takes the key, or "" if it has none or it is not known."""
    table, *within = split_key(key)
    if table == "parameters":
        return _parameters_unit(within[0], case)
    # The first name within any other table is the user's own.
    names = [name for name in within[table not in ("mesh", "time", "coupling") :] if not name.isdigit()]
    last = names[-1] if names else ""
    if table == "time":
        return "s" if last in ("end", "step", "outputs") else ""
    if table == "probes" or last in _LENGTHS:
        return UnitSystem.of(case.units).length
    if last.endswith("temperature") or last == "boiling_point":
        return UnitSystem.of(case.units).temperature
    return _flow_unit(table, case) if last == "mass_flow" else _IN_SI.get(last, "")


def _parameters_unit(name: str, case: Case) -> str:
    """That of the keys whose whole value it is, if they agree."""
    users = (path for path, value in leaves(as_data(case)) if value == name and path[0] != "parameters")
    units = {varied_unit(join_key(path), case) for path in users} - {""}
    return units.pop() if len(units) == 1 else ""


def unit_of(key: str, case: Case) -> str:
    """The summary's unit, or "" if it has none or it is not known here."""
    path, depth = split_key(key.removeprefix("summary.")), per_depth(case)
    table, last = path[0], path[-1]
    if table == "probes" or last.endswith("temperature") or last in ("max", "min", "mean", "surface_max", "wall_max"):
        return "" if table == "measurements" or path[-2:] == ["cooling_effectiveness", "mean"] else "K"
    flow = _flow_unit(table, case)
    known = dict.fromkeys(("heat", "heat_in", "source_heat"), f"W{depth}") | {
        "mass": f"kg{depth}",
        "mass_flow": flow,
    }
    known |= {"coolant_flow": "" if depth and case.channels and case.passages else flow}
    return (known | {"pressure_drop": "Pa", "h": "W/m²K"}).get(last, "")


def _flow_unit(table: str, case: Case) -> str:
    return flow_unit(case) if case.channels and table != "passages" else "kg/s"


def as_shown(key: str, case: Case) -> tuple[str, float]:
    """The unit in which figures show a result, and what to subtract from the summary's value for that."""
    unit, units = unit_of(key, case), UnitSystem.of(case.units)
    return (units.temperature, units.zero) if unit == "K" else (unit, 0.0)


def with_unit(key: str, value: float, case: Case) -> str:
    """As the summary has it, and also in Celsius if the case is."""
    unit, zero = as_shown(key, case)
    return f"{value:.6g} {unit_of(key, case)}".rstrip() + (f" ({value - zero:.2f} {unit})" if zero else "")


def result_label(key: str, case: Case) -> str:
    return _label(key, as_shown(key, case)[0])


def varied_label(key: str, case: Case) -> str:
    return _label(key, varied_unit(key, case))


def _label(key: str, unit: str) -> str:
    return f"{key} ({unit})" if unit else key
