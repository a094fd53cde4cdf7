"""Warnings about values that look to be in the wrong unit. None needs a temperature."""

from collections.abc import Iterator

from cht.case.preparing.outlines import VAST
from cht.case.solving.layout import Layout
from cht.properties.phase import State

_MOST_SLENDER = 20_000
_SURELY_FROZEN = 200.0
"""In K. Liquids that are still fluid below this are far thinner than water."""


def unit_slips(layout: Layout) -> Iterator[str]:
    setup = layout.setup
    yield from _no_unit(layout)
    for name, duct in setup.ducts.items():
        if duct.length > _MOST_SLENDER * duct.width:
            yield (
                f"channels.{name} is {setup.units.write_length(duct.width)} wide, and {duct.length / duct.width:,.0f} "
                f"times as long. {setup.units.reminder}"
            )
    for name in layout.coolants:
        yield from _fluid(layout, name, setup.circuits.key(name))


def _no_unit(layout: Layout) -> Iterator[str]:
    """A mesh file's size has been judged as it was read."""
    case, section = layout.setup.case, layout.setup.section
    size = max([0.0 if section is None else section.extent, *(duct.width for duct in layout.setup.ducts.values())])
    if size > VAST and "length" not in case.units.model_fields_set and case.mesh.file is None:
        yield f"units.length is not given, so the part is {size:.4g} m across. Set it, if only to 'm'."


def is_like_water(state: State) -> bool:
    return bool(850 < state.density < 1050 and 3900 < state.specific_heat < 4700)


def _fluid(layout: Layout, name: str, key: str) -> Iterator[str]:
    """Values that no coolant has, and that one would have in another unit. A fluid scaled to unit values is let be."""
    phase, case = layout.coolants[name].phase, layout.setup.case
    state, fluid = phase.at(phase.datum), (case.channels | case.passages)[name].fluid
    if phase.pressure is not None or 1 in (state.density, state.specific_heat):
        return
    is_liquid = state.conductivity > 0.08 and state.viscosity > 2.5e-4 and state.specific_heat > 1000
    for quantity, unit, meant, is_odd in (
        ("specific_heat", "J/kg K", "kJ/kg K", 0.5 < state.specific_heat < 15),
        ("density", "kg/m³", "g/cm³", is_liquid and 0.6 < state.density < 2),
        ("viscosity", "Pa s", "cP", state.density > 600 and state.viscosity > (0.1 if is_like_water(state) else 5)),
    ):
        if is_odd:
            value = getattr(state, quantity)
            yield f"fluids.{fluid}.{quantity} is {value:.4g} {unit}. Check that it is not in {meant}."
    if is_liquid and state.density > 600 and phase.datum < _SURELY_FROZEN:
        yield f"{key}: at {phase.datum:.4g} K such a liquid is frozen. For Celsius, set units.temperature = 'C'."
