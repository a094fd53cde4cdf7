import ezdxf
import numpy as np
import pytest
from ezdxf.math import rational_bspline_from_arc

import cht
from cht.errors import InputError
from cht.geometry import cut_section, read_drawing

CORNERS = [(0, 0), (40, 0), (40, 20), (0, 20)]


@pytest.fixture
def drawn(tmp_path):
    def drawn(*steps, units=4, version="R2010", **saving):
        document = ezdxf.new(version, setup=["linetypes"], units=units)
        for step in steps:
            step(document.modelspace())
        document.saveas(tmp_path / "part.dxf", **saving)
        return tmp_path / "part.dxf"

    return drawn


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


def frame(space):
    space.add_polyline2d(CORNERS, close=True)


def loose_lines(space, gap=0.0):
    for start, end in [((40, 20), (40, gap)), ((0, 0), (40, 0)), ((0, 0), (0, 20)), ((40 + gap, 20), (gap, 20))]:
        space.add_line(start, end)


def mirrored_half_disc(space):
    space.add_arc((-20, 10), 5, 300, 120, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line(*space[-1].vertices([300, 120]))


def half_ellipse(space):
    space.add_ellipse((20, 10), (6, 3), 0.4, 0, np.pi)
    space.add_line((26, 13), (14, 7))


def parabola(space):
    space.add_open_spline([(10, 5), (20, 15), (30, 5)], degree=2)
    space.add_open_spline([(10, 5), (30, 5)], degree=1)


def kinked(space):
    space.add_open_spline([(10, 9), (20, 15), (30, 9), (20, 3), (10, 9)], degree=2, knots=[0, 0, 0, 1, 1, 2, 2, 2])


def blocks(space):
    space.doc.blocks.new("pin").add_circle((0, 0), 1)
    space.doc.blocks.new("pair").add_blockref("pin", (0, 0)).grid((1, 2), (0, 4))
    space.add_blockref("pair", (10, 10), dxfattribs={"xscale": -1.5, "yscale": 1.5})
    space.add_blockref("pin", (30, 10), dxfattribs={"xscale": 3, "yscale": 2, "rotation": 30})


def annotations(space):
    space.add_text("Section A-A")
    space.add_point((3, 3))
    space.add_linear_dim((0, -5), (0, 0), (40, 0)).render()
    space.add_hatch().paths.add_polyline_path(CORNERS)
    space.add_line((7, 7), (7, 7))
    space.doc.layout("Layout1").add_circle((5, 5), 2)


HOLES = {
    "circle": (lambda space: space.add_circle((20, 10), 5), 25 * np.pi),
    "whole arc": (lambda space: space.add_arc((20, 10), 5, 0, 360), 25 * np.pi),
    "two arcs": (lambda space: [space.add_arc((20, 10), 5, *ends) for ends in ((10, 330), (330, 10))], 25 * np.pi),
    "mirrored arc": (mirrored_half_disc, 12.5 * np.pi),
    "ellipse": (lambda space: space.add_ellipse((20, 10), (6, 3), 0.2), np.pi * 45 * 0.2),
    "part of an ellipse": (half_ellipse, np.pi * 45 * 0.2),
    "bulges": (
        lambda s: s.add_lwpolyline([(9, 6, 0), (29, 6, 1), (29, 14, 0), (9, 14, -0.5)], "xyb", close=True),
        None,
    ),
    "parabola": (parabola, 2 / 3 * 20 * 5),
    "spline with kinks": (kinked, 2 * 2 / 3 * 20 * 3),
    "rational spline": (
        lambda space: space.add_spline().apply_construction_tool(rational_bspline_from_arc((20, 10), 5, 0, 360)),
        25 * np.pi,
    ),
    "blocks": (blocks, np.pi * (2 * 1.5**2 + 6)),
    "island": (lambda space: [space.add_circle((20, 10), radius) for radius in (3, 8)], 55 * np.pi),
    "copies": (lambda space: [loose_lines(space), *(space.add_circle((9, 9), 2) for _ in "ab")], 4 * np.pi),
    "annotations": (annotations, 0),
}
TURN = 4 * np.arctan(0.5)
HOLES["bulges"] = HOLES["bulges"][0], 160 + 8 * np.pi - 25 / 2 * (TURN - np.sin(TURN))


@pytest.mark.parametrize("kind", HOLES)
def test_each_kind_of_curve_cuts_its_exact_area(drawn, kind):
    draw, area = HOLES[kind]
    drawing = read_drawing(drawn(frame, draw))
    assert 800 - drawing.shape.area == pytest.approx(area, rel=2e-6, abs=1e-9)
    assert cut_section({"part": drawing.shape}).area == pytest.approx(800 - area, rel=1e-5)
    assert len(drawing.notes) == (kind == "island")


def test_a_spline_passes_through_its_fit_points(drawn):
    angle = np.linspace(0, np.pi, 9)
    points = 10 * np.column_stack([np.cos(angle), np.sin(angle)])
    shape = read_drawing(drawn(lambda space: [space.add_spline(points), space.add_line((10, 0), (-10, 0))])).shape
    assert np.min([curve.distance(points) for curve in shape.curves], axis=0).max() < 1e-4
    assert shape.area == pytest.approx(50 * np.pi, rel=0.01)


@pytest.mark.parametrize("saving", [{"version": "R12", "units": 0}, {"version": "R2018"}, {"fmt": "bin"}])
def test_old_new_and_binary_files(drawn, saving):
    assert read_drawing(drawn(frame, HOLES["circle"][0], **saving)).shape.area == pytest.approx(800 - 25 * np.pi)


@pytest.mark.parametrize(("gap", "is_reported"), [(1e-7, False), (2e-3, False), (0.05, True)])
def test_small_gaps_are_closed_without_tilting_the_lines(drawn, gap, is_reported):
    drawing = read_drawing(drawn(lambda space: loose_lines(space, gap)))
    assert drawing.shape.area == pytest.approx(800, rel=1e-9)
    assert len(drawing.notes) == is_reported


def test_what_is_left_out_is_reported(drawn):
    def extras(space):
        space.add_line((-5, 10), (45, 10))
        space.add_circle((20, 10), 8, **on("0", linetype="CENTER"))
        space.doc.layers.add("old").off()
        space.add_circle((9, 9), 2, **on("old"))

    drawing = read_drawing(drawn(frame, extras))
    assert drawing.shape.area == pytest.approx(800)
    assert [note.split()[:2] for note in drawing.notes] == [["layers", "that"], ["dashed", "curves"], ["1", "straight"]]


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-8", "  \n")])
def test_a_drawing_survives_a_text_editor(drawn, encoding, line_end):
    path = drawn(frame)
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", line_end).encode(encoding))
    assert read_drawing(path).shape.area == pytest.approx(800)


@pytest.mark.parametrize(("placed", "words"), [(on("spare"), "frozen"), (on("0", linetype="DASHED"), "dashed")])
def test_a_block_is_hidden_with_its_reference(drawn, placed, words):
    def bolt(space):
        space.doc.layers.add("spare").freeze()
        space.doc.blocks.new("bolt").add_circle((0, 0), 3, **on("bolts", linetype="BYBLOCK"))
        space.add_blockref("bolt", (9, 9), **placed)

    drawing = read_drawing(drawn(frame, bolt))
    assert drawing.shape.area == pytest.approx(800)
    assert words in drawing.notes[0]


def test_a_border_and_an_external_reference_are_reported(drawn):
    def sheet(space):
        space.add_circle((9, 9), 3)
        space.add_lwpolyline([(-9, -9), (99, -9), (99, 99), (-9, 99)], close=True, **on("border"))
        space.doc.add_xref_def("other.dxf", "other")
        space.add_blockref("other", (0, 0))

    reference, border = read_drawing(path := drawn(frame, sheet)).notes
    assert "XREF" in reference
    assert "the sheet's border" in border
    assert read_drawing(path, ["0"]).shape.area == pytest.approx(800 - 9 * np.pi, rel=1e-4)


def test_a_closed_spline_may_have_only_fit_points(drawn):
    def ring(space):
        space.add_spline([(np.cos(a), np.sin(a)) for a in np.arange(24) * np.pi / 12]).closed = True

    assert read_drawing(drawn(ring)).shape.area == pytest.approx(np.pi, rel=1e-4)


def endless(space):
    space.doc.blocks.new("loop").add_blockref("loop", (1, 0))
    space.add_blockref("loop", (0, 0))


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([lambda space: loose_lines(space, 1)], r"open at .* 1 from the nearest loose end"),
        ([frame, lambda space: space.add_lwpolyline([(5, 5), (9, 5), (9, 9), (5, 5.5)])], r"open at \(5, 5"),
        ([frame, lambda space: space.add_arc((9, 9), 2, 0, 300)], "open at"),
        ([frame, lambda space: space.add_line((0, 0), (40, 20))], "3 lines meet"),
        ([frame, lambda space: space.add_circle((40, 10), 2)], "cross or touch"),
        ([lambda space: space.add_lwpolyline([(0, 0), (2, 2), (2, 0), (0, 2)], close=True)], r"itself near \(1, 1\)"),
        ([frame, lambda space: space.add_line((0, 0, 0), (0, 0, 9))], "leaves the x-y plane"),
        ([lambda space: space.add_text("nothing")], "no closed outline"),
        ([frame, endless], "holds itself"),
        ([blocks, lambda space: space.add_blockref("pin", (0, 0)).grid((9000, 9000), (3, 3))], "CHT_MAX_NODES"),
    ],
)
def test_an_ambiguous_drawing_is_refused(drawn, steps, words):
    with pytest.raises(InputError, match=words):
        read_drawing(drawn(*steps))


def test_a_file_that_is_cut_off_anywhere_is_refused(drawn):
    data = (path := drawn(frame, HOLES["circle"][0])).read_bytes()
    for end in (0, 40, data.index(b"CIRCLE"), len(data) - 8):
        path.write_bytes(data[:end])
        with pytest.raises(InputError, match=r"cut off|empty"):
            read_drawing(path)


TUBE = """
units.length = "mm"
materials.steel.conductivity = 20
regions.tube = { material = "steel", drawing = "part.dxf" }
boundaries.hot = { on = "tube.Gas side", temperature = 400 }
boundaries.cold = { on = "tube.bore", temperature = 300 }
mesh.size = 1
"""


def tube(space):
    space.add_circle((3, 4), 20, **on("Gas side"))
    space.add_circle((3, 4), 10, **on("bore"))


@pytest.mark.parametrize("overrides", [[], ["boundaries.hot.on=tube.outer", "boundaries.cold.on=tube.hole1"]])
def test_layers_and_places_name_the_boundaries(drawn, solve, overrides):
    drawn(tube)
    summary = solve(TUBE, *overrides).summary
    assert summary["boundaries"]["hot"]["heat_in"] == pytest.approx(2 * np.pi * 20 * 100 / np.log(2), rel=1e-3)
    assert not any("drawing" in warning for warning in summary["warnings"])


def test_a_passage_flows_through_an_inner_loop(drawn, solve):
    drawn(tube)
    water = "fluids.water={density = 1000, specific_heat = 4000, conductivity = 0.6, viscosity = 1e-3}"
    passage = 'passages.p={on = "tube.bore", fluid = "water", mass_flow = 0.5, bulk_temperature = 300}'
    found = solve(TUBE, ("boundaries.cold", None), water, passage).summary["passages"]["p"]
    assert found["hydraulic_diameter"] == pytest.approx(0.02)
    assert found["heat"] == pytest.approx(100 / (np.log(2) / (40 * np.pi) + 1 / (found["h"] * np.pi * 0.02)), rel=2e-3)


def test_layers_choose_the_outlines(drawn, solve):
    drawn(tube, lambda space: space.add_lwpolyline([(-50, -50), (50, -50), (0, 90)], close=True, **on("border")))
    area = solve(TUBE, 'regions.tube.layers=["gas side", "bore"]').summary["mesh"]["area"]
    assert area == pytest.approx(300e-6 * np.pi, rel=1e-3)
    with pytest.raises(cht.InputError, match=r"regions\.tube\.layers: .*Did you mean 'bore'"):
        solve(TUBE, "regions.tube.layers=bor")
    with pytest.raises(cht.InputError, match=r"Did you mean 'tube\.bore'"):
        solve(TUBE, "boundaries.cold.on=bore")


def test_declared_units_that_disagree_are_reported_until_a_scale_settles_them(drawn, solve):
    drawn(tube, units=1)
    assert "declares its units as in" in solve(TUBE).summary["warnings"][0]
    assert "scale = 25.4" in solve(TUBE).summary["warnings"][0]
    summary = solve(TUBE, "regions.tube.scale=25.4", "mesh.size=25").summary
    assert summary["mesh"]["area"] == pytest.approx(300 * np.pi * 0.0254**2, rel=1e-3)
    assert not any("declares" in warning for warning in summary["warnings"])
