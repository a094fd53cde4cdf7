"""Geometry and values that trip other tools. Each gives the plain case's answer, or one message."""

import builtins
from concurrent.futures import ThreadPoolExecutor

import pytest
from exact import naca, naca_area

import cht

HEATED = ["regions.plate.source=1e6", 'boundaries.b={on = "plate.left", temperature = 300}', "mesh.size=1"]
RISE = 1e6 * 0.04**2 / (2 * 20)


def polygon(points):
    return [("regions.plate.rectangle", None), f"regions.plate.polygon={points}", "boundaries.b.on=plate"]


def circle(name, x, y, radius):
    return f"holes.{name}={{circle = {{center = [{x}, {y}], radius = {radius}}}}}"


@pytest.mark.parametrize(
    "overrides",
    [
        [
            *polygon([[0, 0], [40, 0], [40, 0], [40, 10], [0, 10], [0, 0]])[:2],
            'regions.plate.edges=["a", "a", "a", "left"]',
        ],
        ["regions.plate.move=[3e9, -7e9]", "regions.plate.rotate=33"],
        ["regions.plate.scale=1e-4", "regions.plate.source=1e14", "mesh.size=1e-4"],
        ["regions.plate.scale=2e3", "regions.plate.source=0.25", "mesh.size=2e3"],
        *(
            [
                "regions.plate.rectangle=[[0, 0], [17, 10]]",
                f"regions.plate.rotate={angle}",
                *(
                    f'regions.{name}={{material = "steel", source = 1e6, rectangle = {corners}, rotate = {angle}}}'
                    for name, corners in (("low", [[17, 0], [40, 3]]), ("high", [[17, 3], [40, 10]]))
                ),
            ]
            for angle in (17, 45, 133.3)
        ),
    ],
    ids=["repeated corner", "far away", "micrometres", "eighty metres", *(f"T-junction {k}" for k in range(3))],
)
def test_it_is_still_the_heated_bar(plate, generator, overrides):
    summary = plate(*HEATED, f"mesh.generator={generator}", *overrides).summary
    assert summary["temperature"]["max"] - 300 == pytest.approx(RISE, rel=3e-4)
    assert summary["warnings"] == []


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (polygon([[0, 0], [40, 10], [40, 0], [0, 10]]), "regions.plate.polygon", r"crosses .* near \(20, 5\)"),
        (polygon([[0, 0], [40, 0], [20, 5], [40, 10], [0, 10], [20, 5]]), "regions.plate.polygon", "touches itself"),
        ([circle("a", 10, 30, 2)], "holes.a", "outside every region"),
        ([circle("a", 10, 2, 2)], "regions.plate and holes.a", r"single point \(10, 0\) mm"),
        ([circle("a", 10, 5, 2), circle("b", 14, 5, 2)], "holes.a and holes.b", r"single point \(12, 5\) mm"),
        (["regions.plate.move=[1e16, 0]"], "regions.plate", "lost in rounding"),
        (["regions.plate.scale=1e-150"], "regions.plate", "4e-149 mm across"),
        ([circle("cut", 20, 5, 6)], "regions.plate", "nothing fixes the temperature of the body near"),
        (["holes.cut={rectangle = [[-1, -1], [1, 11]]}"], "boundaries.b.on", "no part of 'plate.left' is exposed"),
        (['boundaries.c={on = ["plate.top", "plate.left"], flux = 1}'], "boundaries.c.on", "from boundaries.b"),
        (["boundaries.b.temperature=-20"], "boundaries.b.temperature", "Celsius"),
        (["materials.steel.max_temperature=-5"], "materials.steel.max_temperature", "Celsius"),
        (["measurements.m.table=[[5, 5, -10]]"], "measurements.m", "Celsius"),
        (['regions.plate.source={of = "T", table = [[-50, 1], [99, 2]]}'], "regions.plate.source.table", "Celsius"),
        (["units.temperature=C", "boundaries.b.temperature=-300"], "boundaries.b.temperature", "absolute zero"),
        (["regions.plate.source=sqrt(20 - x)"], "regions.plate.source", r"nan at \("),
        (["regions.plate.source=1 / floor(x / 50)"], "regions.plate.source", r"inf at \("),
        (['regions.plate.source={of = "x", table = [[0, 1], [40, inf]]}'], "regions.plate.source.table", "inf"),
        ([f"regions.plate.source={'9' * 400}"], "regions.plate.source", "not a finite number"),
        (["regions.plate.source=9^9^9"], "regions.plate.source", "inf"),
        ([f"mesh.size={'(' * 1000}1{')' * 1000}"], "mesh.size", "cannot read the formula"),
        ([(f"parameters.p{k}", f"p{k + 1}") for k in range(999)], "parameters.p0", "chain"),
        (
            ["materials.steel.conductivity=1e16", 'boundaries.b={on = "plate", convection = {h = 9, temperature = 1}}'],
            "materials",
            "lost in rounding",
        ),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_it_is_refused_with_its_key_and_cause(plate, overrides, key, words):
    with pytest.raises(cht.InputError, match=words) as caught:
        plate(*HEATED, *overrides)
    assert caught.value.key == key


def test_a_hole_across_the_outline_is_a_notch_and_says_so(plate):
    summary = plate(*HEATED, circle("a", 20, 0, 2)).summary
    assert summary["mesh"]["area"] == pytest.approx(400e-6 - 2e-6 * 3.14159, rel=1e-3)
    assert any("holes.a crosses the outline" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("gap", [0.5e-5, 1.2e-5, 2e-5, 3.5e-5, 6e-5])
def test_a_trailing_edge_about_as_thick_as_the_snapping_distance(plate, gap):
    points = naca(0.12, 31, last=-0.1036 + gap / 1.2)
    overrides = [("regions.plate.rectangle", None), ("regions.plate.profile", points), "boundaries.b.on=plate"]
    summary = plate(*HEATED, *overrides, "mesh.size=0.02").summary
    assert summary["mesh"]["area"] == pytest.approx(1e-6 * naca_area(0.12, -0.1036), rel=3e-3)


def test_two_small_bodies_far_apart_cost_no_more_than_their_areas(plate):
    far = 'regions.far={material = "steel", rectangle = [[1e7, 1e7], [1.000001e7, 1.000001e7]], mesh_size = 0.5}'
    summary = plate(*HEATED, far, 'boundaries.b.on=["plate.left", "far"]').summary
    assert summary["temperature"]["max"] - 300 == pytest.approx(RISE, rel=3e-4)


def test_cases_solve_side_by_side_in_worker_threads(write, generator):
    def hottest(source):
        overrides = [*HEATED, f"mesh.generator={generator}", f"regions.plate.source={source}"]
        return cht.solve(cht.load(path, overrides)).summary["temperature"]["max"] - 300

    path = write(
        'units.length = "mm"\nmaterials.m.conductivity = 20\n'
        'regions.plate = {material = "m", rectangle = [[0, 0], [40, 10]]}'
    )
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(hottest, [1e6, 2e6, 3e6])) == pytest.approx([RISE, 2 * RISE, 3 * RISE], rel=3e-4)


def test_a_gmsh_that_does_not_load_names_the_system_package(plate, write, monkeypatch, tmp_path):
    def without_opengl(name, *rest, **options):
        if name == "gmsh":
            raise OSError("libGLU.so.1: cannot open shared object file")
        return importer(name, *rest, **options)

    importer = builtins.__import__
    monkeypatch.setattr(builtins, "__import__", without_opengl)
    with pytest.raises(cht.InputError, match=r"mesh\.generator: .*libGLU\.so\.1.* install libglu1-mesa"):
        plate(*HEATED, "mesh.generator=gmsh")

    write('raise OSError("libGLU.so.1: cannot open shared object file")', "gmsh.py")
    write("Point(1) = {0, 0, 0};\n", "part.geo")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(cht.InputError, match=r"mesh\.file: .*libGLU\.so\.1.* install libglu1-mesa"):
        plate(("regions.plate.rectangle", None), "mesh.file=part.geo")
