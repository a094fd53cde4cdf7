"""Case files, and the files that they name, as editors and other systems save them."""

import unicodedata

import pytest

import cht

CASE = """
title = "Ailette n° 2"
units = { length = "mm", temperature = "C" }
materials.acier.conductivity = { of = "T", table = "données/conductivité acier.csv", column = "Conductivité" }
regions."pièce A" = { material = "acier", rectangle = [[0, 0], [10, 4]] }
boundaries.chaud = { on = "pièce A.left", temperature = 100 }
boundaries.froid = { on = "pièce A.right", temperature = 0 }
mesh.size = 1
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "données").mkdir()
    table = "Essai 4;;\r\n;;\r\n CONDUCTIVITÉ ;T;\r\nW/m K;°C;\r\n30,5;1,0D+02;\r\n10,5;0;\r\n;;\r\n20,5;50;\r\n"
    (tmp_path / "données" / unicodedata.normalize("NFD", "conductivité acier.csv")).write_bytes(table.encode("cp1252"))
    if not (tmp_path / (folder := unicodedata.normalize("NFD", "données"))).exists():
        (tmp_path / "données").rename(tmp_path / folder)

    def load(data):
        (tmp_path / "case.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
        return cht.load(tmp_path / "case.toml")

    return load


@pytest.mark.parametrize(
    "data",
    [
        CASE,
        CASE.replace("\n", "\r\n").encode("utf-8-sig"),
        CASE.replace("\n", "\r").encode("utf-16"),
        CASE.encode("cp1252"),
        unicodedata.normalize("NFD", CASE),
        CASE.replace(" = ", "\u00a0= "),
        f"```toml{CASE}```\n",
        CASE.replace("données/", "données\\\\"),
    ],
)
def test_the_heat_is_that_of_the_mean_conductivity(load, data):
    case = load(data)
    summary = cht.solve(case).summary
    assert summary["title"] == "Ailette n° 2"
    assert summary["boundaries"]["chaud"]["heat_in"] == pytest.approx(20.5 * 100 * 0.4, rel=1e-4)
    assert any("read as cp1252" in warning for warning in summary["warnings"]) == (data == CASE.encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("\n\n", "is empty"),
        (CASE[:-60], "cut off"),
        ("mesh.size = 1,5\n", "line 1.*decimal point"),
        ("mesh.size = 1.5D-03\n", "exponent with e"),
        ("mesh.size = .5\n", "digit on each side"),
        ("title = \u201cvane\u201d\n", "straight quotes"),
        ('mesh.file = "C:\\Users\\a.msh"\n', "single quotes"),
        ("[holes.cavité]\n", "accents or spaces in quotes"),
        ("[holes.hole A]\n", "accents or spaces in quotes"),
        (f"a = {'[' * 5000}{']' * 5000}\n", "nested too deeply"),
        (CASE.replace("données/c", "données\\t"), "Write / between folders"),
        (CASE.replace("/conductivité acier.csv", ""), "is a folder"),
        (CASE.replace('"C"', '"K"'), "is in °C, but units.temperature is 'K'"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_read_names_its_cause(load, text, words):
    with pytest.raises(cht.InputError, match=words):
        cht.solve(load(text))


@pytest.mark.parametrize(
    ("override", "meant"),
    [("channels.duct.velocity=1", "mean_velocity"), ("regions.plate.chord=1", "scale"), ("h=2", "parameters.h")],
)
def test_an_engineers_word_for_a_key_leads_to_it(cooled_file, override, meant):
    with pytest.raises(cht.InputError, match=f"unknown key. Did you mean '{meant}'"):
        cht.load(cooled_file, ["parameters.h=1", override])


def test_a_section_or_a_folder_in_place_of_a_case(write, tmp_path):
    with pytest.raises(cht.InputError, match="it is no case"):
        cht.solve(write("NACA 0012\n1.0 0.0\n0.5 0.05\n", "naca.dat"))
    inner = write("title = 'a'", f"{tmp_path.name}.toml")
    with pytest.raises(cht.InputError) as error:
        cht.load(tmp_path)
    assert f"Did you mean '{inner}'?" in str(error.value)
