"""Bad input to the solid's shapes, loads and time: one message, with the key and the value or the remedy."""

import pytest

import cht

CASE = """
geometry = "axisymmetric"
units.length = "mm"
mesh.size = 3
time.end = 20
materials.steel = { conductivity = 20, density = 8000, specific_heat = 500 }
boundaries.gas = { on = "barrel.bore", convection = { h = 3000, temperature = 1200 } }

[regions.barrel]
material = "steel"
initial_temperature = 300
finned_cylinder = { bore = 40, wall = 4, length = 20, fins = 2, fin_height = 6, fin_thickness = 4 }
"""
FINS = "regions.barrel.finned_cylinder"
OTHER = 'regions.other={material = "steel", initial_temperature = 300, rectangle = [[0, 0], [5, 5]]}'
COAT = 'regions.coat={material = "steel", coating = {on = "barrel.fins", thickness = 0.2}}'
ENGINE = (
    "boundaries.gas.engine={trace = [[0, 5e6, 2000], [360, 1e5, 400]], bore = 40, stroke = 40, rod = 80, rpm = 5000}"
)
GAS = "boundaries.gas"


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (["regions.barrel.move=[-21, 0]"], "regions.barrel", "negative at (-1, "),
        ([f"{FINS}.fins=5"], FINS, "5 fins with a fin_thickness of 4 overlap"),
        ([f"{FINS}.tip_thickness=11"], FINS, "tip_thickness of 11 overlap"),
        ([f"{FINS}.fins=2.5"], f"{FINS}.fins", "whole number"),
        ([f"{FINS}.bore=-40"], f"{FINS}.bore", "-40"),
        (["geometry=planar"], f"{FINS}.length", "axisymmetric"),
        ([(f"{FINS}.length", None)], f"{FINS}.length", "Add it"),
        (["geometry=planar", (f"{FINS}.length", None), f"{FINS}.fins=40"], FINS, "overlap"),
        ([("materials.steel.density", None)], "materials.steel.density", "transient"),
        ([("regions.barrel.initial_temperature", None)], "regions.barrel.initial_temperature", "transient"),
        (["regions.barrel.initial_temperature=T"], "regions.barrel.initial_temperature", "cannot depend on T"),
        (["regions.barrel.material=inconel718"], "regions.barrel.material", "Did you mean 'inconel-718'"),
        (["materials.steel.density=8000 - t"], "materials.steel.density", "cannot depend on t"),
        (["materials.steel.specific_heat=900 - T"], "materials.steel.specific_heat", "temperature is 900"),
        (["materials.steel.specific_heat=900 - T", "units.temperature=C"], "materials.steel.specific_heat", "°C"),
        (["materials.steel.conductivity=20 - T / 40"], "materials.steel.conductivity", "above zero"),
        (["materials.steel.conductivity=20 - 2 * t", "time.step=1"], "materials.steel.conductivity", "at t = 10"),
        (["materials.steel.conductivity=[1, 2, 3]"], "materials.steel.conductivity", "[kx, ky]"),
        (["materials.steel.conductivity=[[300, 2], [400, 3]]"], "materials.steel.conductivity", "of = 'T'"),
        (["materials.steel.conductivity=[1, -2]"], "materials.steel.conductivity.1", "-2"),
        ([f"{GAS}.radiation={{emissivity = 1.2, temperature = 300}}"], f"{GAS}.radiation.emissivity", "1.2"),
        ([f"{GAS}.radiation={{emissivity = 'T / 500', temperature = 300}}"], f"{GAS}.radiation.emissivity", "0 and 1"),
        ([f"{GAS}.resistance=-1e-4"], f"{GAS}.resistance", "-0.0001"),
        ([f"{GAS}={{on = 'barrel.bore', resistance = 1e-4}}"], GAS, "sets nothing"),
        ([f"{GAS}.air_cooling={{velocity = 20, temperature = 300}}"], f"{GAS}.air_cooling.gap", "finned_cylinder"),
        ([OTHER, "boundaries.b={on = 'other.left', temperature = 300}"], "boundaries.b.on", "on the axis"),
        ([OTHER, "contacts.c={between = ['barrel', 'other'], resistance = 1}"], "contacts.c.between", "do not touch"),
        (["contacts.c={between = ['barrel', 'barel'], resistance = 1}"], "contacts.c.between", "Did you mean 'barrel'"),
        (["contacts.c={between = ['barrel'], resistance = 1}"], "contacts.c.between", "not a pair"),
        ([COAT, "regions.coat.coating.thickness=3.1"], "regions.coat.coating", "too thick"),
        ([COAT, "regions.coat.coating.thickness=1e-4"], "regions.coat.coating.thickness", "`resistance`"),
        ([COAT, "regions.coat.coating.on=coat"], "regions.coat.coating.on", "lies on itself"),
        ([COAT, "regions.coat.coating.on=barrel.fin"], "regions.coat.coating.on", "Did you mean 'barrel.fins'"),
        ([COAT, "regions.coat.rotate=5"], "regions.coat.rotate", "wherever its base"),
        ([COAT, f"{GAS}.on=barrel.fins"], f"{GAS}.on", "the coating that covers it"),
        (["time.end=0"], "time.end", "above zero"),
        (["time.step=1e-9"], "time.step", "2e+10 steps"),
        (["time.outputs=[-1]"], "time.outputs", "before the start"),
        (["time.outputs=5"], "time.outputs", "a list"),
        (["time.scheme=crank-nicholson"], "time.scheme", "Did you mean 'crank-nicolson'"),
        (["time.scheme=explicit", "time.step=2"], "time.step", "stability limit"),
        ([f"{GAS}.flux={{of = 't', table = [[0, 1], [9, 2]], period = 5}}"], f"{GAS}.flux.period", "shorter"),
        ([f"{GAS}.flux={{of = 'y', table = [[0, 1], [9, 2]], period = 9}}"], f"{GAS}.flux.period", "only a table of t"),
        ([("time", None), f"{GAS}.flux={{of = 't', table = [[0, 1], [9, 2]]}}"], f"{GAS}.flux", "steady"),
        (["measurements.m.table=[[21, 1, 25, 300]]"], "measurements.m", "Raise time.end"),
        ([ENGINE, f"{GAS}.engine.trace=[[0, 50, 2000], [720, 1, 400]]"], f"{GAS}.engine.trace", "in Pa"),
        ([ENGINE, f"{GAS}.engine.trace=[[0, 5e6, 2000], [12.5, 1e5, 400]]"], f"{GAS}.engine", "covers 12.5 degrees"),
        (["measurements.m.table=[[21, 1, 300], [21, 1, 350]]"], "measurements.m", "no times"),
        ([ENGINE, f"{GAS}.engine.rod=20"], f"{GAS}.engine", "cannot turn"),
        ([ENGINE, f"{GAS}.engine.top=100"], f"{GAS}.engine.top", "never uncovers"),
        ([ENGINE, f"{GAS}.engine.average=false", ("time", None)], f"{GAS}.engine.average", "steady"),
        ([ENGINE, f"{GAS}.engine.correlation=woshni"], f"{GAS}.engine.correlation", "Did you mean 'woschni'"),
    ],
)
def test_bad_input(solve, overrides, key, words):
    with pytest.raises(cht.InputError) as error:
        solve(CASE, *overrides)
    assert error.value.key == key
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["time.outputs=[30]"], "nothing is written at 30 s"),
        ([f"{GAS}.flux={{of = 't', table = [[0, 1], [9, 2]]}}"], "give a `period`"),
        ([f"{GAS}.flux=1e4 * sin(5 * t)", "time.step=5"], "too long to follow boundaries.gas.flux"),
        (["boundaries.b={on = 'barrel.fins', radiation = {emissivity = 1, temperature = 300}}"], "see each other"),
        ([ENGINE], "two-stroke"),
        ([ENGINE], "360 degrees apart"),
        ([ENGINE, "units.temperature=C"], "unlike a fresh charge"),
        ([ENGINE, f"{GAS}.engine.top=0.018", f"{GAS}.engine.stroke=30"], "never hides it"),
        ([ENGINE, f"{GAS}.engine.fuel=diesel"], "fuel has no effect"),
        (["boundaries.b={on = 'barrel.fins', air_cooling = {velocity = 20, temperature = 20}}"], "air is at 20.00 K"),
        (["materials.steel.density=7.9"], "kg/m³"),
        (["materials.steel.specific_heat=0.5"], "J/kg K"),
        ([f"{GAS}.resistance=5000"], "conductance"),
        ([ENGINE], "with no `top`"),
        ([ENGINE, f"{GAS}.engine.bore=0.04"], "diameter is 40 mm"),
        ([ENGINE, f"{GAS}.engine.stroke=0.04"], "mean piston speed"),
    ],
)
def test_doubtful_input(solve, overrides, words):
    assert any(words in warning for warning in solve(CASE, *overrides).summary["warnings"])
