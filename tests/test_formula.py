import math

import numpy as np
import pytest

from cht.errors import InputError
from cht.formula import Formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 ^ 2", 19),
        ("2 ^ 3 ** 2", 512),
        ("-2 ^ 2", -4),
        ("2 ^ -1", 0.5),
        ("-7 % 3", 2),
        ("1 / 2", 0.5),
        ("(x > 1) + (x > 0)", 2),
        ("1 < x < 2", 0),
        ("1 < x <= 3 and not x == 2", 1),
        ("where(x < 0, sqrt(-x), x)", 3),
        ("min(5, x, 4) * max(1, 2)", 6),
        ("sin(pi / 2) + log(exp(2)) + erf(x)", 3 + math.erf(3)),
        ("lambda * x", 6),
        (" 1e3\n + x", 1003),
    ],
)
def test_evaluates_as_arithmetic(text, expected):
    assert Formula.parse(text)({"x": 3.0, "lambda": 2.0}) == pytest.approx(expected)


def test_works_on_arrays_and_lists_its_names():
    formula = Formula.parse("where(x > a, x, 0) * pi")
    assert formula.names == {"x", "a"}
    np.testing.assert_allclose(formula({"x": np.array([1.0, 3.0]), "a": 2.0}), [0, 3 * np.pi])


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "x[0]",
        "'a'",
        "[1]",
        "1,5",
        "3 mm",
        "1 # 2",
        "",
        "sin(1, 2)",
        "min(1)",
        "1j",
        "x // 2",
        "(" * 999 + "1" + ")" * 999,
        "-" * 900 + "1",
    ],
)
def test_refuses_all_else(text):
    with pytest.raises(InputError):
        Formula.parse(text)


def test_a_tower_of_powers_overflows_at_once():
    assert Formula.parse("9^9^9")({}) == math.inf


def test_suggests_a_function():
    with pytest.raises(InputError, match="Did you mean 'sqrt'"):
        Formula.parse("sqr(2)")
