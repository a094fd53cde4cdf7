"""Bad input gets one message that names the key, the value and the remedy; doubtful input gets a warning."""

import pytest

import cht
from cht import InputError

ISLAND = 'regions.island={material = "steel", rectangle = [[50, 20], [60, 30]]}'


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (["materials.steel.conductivty=3"], "materials.steel.conductivty", "Did you mean 'conductivity'"),
        (["mesch.size=3"], "mesch", "Did you mean 'mesh'"),
        (["boundaries.hot.convection.hh=3"], "boundaries.hot.convection.hh", "Did you mean 'h'"),
        (['boundaries.hot.flux={of = "x", tabel = [[0, 1]]}'], "boundaries.hot.flux.tabel", "Did you mean 'table'"),
        (["channels.dcut.width=2"], "channels.dcut", "Did you mean 'duct'"),
        (["regions.plate.material=stel"], "regions.plate.material", "Did you mean 'steel'"),
        (["channels.duct.fluid=Water"], "channels.duct.fluid", "Did you mean 'water'"),
        (["boundaries.hot.on=plate.tpo"], "boundaries.hot.on", "Did you mean 'plate.top'"),
        (["units.length=inch"], "units.length", "Did you mean 'in'"),
        (["coupling.relaxation=atiken"], "coupling.relaxation", "Did you mean 'aitken'"),
        (["coupling.relaxation=0"], "coupling.relaxation", "between 0 and 2"),
        (['holes.h={profile = "nowhere.csv"}'], "holes.h.profile", "no file"),
        (
            ["holes.h={polygon = [[1, 6], [3, 8], [3, 6], [1, 8]]}"],
            "holes.h.polygon",
            "crosses or touches itself near (2, 7)",
        ),
        (["holes.h={circle = {center = [1, 7], radius = -2}}"], "holes.h.circle.radius", "-2"),
        (["holes.h={}"], "holes.h", "exactly one"),
        (["channels.duct.start=[0, 50]", "channels.duct.end=[9, 50]"], "channels.duct", "(0, 50) mm, touches no solid"),
        (["channels.duct.end=[-2, 4]"], "channels.duct", "same point"),
        (["channels.duct.start=[1, 2, 3]"], "channels.duct.start", "[x, y]"),
        (["channels.duct.mass_flow=1"], "channels.duct", "both mean_velocity and mass_flow"),
        (["channels.duct.cells=[2, 8]"], "channels.duct.cells", "at least [3, 2]"),
        (["channels.duct.width=true"], "channels.duct.width", "True"),
        (["channels.duct.width=nan"], "channels.duct.width", "nan"),
        (
            [
                'channels.b={fluid = "water", start = [9, 0], end = [9, 9], width = 1, mass_flow = 0.1, '
                "inlet_temperature = 300}"
            ],
            "channels.b",
            "overlaps",
        ),
        ([ISLAND], "regions.island", "nothing fixes the temperature"),
        (['boundaries.again={on = "plate.top", flux = 1}'], "boundaries.again.on", "boundaries.hot"),
        (["boundaries.hot.temperature=400"], "boundaries.hot", "one or the other"),
        (['boundaries.b={on = "plate.left"}'], "boundaries.b", "sets nothing"),
        (["boundaries.hot.convection.h=-5"], "boundaries.hot.convection.h", "-5"),
        (["boundaries.hot.convection.h=log(x - 20)"], "boundaries.hot.convection.h", "nan at ("),
        (["boundaries.hot.convection.h=5 * t"], "boundaries.hot.convection.h", "steady"),
        (["boundaries.hot.convection.temperature=-40"], "boundaries.hot.convection.temperature", "Celsius"),
        (["boundaries.hot.flux=-1e8"], "boundaries", "below absolute zero"),
        (["materials.steel.conductivity=20 - (T - 300)^2 / 5"], "materials.steel.conductivity", "above zero"),
        (["regions.plate.source=s"], "regions.plate.source", "no meaning here"),
        (["channels.duct.width=gap"], "channels.duct.width", "[parameters]"),
        (['parameters={a = "b", b = "a"}'], "parameters.a", "a -> b -> a"),
        (["parameters.x=1", "regions.plate.source=x"], "regions.plate.source", "Rename"),
        (["probes.p=[20, 11]"], "probes.p", "1 mm outside"),
        (["mesh.size=1e-9"], "mesh.size", "limit"),
        (["mesh.size"], "--set", "KEY=VALUE"),
        ([("mesh.sise", None)], "mesh.sise", "Did you mean 'size'"),
        (["boundaries.hot.convection=400"], "boundaries.hot.convection", "keys from: h, temperature"),
        (["channels.duct.ribs.count=3"], "channels.duct.ribs.height", "missing"),
        (["mesh.file=plate.msh"], "regions.plate.rectangle", "groups stand in for shapes"),
    ],
)
def test_bad_input(cooled, overrides, key, words):
    with pytest.raises(InputError) as caught:
        cooled(*overrides)
    assert caught.value.key == key
    assert words in str(caught.value)
    assert "\n" not in str(caught.value)


def test_bad_toml_names_the_line(solve):
    with pytest.raises(InputError, match="line 2"):
        solve("[units]\nlength = mm\n")


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["channels.duct.flow=laminar", "channels.duct.mean_velocity=1.55"], "Re = 3,100 is well into transition"),
        (["materials.steel.max_temperature=310"], "above its material's limit of 310.00 K"),
        (["materials.stel.conductivity=1"], "materials.stel is not used"),
        (["holes.h={circle = {center = [20, 0], radius = 1}}"], "holes.h crosses the outline"),
        (
            ['regions.lid={material = "steel", rectangle = [[5, 9], [9, 10]]}'],
            "'plate.top' runs along a surface of 'lid.top'",
        ),
        (
            [
                'regions.lid={material = "steel", rectangle = [[40.01, 6], [45, 9]]}',
                'boundaries.b={on = "lid.right", temperature = 300}',
            ],
            "just miss each other",
        ),
        (
            ["channels.duct.start=[-2, -0.52]", "channels.duct.end=[42, -0.52]", "channels.duct.walls.flux=1"],
            "just misses the solid",
        ),
        (
            ["channels.duct.start=[0, 4]", "channels.duct.end=[40, 4]", "channels.duct.walls.flux=1"],
            "walls has no effect",
        ),
        (['boundaries.b={on = "plate.bottom", temperature = "where(x < 17.3, 300, 400)"}'], "jumps at (17.3, 0) mm"),
        (["materials.steel.conductivity=where(x < 17.3, 20, 15)"], "conductivity jumps near (17.3"),
        (["channels.duct.start=[5, 4]"], "channels.duct.start: solid closes the channel at (5, 4) mm"),
        (["channels.duct.start=[20, -0.5]", "channels.duct.end=[20, 1]", "channels.duct.width=20"], "too short"),
        (["boundaries.hot.flux=1e8", ("fluids.water.boiling_point", None)], "which no solid stands"),
        (["fluids.water.viscosity=1e4"], "the pressure drop is 2,640 bar"),
        (["boundaries.hot.convection.h=where(s < 0, 400, 500)"], "s is never negative"),
        (['boundaries.hot.flux={of = "s", table = [[0, 1], [40, 2]]}'], "only one end value is ever used"),
        (['boundaries.b={on = "plate", flux = {of = "s", table = [[0, 1], [1, 2]]}}'], "the outline is 100 mm long"),
    ],
)
def test_doubtful_input(cooled, overrides, words):
    assert any(words in warning for warning in cooled(*overrides).summary["warnings"])


def test_a_laminar_profile_just_below_the_limit_passes_in_silence(cooled):
    warnings = cooled("channels.duct.flow=laminar", "channels.duct.mean_velocity=1.45").summary["warnings"]
    assert not any("transition" in warning for warning in warnings)


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["materials.steel.conductivity=20 + abs(x - 17.3)"],
        ["boundaries.hot.convection.h=where(s < 0.5 or s > 60, 400, 500)"],
        ["channels.duct.start=[-2, 0.6]", "channels.duct.end=[42, -1.7]"],
    ],
)
def test_sound_input_passes_in_silence(cooled, overrides):
    assert cooled(("mesh", None), ("channels.duct.cells", None), *overrides).summary["warnings"] == []


@pytest.mark.parametrize(
    ("make", "key", "words"),
    [
        (lambda: cht.Material(conductivty=1), "conductivty", "Did you mean 'conductivity'"),
        (lambda: cht.Region(material="steel", profile="a.dat", polygon="a.dat"), "", "exactly one"),
        (lambda: cht.Case(holes={"a": {"circle": {"centre": [0, 0]}}}), "holes.a.circle.centre", "'center'"),
    ],
)
def test_objects_made_in_python_complain_as_a_file_does(make, key, words):
    with pytest.raises(InputError, match=words) as caught:
        make()
    assert caught.value.key == key


def test_a_missing_file_suggests_only_a_name_that_is_near(cooled_file):
    with pytest.raises(InputError, match="Did you mean"):
        cht.load(cooled_file.with_name("csae.toml"))
    with pytest.raises(InputError, match="Check its name"):
        cht.load(cooled_file.with_name("nope.toml"))


def test_solve_says_what_it_takes():
    with pytest.raises(TypeError, match="neither a Case nor the path of one"):
        cht.solve({"title": "tables"})
