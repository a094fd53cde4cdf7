"""The right columns are taken from a file, or the doubt is reported."""

import pytest

import cht

RISING = "0,0,0\n1,20,500\n2,40,1000\n"


@pytest.fixture
def heated(plate, write):
    """A flux along the 40 mm of the plate's top, from a table of x."""

    def heated(text, column="q"):
        write(text, "q.csv")
        flux = {"of": "x", "table": "q.csv"} | ({"column": column} if column else {})
        cold = 'boundaries.c={on = "plate.bottom", temperature = 300}'
        return plate(("boundaries.b", {"on": "plate.top", "flux": flux}), cold, "mesh.size=2").summary

    return heated


@pytest.mark.parametrize(
    ("text", "column", "warning"),
    [
        (f"Point,x,q\n{RISING}", "q", ""),
        (f"Point,Distance [mm],q [W m-2]\n{RISING}", "q", ""),
        ("q (W/m²),Distance (mm)\n0,0\n1000,40\n", None, ""),
        ("gauge,x,q\nA1,0,0\nA2,40,1000\n", None, ""),
        ("Distance,q,other\n0,0,5\n40,1000,6\n", "q", "its first is taken"),
        ("Abscisse;q;T\n" + "".join(f"{x};{25 * x};5\n" for x in range(41)), "q", "its first is taken"),
        ("x,q [suns]\n0,0\n40,1000\n", None, "'suns' in column 'q [suns]'"),
    ],
)
def test_a_ramp_is_found(heated, text, column, warning):
    summary = heated(text, column)
    assert summary["boundaries"]["b"]["heat_in"] == pytest.approx(500 * 0.04)
    assert [warning in each for each in summary["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"Nr,Distance,q\n{RISING}", "a count of the rows"),
        (f",Distance,q\n{RISING}", "a count of the rows"),
        ("Index,q\n0,0\n1,5\n", "a count of the rows"),
        ("x,q [W/m2K]\n0,0\n40,5\n", "no unit of flux"),
        ("Elapsed [sec],q\n0,0\n40,5\n", "no unit of length"),
        ("Elapsed [s],q\n0,0\n40,5\n", "no unit of length"),
        ("x,q\n00:00,0\n00:40,5\n", "ends with '00:40,5'"),
    ],
)
def test_a_doubtful_column_is_refused(heated, text, words):
    with pytest.raises(cht.InputError, match=words):
        heated(text)


def test_measurements_may_have_labels_and_a_time_in_any_language(plate, write):
    write("TC;Zeit [s];y [mm];x [mm];T [K]\nA;1;1;2,5;301\nB;3;3;5,0;303\n", "tc.csv")
    steel = "materials.steel={conductivity = 20, density = 1000, specific_heat = 1000}"
    warming = ["regions.plate.source=1e6", "regions.plate.initial_temperature=300", "time={end = 4, step = 1}"]
    summary = plate(steel, *warming, "measurements.tc.table=tc.csv", "mesh.size=4").summary
    assert summary["measurements"]["tc"]["max"] < 1e-6
