import numpy as np
import pytest

from cht.errors import InputError
from cht.files.table import read_table


@pytest.fixture
def table(tmp_path):
    def table(data, **units):
        (tmp_path / "table").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_table(tmp_path / "table", **units)

    return table


def points(data):
    return np.column_stack([data.numbers(column) for column in data.point_columns(required=data.width != 2)])


@pytest.mark.parametrize(
    "data",
    [
        "x,y\n1.5,-2\n3,4e1\n",
        "1.5 -2\n  3   40",
        "NACA 0012\r\n\r\n1.5\t-2\r\n3\t4.0D+01\r\n",
        "MH 32.0\r1.5 -2\r3 0.4+002\r\x1a",
        "2032 airfoil\n1.5 -2\n3 40\nDrawn in 1931, at 12 to 1.\nhttp://example.org\n",
        "Section 7, mm\n1.5 -2\n3 40\n",
        '"Y"; "X"\n-2;1.5\n40;3\n;\n',
        "# x y\n1.5 -2\n# a remark\n3 40 ! the last\n",
        "% Model: plate 2 of 3\n% y x\n-2 1.5\n40 3\n",
        "y,x\n[mm],[mm]\n-2,1.5\n40,3\n",
        "y [mm]  x [mm]\n-2 1.5\n40 3\n",
        "y, x\n-2 1.5\n40 3\n",
        "Y_mm;X_mm\n-2;1,5\n40;3\n",
        "y,x,T,mu,rho\nmm,mm,degC,Pa·s,kg/m3\n-2,1.5,0,0,0\n40,3,0,0,0\n",
        "y,x,q,e,a\nmm,mm,W/m,J/kg,m/s2\n-2,1.5,0,0,0\n40,3,0,0,0\n",
        "run,145\nx,y\n1.5,-2\n3,40\n",
        "Date;2024-01-05\nRig;4\n\ny;x\n-2,0;1,5\n4,0E+01;3\n",
        "name,x,y\nfirst,1.5,-2\nsecond,3,40\n",
        "name\ty\tx\nTC 1\t-2\t1.5\nTC 2\t40\t3\n",
        ",y,x\n0,-2,1.5\n1,40,3\n",
        "sep=;\nx;y;\n1,5;-2;\n3;40;\n",
        "1,5 -2,0\n3,0 40,0\n",
        "1,500\t-2\n3,0\t40\n",
        '"1,5","-2"\n"3","40"\n',
        "\t1.5\t\t-2\n\t3\t40\n",
        "1.5000-2.0000\n3.0000 40.000\n",
        "1.5\u00a0\u22122\n\uff13 40\n",
        "```csv\n| y | x |\n|---|---|\n| -2 | 1.5 |\n| 40 | 3 |\n```\n",
        'VARIABLES = "y", "x"\n-2 1.5\n40 3\n',
        *("Côté;x;y\na;1,5;-2\nb;3;40\n".encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        "翼型表,x,y\na,1.5,-2\nb,3,40\n".encode("cp932"),
    ],
)
def test_reads_the_same_points(table, data):
    np.testing.assert_array_equal(points(table(data)), [[1.5, -2], [3, 40]])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('900,0.5\n"1,200",1.5\n', [900, 1200]),
        ("900;0,5\n1.200;1,5\n", [900, 1200]),
        ("1.200,5;1\n1.300;2\n", [1200.5, 1300]),
        ("1\u202f200,5;1\n1 300;2\n", [1200.5, 1300]),
        ("1,200;1\n1,375;2\n", [1.2, 1.375]),
        ("1.200 1\n1.375 2\n", [1.2, 1.375]),
        ("1.200;0.5\n900;2\n", [1.2, 900]),
    ],
)
def test_thousands_are_told_from_decimals_by_the_other_cells(table, text, values):
    np.testing.assert_array_equal(table(text).numbers(0), values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n;;\n", "empty"),
        ("x,y\n", "no rows of numbers"),
        ("x,y\n1,2\n3,four\n5,6\n", "line 3 .* 'four'"),
        ("x,y\n1,two\n3,4\n5,6\n", "line 2 .* 'two'"),
        ("x,y\nNaN,2\n3,4\n5,6\n", "line 2 .* 'NaN'"),
        ("x,y\nNaN,NaN\n3,4\n5,6\n", "line 2 .* 'NaN'"),
        ("n/a 0.5\n3 4\n5 6\n", "line 1 .* 'n/a'"),
        ("O.5 0.5\n3 4\n5 6\n", "line 1 .* 'O.5'"),
        ("x,y\n1,2\n#DIV/0!,4\n5,6\n", "line 3 .* '#DIV/0!'"),
        ("x;y\n1;2\n#VALEUR!;4\n5;6\n", "line 3 .* '#VALEUR!'"),
        ("x,y\n1,2\n3,nan\n", "line 3"),
        ("x,y\n1,2\n3,1e999\n", "line 3"),
        ("x,y\n1,2\n3,\n", "line 3"),
        ("1 2\n3 4\n0.5", "line 3 .* cut off"),
        ("1 2\n3 4\n5 6e", "line 3"),
        ("1 2\n3 4 5\n6 7\n", "line 2 .* 3 values"),
        ("1 2 9\n3 4\n6 7\n", "line 1 .* 3 values"),
        ("1 2\n3 4\nsecond run\n5 6\n", "line 3"),
        ("1 2 3\n4 5 6\n", "none named x and y"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "commas both part the columns and mark the decimals"),
        ("1,200\t1\n1,375\t2\n", "'1,200' .* thousands or three decimals"),
        ("900;1\n1.200;2\n", "'1.200' .* thousands or three decimals"),
        ("x,X,y\n1,2,3\n".replace("X", "x"), "two columns named 'x'"),
        (b"PK\x03\x04\0\0", "workbook"),
        ("x,y\n1,2\n".encode("utf-16")[:-1], "cut off"),
        ("<!DOCTYPE html>\n1 2\n", "web page"),
    ],
)
def test_never_skips_what_it_cannot_read(table, text, message):
    with pytest.raises(InputError, match=message):
        points(table(text))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac-roman"])
@pytest.mark.parametrize(
    "name", ["Température paroi", "temperature_paroi", "TEMPÉRATURE PAROI", "Température paroi (°C)"]
)
def test_a_column_is_found_however_its_name_is_typed(table, encoding, name):
    assert table("s;flux;Température paroi (°C) \n1;2;3\n".encode(encoding)).index(name) == 2


def test_the_name_asked_for_settles_the_code_page(table):
    assert table("x;Поток;Тепло\n1;2;3\n".encode("cp1251")).index("Тепло") == 2


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("x,T\nm,K", "'x' .* is in m, but units.length is 'mm'"),
        ("x (in),T", "is in in"),
        ("x/cm,T", "is in cm"),
        ("x,T [°C]", "'T' .* is in °C, but units.temperature is 'K'"),
        ("x,T_degF", "is in degF"),
        ("x,q (kW/m²)", "must be in SI"),
        ("time,p\nmin,Pa", "must be in SI"),
        ("x,h [W/mm2K]", "must be in SI"),
        *((f"{time},T", "must be in SI") for time in ("Time (mins)", "t [hrs]", "time_msec", "Minutes", "millis")),
        *(
            (f"x,{flux}", "must be in SI")
            for flux in ("q_kW_m2", "q kW/m2", "q [10^3 W/m2]", "q_W_cm2", "q (10³ W/m²)")
        ),
        ("TempC,k", "is in C"),
    ],
)
def test_a_column_in_other_units_is_refused(table, header, words):
    with pytest.raises(InputError, match=words):
        points(table(f"{header}\n1,2\n", length="mm", temperature="K"))


@pytest.mark.parametrize(
    "header",
    [
        "x [mm],T (K)",
        "x/C,T_in",
        "T_A,T_C",
        "s,h",
        "x,h\nmm,W/m2K",
        "x,k (W/(m K))",
        "x,T_min",
        "x,h (10 m/s)",
        "S7055 (10.5%),y",
        "x,q_W_m2",
        "d,h",
    ],
)
def test_what_only_looks_like_another_unit_is_none(table, header):
    np.testing.assert_array_equal(points(table(f"{header}\n1,2\n", length="mm", temperature="K")), [[1, 2]])
