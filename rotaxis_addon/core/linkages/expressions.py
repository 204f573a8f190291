"""Write the simple expressions of Blender's drivers, and work them out for many poses at once."""

from __future__ import annotations

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..inputs import Array

LONGEST_EXPRESSION = 255  # Blender cuts off the rest without a word.
# The values of the variables, by name: one number each, or one for each of many poses.
Poses = Mapping[str, Array | float]

_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "sin": np.sin,
    "cos": np.cos,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan2": np.arctan2,
    "sqrt": np.sqrt,
    "clamp": np.clip,
}
_OPERATORS: dict[type, Callable[..., Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
}


@dataclass(frozen=True)
class AngleSum:
    """A constant angle plus multiples of named angles.

    >>> str(AngleSum({"a": 1, "b": 2}) - AngleSum({"a": 2}, 0.5))
    '-a+2*b-0.5'
    """

    factors: Mapping[str, float] = field(default_factory=dict)
    constant: float = 0.0

    def __add__(self, other: AngleSum | float) -> AngleSum:
        if not isinstance(other, AngleSum):
            return AngleSum(self.factors, self.constant + other)
        factors = dict(self.factors)
        for name, factor in other.factors.items():
            factors[name] = factors.get(name, 0) + factor
        return AngleSum(factors, self.constant + other.constant)

    def __sub__(self, other: AngleSum | float) -> AngleSum:
        return self + other * -1

    def __mul__(self, scale: float) -> AngleSum:
        factors = {name: factor * scale for name, factor in self.factors.items()}
        return AngleSum(factors, self.constant * scale)

    def __str__(self) -> str:
        text = ""
        for name, factor in self.factors.items():
            if factor == 1:
                text += f"+{name}"
            elif factor == -1:
                text += f"-{name}"
            elif factor != 0:
                text += f"{factor:+.15g}*{name}"
        constant = round(self.constant, 9)
        if constant != 0:
            text += f"{constant:+}"
        return text.removeprefix("+") or "0"

    def at(self, poses: Poses) -> Array:
        """Work out the sum for these values of the angles."""
        total = np.asarray(self.constant)
        for name, factor in self.factors.items():
            total = total + factor * poses[name]
        return total


def work_out(expression: str, poses: Poses) -> Array:
    """Calculate an expression of the kind that this package writes. No code is run."""
    return np.asarray(_value_of(_parsed(expression), poses))


@lru_cache(maxsize=1024)
def _parsed(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def _value_of(node: ast.expr, poses: Poses) -> Array | float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return number
        case ast.Name(id=name):
            return poses[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value_of(operand, poses)
        case ast.BinOp(left=left, op=operator, right=right):
            return _OPERATORS[type(operator)](_value_of(left, poses), _value_of(right, poses))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _FUNCTIONS[name](*[_value_of(argument, poses) for argument in arguments])
        case ast.Compare(left=left, ops=[ast.Lt()], comparators=[right]):
            return np.less(_value_of(left, poses), _value_of(right, poses))
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            choices = _value_of(body, poses), _value_of(otherwise, poses)
            return np.where(_value_of(test, poses), *choices)
    raise SyntaxError(ast.unparse(node))
