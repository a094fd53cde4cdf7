"""Meshes are written by Gmsh itself and by meshio, and judged by their areas and lengths."""

import meshio
import numpy as np
import pytest
from exact.meshes import grid, msh22

from cht.errors import InputError
from cht.geometry import circle, cut_section, rectangle
from cht.geometry.shapes import strip
from cht.mesh import fit_mesh, generate, read_mesh, write_mesh
from cht.mesh.files.msh import NODES_BY_TYPE

TWO_BLOCKS = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0.25, 2, 1};
Rectangle(2) = {2, 0, 0.25, 1, 1};
BooleanFragments{ Surface{1, 2}; Delete; }{}
Mesh.MeshSizeMax = 0.3;
left() = Curve In BoundingBox{-0.1, -0.1, 0, 0.1, 1.1, 1};
top() = Curve In BoundingBox{-0.1, 0.9, 0, 3.1, 1.1, 1};
"""
NAMED = """
Physical Surface("core") = {1};
Physical Surface("skin") = {2};
Physical Curve("left") = {left()};
Physical Curve("top") = {top()};
"""


@pytest.fixture
def saved(gmsh, write, tmp_path):
    def saved(script, name="mesh.msh", **options):
        gmsh.initialize(interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            gmsh.open(str(write(script + "\n", "mesh.geo")))
            for option, value in options.items():
                gmsh.option.setNumber(f"Mesh.{option}", value)
            gmsh.model.mesh.generate(3)
            gmsh.write(str(tmp_path / name))
        finally:
            gmsh.finalize()
        return tmp_path / name

    return saved


def measured(path, **how):
    """The area of each region and the length of each of the file's own boundaries."""
    file = read_mesh(path)
    mesh = fit_mesh(file, **how).mesh
    assert mesh.areas.min() > 0
    assert len(np.unique(mesh.triangles)) == len(mesh.points)
    areas = {name: mesh.areas[mesh.in_region(name)].sum() for name in mesh.region_names}
    return areas, {name: mesh.lengths(mesh.boundaries[name]).sum() for name in file.lines}


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"RecombineAll": 1},
        {"ElementOrder": 2},
        {"ElementOrder": 2, "RecombineAll": 1, "SecondOrderIncomplete": 1},
        {"ElementOrder": 3, "RecombineAll": 1, "RecombinationAlgorithm": 0},
    ],
)
def test_gmshs_versions_and_cells(saved, version, binary, cells):
    path = saved(f"{TWO_BLOCKS}{NAMED}ReverseMesh Surface{{2}};", MshFileVersion=version, Binary=binary, **cells)
    areas, lengths = measured(path)
    assert areas == pytest.approx({"core": 2, "skin": 1})
    assert lengths == pytest.approx({"left": 1, "top": 3})


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(
    ("groups", "options", "areas", "lengths"),
    [
        ("", {"MshFileVersion": 2.2}, {"solid": 3}, {}),
        ("", {"SaveParametric": 1}, {"solid": 3}, {}),
        ("Physical Surface(7) = {1, 2}; Physical Curve(7) = {top()};", {}, {"7": 3}, {"7": 3}),
        (
            'Physical Surface("a b") = {2}; Physical Curve("é") = {left()};',
            {"SaveAll": 1},
            {"a b": 1, "solid": 2},
            {"é": 1},
        ),
        *(
            (
                f'{NAMED}Physical Surface("all") = {{1, 2}}; Physical Curve("hot") = {{left(), -top(0)}};',
                {"MshFileVersion": version},
                {"core": 2, "skin": 1},
                {"left": 1, "top": 3, "hot": 3},
            )
            for version in (2.2, 4.1)
        ),
    ],
)
def test_numbered_partial_overlapping_and_absent_groups(saved, binary, groups, options, areas, lengths):
    assert measured(saved(TWO_BLOCKS + groups, Binary=binary, **options)) == (
        pytest.approx(areas),
        pytest.approx(lengths),
    )


def test_the_table_of_cell_types_is_gmshs(gmsh):
    gmsh.initialize(interruptible=False)
    try:
        for kind, types in NODES_BY_TYPE.items():
            for number, count in types.items():
                name, _, _, nodes, *_ = gmsh.model.mesh.getElementProperties(number)
                assert (name.lower().startswith(kind or "point"), nodes) == (True, count)
    finally:
        gmsh.finalize()


@pytest.mark.parametrize(
    ("suffix", "areas", "lengths"),
    [
        ("inp", {"core": 2, "skin": 1}, {"left": 1, "top": 3}),
        ("med", {"core": 2, "skin": 1}, {"left": 1, "top": 3}),
        ("vtk", {"1": 2, "2": 1}, {"3": 1, "4": 3}),
        ("mesh", {"1": 2, "2": 1}, {"3": 1, "4": 3}),
        ("stl", {"solid": 3}, {}),
        ("su2", {"any": 3}, {"left": 1, "top": 3}),
        ("bdf", {"1": 2, "2": 1}, {"3": 1, "4": 3}),
    ],
)
@pytest.mark.parametrize("order", [1, 2])
def test_other_formats_keep_their_groups(saved, suffix, areas, lengths, order):
    order = 1 if suffix in ("su2", "mesh") else order
    path = saved(TWO_BLOCKS + NAMED, f"mesh.{suffix}", SaveElementTagType=2, ElementOrder=order)
    found = measured(path, regions=list(areas))
    assert found[0] == pytest.approx(areas, rel=1e-6)
    assert {name: found[1][name] for name in lengths} == pytest.approx(lengths, rel=1e-6)


def test_abaqus_heat_elements_and_sets(write):
    text = """*Heading
        ** a remark
        *Node
        10, 0, 0
        20, 1, 0
        30, 1, 1
        40, 0, 1
        50, 3, 0
        60, 3, 1
        *Element, type=DC2D3
        1, 10, 20, 30
        2, 10, 30, 40
        *Element, type=DCAX4, elset=far
        7, 20, 50, 60, 30
        *Elset, elset=first, generate
        1, 2, 1
        *Elset, elset="near part"
        FIRST,
        *Nset, nset=base
        10, 20, 50
        *Element Output
        HFL
        """.replace("        ", "")
    found = measured(write(text, "a.inp"), regions=["near part", "far"])
    assert found == ({"near part": 1, "far": 2}, {"base": 3})


def test_sets_of_nodes_name_edges(tmp_path):
    points, quads = grid(4, 2)
    meshio.Mesh(points, [("quad", quads)], point_sets={"base": np.flatnonzero(points[:, 1] == 0)}).write(
        tmp_path / "a.inp"
    )
    assert measured(tmp_path / "a.inp") == ({"solid": 8}, {"base": 4})


@pytest.mark.parametrize("suffix", ["vtu", "xdmf", "obj", "off", "ply", "dat", "vol", "su2", "avs", "xml", "bdf"])
def test_what_meshio_writes(tmp_path, suffix):
    points, quads = grid(3, 2)
    triangles = np.concatenate([quads[:, :3], quads[:, [0, 3, 2]]]).astype(np.int32)
    points = np.concatenate([points, [[9, 9, 9 * (suffix not in ("su2", "xml"))]]])[:, : 2 if suffix == "su2" else 3]
    with np.printoptions(legacy="1.25"):
        meshio.Mesh(points, [("triangle", triangles)]).write(tmp_path / f"a.{suffix}")
    assert sum(measured(tmp_path / f"a.{suffix}")[0].values()) == pytest.approx(6)


def test_a_script_is_run_with_its_groups_and_any_size(gmsh, write):
    path = write(TWO_BLOCKS + NAMED, "blocks.geo")
    assert measured(path) == (pytest.approx({"core": 2, "skin": 1}), pytest.approx({"left": 1, "top": 3}))
    assert len(read_mesh(path, size=0.05).triangles) == pytest.approx(3 / (0.05**2 * 3**0.5 / 4), rel=0.1)
    with pytest.raises(InputError, match=r"mesh\.size: .*CHT_MAX_NODES"):
        read_mesh(path, size=1e-9)


def test_a_script_that_names_only_curves_on_an_unended_line_loses_nothing(gmsh, write):
    path = write(TWO_BLOCKS + 'Physical Curve("top") = {top()};', "blocks.geo")
    assert measured(path) == (pytest.approx({"solid": 3}), pytest.approx({"top": 3}))


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("Point(1) = {0, 0;\n", "syntax error"),
        ("Point(1) = {0, 0, 0};\n", "no surface"),
        ("Exit;\n", "exits early"),
        ('SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\n', "3D mesh"),
    ],
)
def test_a_bad_script_is_refused(gmsh, write, script, words):
    with pytest.raises(InputError, match=words):
        read_mesh(write(script, "bad.geo"))


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ('SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\nMesh.MeshSizeMin = 1;', "3D mesh"),
        (TWO_BLOCKS + "Rotate{{1, 0, 0}, {0, 0, 0}, 0.5}{ Surface{1, 2}; }", "3D mesh"),
        (TWO_BLOCKS + "Rotate{{1, 0, 0}, {0, 0, 0}, Pi / 2}{ Surface{1, 2}; }", "x-z plane"),
        (TWO_BLOCKS + 'Physical Curve("top") = {top()};', "add a Physical Surface"),
        (TWO_BLOCKS + "Rectangle(3) = {3, 0.1, 0.25, 1, 0.75};", "without sharing their nodes"),
        (TWO_BLOCKS + "Disk(3) = {1, 0.5, 0.25, 0.3};", "overlap"),
        (TWO_BLOCKS + "Disk(3) = {3, 0.5, 0.25, 0.3};", "without sharing their nodes"),
        (TWO_BLOCKS + "Rectangle(3) = {3, 1, 0.25, 1, 1};", "single node"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mesh_that_is_no_section_is_refused(saved, script, words):
    with pytest.raises(InputError, match=words):
        measured(saved(script))


def test_surfaces_that_were_meshed_apart_are_joined_with_a_note(saved):
    file = read_mesh(saved(TWO_BLOCKS.replace("BooleanFragments", "//")))
    assert fit_mesh(file).mesh.bodies.max() == 0
    assert "joined" in file.notes[0]


def test_a_folded_cell_is_refused_and_a_concave_quadrilateral_is_not(write):
    points, quads = grid(2, 2)
    points[4, :2] = 1.8, 1.8
    assert measured(write(msh22(points, {1: quads}), "a.msh"))[0] == pytest.approx({"1": 4})
    points[4, :2] = 2.5, 1.2
    with pytest.raises(InputError, match="fold"):
        read_mesh(write(msh22(points, {1: quads}), "a.msh"))


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.msh", {"MshFileVersion": v, "Binary": b}) for v in (2.2, 4.1) for b in (0, 1)]
    + [(f"a.{suffix}", {}) for suffix in ("mesh", "med", "su2", "stl", "off", "bdf")],
)
def test_a_file_that_is_cut_off_anywhere_is_refused(saved, name, options):
    data = (path := saved(TWO_BLOCKS.replace("0.25", "0") + NAMED, name, **options)).read_bytes()
    for end in np.linspace(0, len(data) - 32, 40).astype(int):
        path.write_bytes(data[:end])
        with pytest.raises(InputError, match=name):
            read_mesh(path)


ODD = 'a "b" <c> & é 100%'


@pytest.fixture(scope="module")
def made():
    regions = {"plate": rectangle((0, 0), (3, 1)), ODD: rectangle((2, 0), (3, 1))}
    section = cut_section(regions, {"bore": circle((1, 0.4), 0.2)}, {"slot": strip((-1, 0.8), (1, 0.8), 0.1)})
    return generate(section, 0.2).mesh


@pytest.mark.parametrize("suffix", ["msh", "vtu", "xdmf"])
def test_an_export_reads_back_with_its_names_after_it_is_moved(made, tmp_path, suffix):
    (tmp_path / "a").mkdir()
    write_mesh(made, tmp_path / "a" / f"mesh.{suffix}")
    file = read_mesh((tmp_path / "a").rename(tmp_path / "b") / f"mesh.{suffix}")
    mesh = fit_mesh(file).mesh
    assert file.is_in_metres
    np.testing.assert_array_equal(mesh.points, made.points)
    for name in made.region_names:
        assert set(map(tuple, mesh.triangles_of(name))) == set(map(tuple, made.triangles_of(name)))
    wanted = {name: edges for name, edges in made.boundaries.items() if len(edges)} | {
        "channel-slot": made.walls["slot"]
    }
    assert {n: set(map(tuple, e)) for n, e in mesh.boundaries.items()} == {
        n: set(map(tuple, e)) for n, e in wanted.items()
    }


def test_gmsh_and_meshio_open_an_export(gmsh, made, tmp_path):
    write_mesh(made, path := tmp_path / "mesh.msh")
    assert sum(map(len, meshio.read(path).cell_sets["bore"])) == len(made.boundaries["bore"])
    gmsh.initialize(interruptible=False)
    try:
        gmsh.open(str(path))
        assert {"plate.top", "bore"} < {gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups(1)}
        assert len(gmsh.model.mesh.getElementsByType(2)[0]) == len(made.triangles)
    finally:
        gmsh.finalize()
