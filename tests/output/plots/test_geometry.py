"""The picture of `cht check` is measured: each label's lines are as long as the edges that it stands for."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest
import shapely
from exact.meshes import grid, msh22

import cht
from cht.output.checking import check
from cht.output.plots import geometry
from cht.output.plots.figures import drawing


def drawn(path, *overrides):
    with drawing():
        return geometry.conditions(check(cht.load(path, overrides)).layout)


def lengths(figure):
    found = defaultdict(float)
    for line in figure.axes[0].lines:
        found[line.get_label().split(":")[0]] += np.linalg.norm(np.diff(line.get_xydata(), axis=0), axis=1).sum()
    return {label: length for label, length in found.items() if not label.startswith("_child")}


def test_each_edge_is_drawn_once_as_what_it_is(cooled_file):
    figure = drawn(cooled_file, "boundaries._end={ on = 'plate.left', flux = 1 }", "channels.duct.walls.left.flux=5")
    expected = {"hot": 40, "_end": 9, "coupled to a coolant": 80, "duct.walls": 4, "insulated": 49 + 4}
    assert lengths(figure) == pytest.approx(expected)
    colours = {line.get_label().split(":")[0]: line.get_color() for line in figure.axes[0].lines}
    assert len({colours[label] for label in expected}) == len(expected)
    assert len(figure.legends[0].get_texts()) == len(expected) + 2


def test_hatching_points_away_from_solid_and_coolant(cooled_file):
    filled = shapely.union(shapely.box(0, 0, 40, 10), shapely.box(-2, 3.5, 42, 4.5))
    hatched = [line.get_xydata()[:2] for line in drawn(cooled_file).axes[0].lines if line.get_label() == "insulated"]
    assert hatched
    assert not filled.intersects(shapely.MultiPoint([(a + b) / 2 + 0.01 * (b - a)[::-1] * [1, -1] for a, b in hatched]))


def test_a_pipe_a_contact_and_the_axis(cooled_file):
    figure = drawn(
        cooled_file,
        *("geometry=axisymmetric", "channels.duct.start=[0, -0.5]", "channels.duct.end=[0, 10]"),
        "regions.foot={ material = 'steel', rectangle = [[0, -3], [10, -1]] }",
        "regions.rim={ material = 'steel', rectangle = [[40, 0], [42, 10]] }",
        "contacts.fit={ between = ['plate', 'rim'], resistance = 1e-4 }",
    )
    found = lengths(figure)
    assert (found["fit"], found["axis"], found["coupled to a coolant"]) == pytest.approx((10, 2, 10))
    assert min(patch.get_path().vertices[:, 0].min() for patch in figure.axes[0].patches) >= 0


def test_the_mark_of_s_points_anticlockwise(cooled_file):
    figure = drawn(cooled_file, "boundaries.hot.flux=s", "boundaries.hot.origin=[25, 12]")
    (mark,) = (line for line in figure.axes[0].lines if line.get_label().startswith("s = 0"))
    assert mark.get_xydata() == pytest.approx(np.array([[25, 10]]))
    tip = mark.get_marker()[0]
    assert tip / np.linalg.norm(tip) == pytest.approx([-1, 0])


def test_a_given_mesh(write):
    points, quads = grid(8, 4)
    write(msh22(points, {"metal": quads, "flame": quads[:8, :2]}), "part.msh")
    case = """
    units.length = "mm"
    mesh.file = "part.msh"
    regions.metal.material = "grey-cast-iron"
    boundaries.hot = { on = "flame", temperature = 400 }
    """
    assert lengths(drawn(write(case))) == pytest.approx({"hot": 8, "insulated": 16})


def test_crowded_names_cover_neither_each_other_nor_the_frame(cooled_file):
    axes = drawn(cooled_file, *(f"probes.sensor_{k}=[{k / 2}, 9]" for k in range(4))).axes[0]
    boxes = [shapely.box(*text.get_window_extent().extents) for text in axes.texts if text.get_text()]
    assert len(boxes) == 5
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert all(shapely.box(*axes.bbox.extents).contains(box) for box in boxes)
