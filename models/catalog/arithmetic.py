"""Arithmetic that a user typed, as a function of arrays. Python's parser reads it; nothing runs it as code."""

import ast
import functools
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.errors import suggestion

LONGEST = 20_000  # characters
CONSTANTS = {"pi": math.pi, "e": math.e}
OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power}
FUNCTIONS: dict[str, Any] = {
    name: getattr(np, name)
    for name in (
        "sqrt",
        "exp",
        "log",
        "log10",
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "tanh",
        "abs",
        "sign",
        "floor",
        "ceil",
    )
} | {"ln": np.log, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2, "pow": np.power}
FUNCTIONS |= {"hypot": np.hypot, "min": np.minimum, "max": np.maximum}
ALLOWED = "numbers, names, + - * / ^, brackets and functions"
WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")

Step = tuple[Any, int]  # a number or a name, with 0; or a function, with how many values it takes off the stack


@dataclass(frozen=True)
class Expression:
    steps: tuple[Step, ...]  # in postfix order

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(item for item, _ in self.steps if isinstance(item, str)))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for item, count in self.steps:
                if count:
                    stack[-count:] = [functools.reduce(item, stack[-count:]) if count > 1 else item(stack[-1])]
                else:
                    stack.append(
                        (values[item] if item in values else CONSTANTS[item]) if isinstance(item, str) else item
                    )
        return stack[0]

    def branches(self, function: str) -> list["Expression"]:
        """The arguments, if the whole is a call of `min` or `max`; else itself."""
        if self.steps[-1][0] is not FUNCTIONS[function]:
            return [self]
        starts: list[int] = []
        for place, (_, count) in enumerate(self.steps[:-1]):
            starts[len(starts) - count :] = [starts[-count] if count else place]
        parts = [Expression(self.steps[start:end]) for start, end in zip(starts, [*starts[1:], -1], strict=True)]
        return [branch for part in parts for branch in part.branches(function)]


def parsed(text: str) -> Expression:
    """Raises `ValueError` with the reason."""
    if len(text) > LONGEST:
        raise ValueError(f"it is longer than {LONGEST:,} characters")
    plain = text.translate(str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "³": "^3"}))
    plain = " ".join(unicodedata.normalize("NFKC", plain).replace("^", "**").split())
    if stray := re.search(r"[^\w\s.,()*/+-]", plain):
        raise ValueError(f"it may hold only {ALLOWED}, and not {stray[0]!r}")
    try:
        pending: list[Any] = [ast.parse(WORD.sub(r"_\g<0>", plain), mode="eval").body]  # so that `lambda` is a name
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise ValueError(
            f"{text[:200]!r} is not arithmetic. Check its brackets, and write each product with *"
        ) from error
    steps = []
    while pending:
        step, operands = _step(pending.pop())
        steps.append(step)
        pending += operands
    return Expression(tuple(reversed(steps)))


def _step(node: ast.AST) -> tuple[Step, list[ast.expr]]:
    match node:
        case ast.Constant(int() | float() as number) if abs(number) < 1e308:
            return (float(number), 0), []
        case ast.Name(name):
            return (name[1:], 0), []
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return (np.negative if isinstance(sign, ast.USub) else np.positive, 1), [operand]
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            return (OPERATORS[type(operator)], 2), [left, right]
        case ast.Call(ast.Name(written), arguments, []):
            name = written[1:]
            if name not in FUNCTIONS:
                raise ValueError(
                    f"{name} is not a function.{suggestion(name, FUNCTIONS)} They are: {', '.join(FUNCTIONS)}"
                )
            takes = FUNCTIONS[name].nin
            if len(arguments) != takes and not (name in ("min", "max") and len(arguments) > takes):
                raise ValueError(f"{name} takes {takes} value{'s' * (takes > 1)}, not {len(arguments)}")
            return (FUNCTIONS[name], len(arguments)), arguments
    raise ValueError(f"it may hold only {ALLOWED}")
