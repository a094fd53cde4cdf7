"""Arithmetic formulas over arrays. The text is parsed into a tree and never run as Python."""

import ast
import functools
import keyword
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cht.arrays import Floats
from cht.errors import InputError, suggest

Variables = Mapping[str, float | Floats]
_Evaluator = Callable[[Variables], Any]

MAX_LENGTH = 4000
MAX_DEPTH = 150
CONSTANTS = {"pi": math.pi}

# Each function with its number of arguments; None is two or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{
        name: (getattr(np, name), 1)
        for name in (
            *("abs", "sign", "floor", "ceil", "round", "sqrt", "cbrt", "exp", "log", "log10", "log2"),
            *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
            *("radians", "degrees"),
        )
    },
    "erf": (np.vectorize(math.erf, otypes=[float]), 1),
    "erfc": (np.vectorize(math.erfc, otypes=[float]), 1),
    "atan2": (np.atan2, 2),
    "hypot": (np.hypot, 2),
    "pow": (np.power, 2),
    "where": (np.where, 3),
    "min": (lambda *terms: functools.reduce(np.minimum, terms), None),
    "max": (lambda *terms: functools.reduce(np.maximum, terms), None),
}

_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}

# Python reserves words such as "lambda" that are good names for a parameter.
_RESERVED = re.compile(rf"\b({'|'.join(word for word in keyword.kwlist if word not in ('and', 'or', 'not'))})\b")
_ESCAPE = "_reserved_"


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Call it with a number or an array for each of its `names`."""

    text: str
    names: frozenset[str]
    _evaluate: _Evaluator

    @classmethod
    def parse(cls, text: str) -> "Formula":
        if len(text) > MAX_LENGTH:
            raise InputError(f"the formula has {len(text)} characters, over the limit of {MAX_LENGTH}. Use a table.")
        source = _RESERVED.sub(rf"{_ESCAPE}\1", " ".join(text.replace("^", "**").split()))
        try:
            tree = ast.parse(source.replace("#", "?"), mode="eval")
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(
                f"cannot read the formula '{text[:80]}'. Check its brackets and operators, and leave units out."
            ) from None
        names: set[str] = set()
        evaluate = _compile(tree.body, text, names, depth=0)
        return cls(text, frozenset(names), evaluate)

    def __call__(self, variables: Variables) -> Floats:
        """NaN and infinity pass through, since `where` may discard them; the caller checks the result."""
        with np.errstate(all="ignore"):
            return np.asarray(self._evaluate(variables), dtype=float)


def _compile(node: ast.expr, text: str, names: set[str], depth: int) -> _Evaluator:
    if depth > MAX_DEPTH:
        raise InputError(f"the formula '{text[:40]}...' is nested too deeply. Split it with [parameters].")

    def apply(function: Callable[..., Any], *operands: ast.expr) -> _Evaluator:
        parts = [_compile(operand, text, names, depth + 1) for operand in operands]
        # Floats throughout: powers overflow at once, and comparisons count as 0 or 1.
        return lambda variables: np.asarray(function(*[part(variables) for part in parts]), dtype=float)

    def all_or_any(join: Callable[..., Any], parts: list[_Evaluator]) -> _Evaluator:
        return lambda variables: np.asarray(functools.reduce(join, [part(variables) for part in parts]), dtype=float)

    match node:
        case ast.Constant(value=int() | float() as value):
            number = float(value) if abs(value) < 1e308 else math.inf
            return lambda _: number
        case ast.Name(id=name) if name in CONSTANTS:
            return lambda _: CONSTANTS[name]
        case ast.Name(id=escaped):
            variable = escaped.removeprefix(_ESCAPE)
            names.add(variable)
            return lambda variables: variables[variable]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return apply(_OPERATORS[type(sign)], operand)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return apply(_OPERATORS[type(operator)], left, right)
        case ast.BoolOp(op=junction, values=values):
            return all_or_any(_OPERATORS[type(junction)], [apply(np.asarray, value) for value in values])
        case ast.Compare(left=left, ops=tests, comparators=others) if all(type(test) in _OPERATORS for test in tests):
            # The middle of a chain is evaluated twice, which nesting would make exponential.
            if any(isinstance(inner, ast.Compare) for term in others[:-1] for inner in ast.walk(term)):
                raise InputError(f"the formula '{text[:80]}' nests comparisons in a chain. Join them with 'and'.")
            links = zip(tests, [left, *others], others, strict=False)
            return all_or_any(np.logical_and, [apply(_OPERATORS[type(test)], a, b) for test, a, b in links])
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return apply(_function(name.removeprefix(_ESCAPE), len(arguments), text), *arguments)
    raise InputError(
        f"the formula '{text[:80]}' holds more than arithmetic. "
        "Use numbers with a decimal point, names, + - * / ^ %, comparisons, 'and', 'or' and functions."
    )


def _function(name: str, given: int, text: str) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        remedy = "Did you mean 'log'?" if name == "ln" else suggest(name, FUNCTIONS)
        raise InputError(f"the formula '{text[:80]}' calls the unknown function '{name}'. {remedy}")
    function, count = FUNCTIONS[name]
    if given != count and (count is not None or given < 2):
        raise InputError(f"in the formula '{text[:80]}', {name} has {given} arguments. Give it {count or '2 or more'}.")
    return function
