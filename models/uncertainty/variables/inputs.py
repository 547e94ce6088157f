"""`uncertainty=variables`: named variables, their correlation, and what counts as failure."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from models.arrays import Array
from models.conditions import Condition, condition_in
from models.errors import suggestion, warn
from models.options import Name, Number, OneOrMore, options
from models.uncertainty.variables.nataf import normal_correlation
from models.uncertainty.variables.variable import Variable

MOST_VARIABLES = 1000
NAME = re.compile(r"[^\W\d][\w.]*")

Pair = tuple[Name, Name, Annotated[Number, Field(gt=-1, lt=1)]]


@options
class RandomInputs:
    """The keys that ground motion has too, so that variables can stand beside it."""

    variables: Annotated[dict[Name, Variable], Field(max_length=MOST_VARIABLES)] | None = None
    correlation: tuple[Pair, ...] = ()
    safe_if: Annotated[tuple[str, ...], OneOrMore] = ()
    system: Literal["series", "parallel"] = "series"
    output: Name | None = None

    def __post_init__(self) -> None:
        for name in self.names:
            if not NAME.fullmatch(name):
                raise ValueError(f"variables: the name {name!r} must be a letter, and then letters, digits, _ or .")
        for text in self.safe_if:
            if not (condition := condition_in(text)) or condition.comparison == "==":
                raise ValueError(f"safe_if: {text!r} is not a response, one of < <= > >=, and a number")
        _ = self._mixing

    @property
    def by_name(self) -> dict[str, Variable]:
        return self.variables or {}

    @property
    def unused_keys(self) -> dict[str, str]:
        return {} if self.variables or self.safe_if else {"system": "there are no variables and no safe_if"}

    @property
    def names(self) -> list[str]:
        return list(self.by_name)

    @property
    def conditions(self) -> list[Condition]:
        return [condition for text in self.safe_if if (condition := condition_in(text))]

    @property
    def means(self) -> Array:
        return np.array([variable.moments[0] for variable in self.by_name.values()])

    @property
    def deviations(self) -> Array:
        return np.array([variable.moments[1] for variable in self.by_name.values()])

    @cached_property
    def correlation_matrix(self) -> Array:
        """Pearson's, between the variables themselves."""
        matrix, seen = np.eye(len(self.names)), set()
        for first, second, value in self.correlation:
            for name in {first, second} - set(self.names):
                raise ValueError(f"correlation: {name} is not a variable.{suggestion(name, self.names)}")
            if first == second or (pair := frozenset((first, second))) in seen:
                raise ValueError(f"correlation: {first} with {second} is {'given twice' if first != second else '1'}")
            if "interval" in (self.by_name[first].distribution, self.by_name[second].distribution):
                raise ValueError(f"correlation: {first} with {second} has no meaning for an interval")
            seen.add(pair)
            i, j = self.names.index(first), self.names.index(second)
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def from_standard(self, u: Array) -> Array:
        """Values [sample, variable] from independent standard normal ones."""
        z, values = u if self._mixing is None else u @ self._mixing.T, np.empty(u.shape, order="F")
        for index, variable in enumerate(self.by_name.values()):
            values[:, index] = variable.from_standard(z[:, index])
        return values

    def importance(self, direction: Array) -> Array:
        """A direction in standard space, as each variable's own signed share of it (Der Kiureghian's gamma)."""
        shares = direction if self._mixing is None else np.linalg.solve(self._mixing.T, direction)
        return shares / np.linalg.norm(shares)

    @cached_property
    def _mixing(self) -> Array | None:
        if not self.correlation:
            return None
        matrix = self.correlation_matrix.copy()
        for first, second, value in self.correlation:
            i, j = self.names.index(first), self.names.index(second)
            try:
                matrix[i, j] = matrix[j, i] = normal_correlation(self.by_name[first], self.by_name[second], value)
            except ValueError as fault:
                raise ValueError(f"correlation: {first} with {second} cannot be {value:g}: {fault}") from fault
        values, vectors = np.linalg.eigh(matrix)
        if values[0] < 1e-10:
            at_odds = ", ".join(np.array(self.names)[np.abs(vectors[:, 0]) > 0.1 * np.abs(vectors[:, 0]).max()])
            raise ValueError(f"correlation among {at_odds} cannot be: the matrix is not positive definite")
        return np.linalg.cholesky(matrix)


@options
class Variables(RandomInputs):
    """`example` stands in where there are no `variables`. Hydra would merge it with them under one key."""

    example: dict[Name, Variable] | None = None

    def __post_init__(self) -> None:
        if not self.by_name:
            raise ValueError(
                "variables needs at least one, as in "
                "'uncertainty.variables={R: {distribution: normal, mean: 4, std: 1}}'"
            )
        if not self.variables:
            warn(f"{' and '.join(self.names)} are the example's variables. Give yours in uncertainty.variables.")
        RandomInputs.__post_init__(self)

    @property
    def by_name(self) -> dict[str, Variable]:
        return self.variables or self.example or {}

    @property
    def unused_keys(self) -> dict[str, str]:
        return {"example": "uncertainty.variables replaces the example"} if self.variables else {}


def point_in_words(names: Iterable[str], values: Iterable[float]) -> str:
    """For a message: the first few variables, each with its value."""
    return ", ".join(f"{name}={value:.6g}" for name, value in islice(zip(names, values, strict=True), 8))
