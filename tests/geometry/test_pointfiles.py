import numpy as np
import pytest
from exact import naca, naca_area

import cht
from cht.errors import InputError
from cht.geometry import profile, read_points

LOOP = naca(0.12, 16, last=-0.1015).round(6)
UPPER, LOWER = LOOP[15::-1], LOOP[15:]


def rows(points, form="{1:.6f} {2:.6f}"):
    return "".join(form.format(k, *point) + "\n" for k, point in enumerate(points, 1))


FORMS = {
    "Selig": f"NACA 0012\n{rows(LOOP)}",
    "no title": rows(LOOP),
    "clockwise": rows(LOOP[::-1]),
    "closed": rows([*LOOP, LOOP[0]]),
    "repeated points": rows(np.repeat(LOOP, 2, axis=0)),
    "a point nearly repeated": rows(np.insert(LOOP, 8, LOOP[7] + [-2e-6, 3e-6], axis=0)),
    "prose": f"A wing, 12 % thick at 30 %\nfrom a report of 1933\n\n{rows(LOOP)}\nChanged 02/06/2013: .0999=1.0\n",
    "a count": f"31\n{rows(LOOP)}",
    "Lednicer": f"NACA 0012\n 16. 16.\n\n{rows(UPPER)}\n{rows(LOWER)}",
    "Lednicer with one nose": f"16 15\n{rows(UPPER)}{rows(LOWER[1:])}",
    "Lednicer miscounted": f"17 17\n{rows(UPPER)}{rows(LOWER)}",
    "two surfaces": f"Upper surface\n{rows(UPPER)}Lower surface\n{rows(LOWER)}",
    "two surfaces from the tail": f"{rows(UPPER[::-1])}\n{rows(LOWER[::-1])}",
    "MSES": f"NACA 0012\n -2.0 3.0 -2.5 3.5\n{rows(LOOP, '{1:.7E} {2:.7E}')}",
    "Airfoil Tools": "Name,0012\nChord(m),1\n,\nAirfoil surface,\nX(m),Y(m)\n"
    + f"{rows(LOOP, '{1},{2}')},\nCamber line,\nX(m),Y(m)\n0,0\n1,0\n",
    "NACA's marks": f"1.0 ......\n1.0 ({LOOP[0, 1]})\n{rows(LOOP[1:-1])}1.0 ({LOOP[-1, 1]})\n",
    "index": rows(LOOP, "{0} {1} {2}"),
    "index, unsorted": "".join(sorted(rows(LOOP, "{0} {1} {2}").splitlines(keepends=True))),
    "labels": rows(LOOP, "P{0},{1},{2}"),
    "z": rows(LOOP, "{1}\t{2}\t25.0"),
    "in the x-z plane": "x y z\n" + rows(LOOP, "{1} 0 {2}"),
    "group, index and z": rows(LOOP, "1 {0} {1} {2} 0"),
    "French": "X;Y\n" + rows(LOOP, "{1};{2}").replace(".", ","),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_airfoil(write, form):
    shape = profile(read_points(write(FORMS[form], "foil.dat")))
    assert shape.area == pytest.approx(profile(LOOP).area, rel=2e-5)
    assert shape.area == pytest.approx(naca_area(0.12, -0.1015), rel=1e-3)


def test_lednicers_counts_are_seen_among_millimetres(write):
    points = read_points(write(f"16 16\n{rows(300 * UPPER)}{rows(300 * LOWER)}", "foil.dat"))
    assert profile(points).area == pytest.approx(300**2 * naca_area(0.12, -0.1015), rel=1e-3)


def test_a_polygons_first_corner_is_no_count(write):
    corners = [(4, 4), (9, 4), (9, 6), (8, 6), (8, 9), (6, 9), (6, 7), (5, 7), (4, 6)]
    np.testing.assert_array_equal(read_points(write(rows(corners), "corners")), corners)


@pytest.fixture
def area(write, solve):
    def area(text, *overrides):
        write(text, "foil.dat")
        case = (
            'regions.a = { material = "copper", profile = "foil.dat" }\nboundaries.b = { on = "a", temperature = 300 }'
        )
        return solve(case, "mesh.size=0.02", *overrides).summary["mesh"]["area"]

    return area


def test_the_elements_of_an_mses_file_are_bodies(area):
    text = f"Wing and flap\n-2 3 -2 3\n{rows(LOOP)}999.0 999.0\n{rows(0.5 * LOOP + [1.1, 0])}"
    assert area(text) == pytest.approx(1.25 * naca_area(0.12, -0.1015), rel=5e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows(LOOP[:22]), "looks cut off"),
        (rows(LOOP[:12]), "looks cut off"),
        (f"16 16\n{rows(UPPER)}{rows(LOWER[:9])}", "promises 16 and 16 points, and 25 follow"),
        (f"16 16\n{rows(UPPER[:9])}", "promises 16 and 16"),
        (rows(LOOP)[:-12], "cut off"),
        (rows(LOOP, "{1} {2} {1}"), "3 of the 3 columns"),
        ("x y z\n" + rows(LOOP, "{1} {2} {0}"), "Remove the column z"),
        ("x [mm], y [mm]\n" + rows(LOOP, "{1},{2}"), "is in mm, but units.length is 'm'"),
        ("0 0\n1 1\n1 0\n0 1\n", "crosses"),
        ("x,y\n(1.5),(1.5)\n1.5,(1.5)\n1.5,1.5\n0.5,2.5\n0.1,2.5\n", r"line 2 .* has '\(1.5\)'"),
        ("0 0\n1 1\n", "2 distinct points"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_or_ambiguous_file_is_refused(area, text, words):
    with pytest.raises(cht.InputError, match=words) as caught:
        area(text)
    assert caught.value.key == "regions.a.profile"


def test_a_scale_answers_for_the_files_unit(area):
    text = "x [mm], y [mm]\n" + rows(1000 * LOOP, "{1},{2}")
    assert area(text, "regions.a.scale=0.001") == pytest.approx(naca_area(0.12, -0.1015), rel=5e-3)


def test_one_loop_is_all_that_read_points_gives(write):
    with pytest.raises(InputError, match="2 outlines"):
        read_points(write(f"{rows(LOOP)}999 999\n{rows(LOOP + 2)}", "foil.dat"))
