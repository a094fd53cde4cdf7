"""Coolants that cannot be are refused, and those that leave their model's range are warned of."""

import pytest

from cht import InputError

CASE = """
units.length = "mm"
materials.steel.conductivity = 20
fluids.air = { density = 10, specific_heat = 1000, conductivity = 0.04, viscosity = 3e-5 }
regions.plate = { material = "steel", rectangle = [[0, 0], [40, 10]] }
holes.a.circle = { center = [6, 5], radius = 2 }
holes.b.rectangle = [[12, 3], [20, 7]]
boundaries.gas = { on = "plate.top", convection = { h = 500, temperature = 600 } }
passages.a = { on = "a", fluid = "air", length = 50, mass_flow = 0.005, inlet_temperature = 300 }
passages.b = { on = "b", fluid = "air", length = 50, fed_by = "a" }
channels.slot = { fluid = "air", start = [19, 5], end = [41, 5], width = 1, fed_by = "b", cells = [16, 40] }
mesh.size = 2
"""
UNFED = ("channels.slot.fed_by", None), "channels.slot.inlet_temperature=300"
WATER = 'fluids.air={coolprop = "Water", pressure = 1e5}'
GLYCOL = 'fluids.air={coolprop = "INCOMP::MEG-50%", pressure = 3e5}'
LIQUID = "fluids.air={density = 997, specific_heat = 4180, conductivity = 0.6, viscosity = 1e-3}"


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (UNFED, "channels.slot", "mean_velocity"),
        (["channels.slot.inlet_temperature=300"], "channels.slot", "both inlet_temperature and fed_by"),
        (["channels.slot.mass_flow=0.1", "channels.slot.max_velocity=1"], "channels.slot", "both max_velocity and"),
        (["channels.slot.scheme=quik"], "channels.slot.scheme", "Did you mean 'quick'"),
        ([("passages.a.mass_flow", None)], "passages.a", "no mass_flow"),
        ([("passages.a.length", None)], "passages.a", "no length"),
        (["passages.a.bulk_temperature=300"], "passages.a", "both bulk_temperature and inlet_temperature"),
        (["passages.a.mass_flow=-1"], "passages.a.mass_flow", "-1"),
        (["passages.a.on=plate"], "passages.a.on", "whole hole"),
        (["passages.b.on=a"], "passages.b.on", "already cooled by passages.a"),
        (['boundaries.c={on = "a", flux = 1}'], "passages.a.on", "already cooled by boundaries.c"),
        (["passages.a.nusselt=gnielinsky"], "passages.a.nusselt", "Did you mean 'gnielinski'"),
        (["passages.a.nusselt=Pr - 5"], "passages.a.nusselt", "-4.25 at Re = 53,052"),
        (["passages.a.inlet_temperature=300 + x"], "passages.a.inlet_temperature", "x"),
        (['channels.slot.fed_by=["a", "b"]'], "channels.slot.fed_by", "streams do not merge"),
        (["passages.a.mass_flow=2 * t"], "passages.a.mass_flow", "at all times"),
        (['fluids.air={coolprop = "INCOMP::MEG-50", pressure = 1e5}'], "fluids.air.coolprop", "'INCOMP::MEG-50%'"),
        ([GLYCOL, "passages.a.inlet_temperature=380"], "fluids.air.coolprop", "6.85 K above CoolProp's data"),
        (["passages.b.fed_by=A"], "passages.b.fed_by", "Did you mean 'a'"),
        (
            [("passages.a.inlet_temperature", None), "passages.a.fed_by=slot"],
            "passages.b.fed_by",
            "a -> b -> slot -> a",
        ),
        (["passages.b.fed_by=b"], "passages.b.fed_by", "loop: b -> b"),
        (["passages.b.mass_flow=0.006"], "passages.b.fed_by", "carries 0.005 kg/s, but passages.b takes 0.006"),
        (["channels.slot.mass_flow=0.11"], "channels.slot.fed_by", "takes 0.0055"),
        (["channels.slot.mean_velocity=11", "fluids.air.density=10 + T / 1e9"], "channels.slot.fed_by", "takes 0.0055"),
        (["channels.slot.fed_by=a"], "channels.slot.fed_by", "Give each its own part"),
        (['fluids.w={coolprop = "Water", pressure = 1e5}', "passages.b.fluid=w"], "passages.b.fed_by", "another fluid"),
        (['fluids.air={coolprop = "Watter", pressure = 1e5}'], "fluids.air.coolprop", "Did you mean 'Water'"),
        (['fluids.air={coolprop = "MEG-50%", pressure = 1e5}'], "fluids.air.coolprop", "'INCOMP::MEG-50%'"),
        (['fluids.air={coolprop = "Air"}'], "fluids.air", "no pressure"),
        (["fluids.air.coolprop=Air"], "fluids.air", "both coolprop and density"),
        ([("fluids.air.viscosity", None)], "fluids.air", "no viscosity"),
        (["fluids.air.density=10 + x"], "fluids.air.density", "x"),
        (["fluids.air.conductivity=(330 - T) / 500"], "fluids.air.conductivity", "above zero at 330"),
        ([WATER, "passages.a.inlet_temperature=250"], "fluids.air.coolprop", "250.00 K in places"),
        ([WATER, "passages.a.mass_flow=1e-4"], "passages.a", "372.7"),
        (
            ["boundaries.gas.convection.film={effectiveness = 40, temperature = 300}"],
            "boundaries.gas.convection.film.effectiveness",
            "40",
        ),
    ],
)
def test_bad_input(solve, overrides, key, words):
    with pytest.raises(InputError) as caught:
        solve(CASE, *overrides)
    assert caught.value.key == key
    assert words in str(caught.value)
    assert "\n" not in str(caught.value)


def warnings(solve, *overrides):
    return solve(CASE, *overrides).summary["warnings"]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["channels.slot.mass_flow=0.04"], "channels.slot: Re = 2,667 is in the transitional range"),
        (["passages.a.mass_flow=3e-4"], "passages.a: Re = 3,183 is in the transitional range"),
        (["channels.slot.mass_flow=0.01", "channels.slot.flow=turbulent"], "below transition"),
        (["fluids.air.density=3"], "passages.a: the Mach number reaches 0.38, if this is an ideal gas"),
        (["fluids.air.speed_of_sound=20"], "channels.slot: the Mach number reaches 0.50. "),
        (['fluids.air={coolprop = "Air", pressure = 1e5}'], "passages.a: the Mach number reaches 1.0"),
        ([WATER, "boundaries.gas.convection.h=5e3"], "its boiling point at 1 bar"),
        ([GLYCOL, "boundaries.gas.convection.h=5e3"], "nothing checks whether it boils"),
        ([WATER, "boundaries.gas.convection={h = 2e3, temperature = 200}", ("channels", None)], "may freeze"),
        ([WATER, "passages.a.inlet_temperature=380"], "enters as vapour"),
        ([LIQUID, "boundaries.gas.convection.h=5e3"], "If the coolant is water, it boils"),
        (["fluids.air.specific_heat=1000 + 2000 * exp(-((T - 330) / 10)^2)"], "the specific heat peaks"),
        (["fluids.air.specific_heat=1.08"], "not in kJ/kg K"),
        ([LIQUID, "fluids.air.density=0.997"], "not in g/cm³"),
        ([LIQUID, "fluids.air.viscosity=0.89"], "not in cP"),
        ([LIQUID, "passages.a.inlet_temperature=85"], "frozen"),
        (["passages.a.length=0.05"], "passages.a.length is 0.05 mm"),
        (["channels.slot.mass_flow=0.005"], "takes only 5.0% of what passages.b carries. If you meant kg/s, give 0.1."),
        (["channels.slot.start=[41, 5]", "channels.slot.end=[19, 5]"], "ends in the hole that feeds it"),
        (["channels.slot.mass_flow=0.075"], "Re = 5,000 is low for the turbulence model"),
        (["boundaries.gas.convection.film={effectiveness = 0.3, temperature = 700}"], "the film heats the wall"),
        (["fluids.air.boiling_point=340"], "above 340.00 K, its boiling point"),
        (["fluids.air.conductivity=3"], "the turbulence model holds only down to 0.5"),
        (["fluids.air.conductivity=3"], "'gnielinski' holds only down to 0.5"),
        (["passages.a.mass_flow=5e-4", "passages.a.nusselt=dittus-boelter"], "holds only down to 10,000"),
        (["passages.a.mass_flow=1e-4"], "passages.b: the flow is laminar, where Nu and friction depend on the hole's"),
        (["channels.slot.cells=[16, 4]"], "wall units (y+) high"),
        (["channels.slot.scheme=upwind"], "'upwind' may be out by"),
        (['fluids.air.density={of = "T", table = [[300, 10], [305, 9]]}'], "fluids.air.density"),
        (['fluids.air={coolprop = "Air", pressure = 20}'], "near a vacuum"),
    ],
)
def test_doubtful_input(solve, overrides, words):
    assert any(words in warning for warning in warnings(solve, *overrides))


def test_a_sound_circuit_passes_in_silence(solve):
    assert warnings(solve, ("channels.slot.cells", None), ("mesh", None), "passages.a.mass_flow=0.01") == []
