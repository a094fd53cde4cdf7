"""From a case's fluids to their properties, in SI."""

from cht.case.preparing.fields import Fields, Site
from cht.case.preparing.scope import Scope
from cht.properties import Fluid, RealFluid
from cht.properties.phase import PROPERTIES, Medium

_THIN_AIR = 2000
"""In Pa. A pressure below this was probably meant in bar, kPa or MPa."""


def make_fluids(scope: Scope, fields: Fields) -> dict[str, Medium]:
    """Those that a channel or a passage uses, each made once, so that a circuit's members share theirs."""
    case, fluids = scope.case, dict[str, Medium]()
    for table in ("channels", "passages"):
        for name, user in getattr(case, table).items():
            scope.look_up("fluids", case.fluids, user.fluid, f"{table}.{name}.fluid")
            if user.fluid not in fluids:
                fluids[user.fluid] = _fluid(scope, fields, user.fluid)
    return fluids


def _fluid(scope: Scope, fields: Fields, name: str) -> Medium:
    given, key, site = scope.case.fluids[name], f"fluids.{name}", Site("fluid", name)
    if given.coolprop is not None and given.pressure is not None:
        if 0 < (pressure := scope.number(given.pressure, f"{key}.pressure")) < _THIN_AIR:
            fields.warnings.append(f"{key}.pressure is {pressure:g} Pa, which is near a vacuum. One bar is 1e5.")
        return RealFluid(given.coolprop, pressure, key=key)
    values = {
        quantity: fields.value(value, f"{key}.{quantity}", site, "positive")
        for quantity in (*PROPERTIES, "speed_of_sound")
        if (value := getattr(given, quantity)) is not None
    }
    if given.boiling_point is None:
        return Fluid(**values, boiling_point=None)
    return Fluid(**values, boiling_point=scope.temperature(given.boiling_point, f"{key}.boiling_point"))
