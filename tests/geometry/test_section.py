import numpy as np
import pytest

from cht.errors import InputError
from cht.geometry import circle, cut_section, polygon, rectangle
from cht.geometry.shapes import strip

SQUARE = rectangle((0, 0), (1, 1))


def length(section, name=None, channel=None):
    return sum(
        edge.curve.length for edge in section.edges if name in edge.names or (channel and edge.channel == channel)
    )


def test_names_survive_a_channel_that_starts_in_a_hole():
    section = cut_section(
        {"plate": SQUARE}, {"hole": circle((0.4, 0.5), 0.2)}, {"slot": strip((0.4, 0.5), (2, 0.5), 0.2)}
    )
    assert length(section, "plate.right") == pytest.approx(0.8)
    assert length(section, "plate") == pytest.approx(3.8)
    assert length(section, "hole") == pytest.approx(0.2 * 2 * np.pi * 5 / 6)
    assert length(section, channel="slot") == pytest.approx(2 * (0.6 - 0.2 * np.cos(np.pi / 6)))


def test_a_channel_takes_the_side_that_it_lies_along():
    section = cut_section({"plate": SQUARE}, channels={"duct": strip((0.25, 1.1), (3, 1.1), 0.2)})
    assert length(section, channel="duct") == pytest.approx(0.75)
    assert length(section, "plate.top") == pytest.approx(0.25)


def test_edge_names_follow_the_points_in_either_direction():
    clockwise = polygon([(0, 0), (0, 3), (4, 0), (0, 0)], ["upright", "slope", "base"])
    section = cut_section({"wedge": clockwise})
    assert [length(section, f"wedge.{side}") for side in ("upright", "slope", "base")] == pytest.approx([3, 5, 4])


def test_a_later_region_takes_the_overlap_and_its_surface():
    section = cut_section({"plate": SQUARE, "insert": rectangle((0.2, 0.8), (0.5, 1))})
    assert length(section, "plate.top") == pytest.approx(0.7)
    assert length(section, "insert") == pytest.approx(0.3)
    assert sum(edge.curve.length for edge in section.edges if edge.is_joint) == pytest.approx(0.7)


@pytest.mark.parametrize(("scale", "move"), [(1, (0, 0)), (1e-6, (0, 0)), (30, (1e6, -1e6))])
def test_a_t_junction_survives_placement(scale, move):
    shapes = {"bar": SQUARE, "stem": rectangle((0.3, 1), (0.6, 2))}
    section = cut_section({name: shape.placed(scale, 37.3, move) for name, shape in shapes.items()})
    assert sum(edge.curve.length for edge in section.edges if edge.is_joint) == pytest.approx(0.3 * scale)
    assert section.area == pytest.approx(1.3 * scale**2)


def test_two_drawings_of_one_circle_are_one_edge():
    core = circle((0, 0), 1)
    section = cut_section({"ring": circle((0, 0), 2)}, {"bore": core, "again": core.placed(rotate=40)})
    assert length(section, "bore") == length(section, "again") == pytest.approx(2 * np.pi)
    assert section.area == pytest.approx(3 * np.pi, rel=1e-4)


@pytest.mark.parametrize(
    ("regions", "holes", "message"),
    [
        ({}, {"h": circle((3, 3), 0.1)}, r"holes\.h: .* outside"),
        ({}, {"h": circle((0.5, 0.3), 0.3)}, r"regions\.plate and holes\.h: .* single point"),
        ({}, {"a": circle((0.3, 0.5), 0.2), "b": circle((0.7, 0.5), 0.2)}, "single point"),
        ({"other": rectangle((1, 1), (2, 2))}, {}, r"single point \(1, 1\)"),
        ({"lid": rectangle((-1, 0), (1, 1))}, {}, r"regions\.plate: nothing is left"),
        ({}, {"plate": circle((0.5, 0.5), 0.1)}, "name of its own"),
    ],
)
def test_refuses_what_has_no_meaning(regions, holes, message):
    with pytest.raises(InputError, match=message):
        cut_section({"plate": SQUARE, **regions}, holes)


def test_a_bow_tie_is_refused_where_it_crosses():
    with pytest.raises(InputError, match=r"crosses .* \(0.5, 0.5\)"):
        polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
