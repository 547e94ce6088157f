"""`model=formula`: a limit state as arithmetic, evaluated on whole arrays."""

import unicodedata
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field

from models.catalog.arithmetic import CONSTANTS, Expression, parsed
from models.errors import InputError, suggestion, warn
from models.options import Name, Number, options

Several = Annotated[tuple[Name, ...], Field(min_length=1, max_length=100)]


@options
class Formula:
    """Failure is a value under zero. Several expressions are a system, and so is one `min` or `max` of several."""

    expression: Name | Several | dict[Name, Name] | None = None
    constants: dict[Name, Number] | None = None

    def __post_init__(self) -> None:
        if not self.expression:
            raise ValueError("expression needs a value, as in 'model.expression=R - S'")
        try:
            _ = self.expressions
        except ValueError as fault:
            raise ValueError(f"expression: {fault}") from fault

    @cached_property
    def expressions(self) -> dict[str, Expression]:
        given = self.expression or {}
        if isinstance(given, tuple):
            given = {f"g{number}": text for number, text in enumerate(given, 1)}
        return {name: parsed(text) for name, text in ({"g": given} if isinstance(given, str) else given).items()}

    def as_a_system(self) -> tuple["Formula", Literal["series", "parallel"] | None]:
        """With the arguments of an outermost `min` or `max` as limit states of their own."""
        kinds: dict[str, Literal["series", "parallel"]] = {"min": "series", "max": "parallel"}
        for function, system in kinds.items() if isinstance(self.expression, str) else ():
            if len(branches := self.expressions["g"].branches(function)) > 1:
                split = Formula(expression=self.expression, constants=self.constants)
                vars(split)["expressions"] = {f"g{number}": branch for number, branch in enumerate(branches, 1)}
                return split, system
        return self, None

    def check_names(self, variables: Collection[str]) -> None:
        used = dict.fromkeys(name for expression in self.expressions.values() for name in expression.names)
        known = list(map(_as_parsed, [*variables, *(self.constants or {}), *CONSTANTS]))
        for name in used:
            if name not in known:
                raise InputError(
                    f"model.expression: {name} is no variable and no constant.{suggestion(name, known)} "
                    f"They are: {', '.join(known[:40])}."
                )
        if unused := [name for name in variables if _as_parsed(name) not in used]:
            warn(f"model.expression does not use {', '.join(unused[:10])}.")

    def responses(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A variable takes the place of a constant of its name."""
        values = {_as_parsed(name): value for name, value in {**(self.constants or {}), **values}.items()}
        return {name: expression(values) for name, expression in self.expressions.items()}


def _as_parsed(name: str) -> str:
    return unicodedata.normalize("NFKC", name)
