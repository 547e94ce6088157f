"""One thing that the designer may choose."""

import math
from collections import Counter
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from models.options import Name, Number, OneOrMore, options

MOST_CHOICES = 200

Value = float | str
Design = tuple[Value, ...]
"""A value for each parameter, in their order."""


def _number_or_name(choice: Any) -> Value:
    if isinstance(choice, str) and choice.strip():
        return choice
    if isinstance(choice, int | float) and not isinstance(choice, bool):
        with suppress(OverflowError):
            if math.isfinite(choice):
                return float(choice)
    raise ValueError("should be a number or a name")


Choice = Annotated[Value, BeforeValidator(_number_or_name)]


@options
class Parameter:
    """A size between two bounds, or one of a list of choices. Its numbers are in the unit of what it stands for.

    Attributes:
        lower: Its least value.
        upper: Its greatest value.
        choices: In place of the bounds, the values that it may take: numbers, or names such as those of sections.
        stands_for: The keys of the model that take its value, such as `groups.chord.section`. With none, its own name
            says what it is: a variable's mean, a key of the model, or a constant of a formula or a script.
    """

    lower: Number | None = None
    upper: Number | None = None
    choices: Annotated[tuple[Choice, ...], Field(max_length=MOST_CHOICES), OneOrMore] | None = None
    stands_for: Annotated[tuple[Name, ...], OneOrMore] = ()

    def __post_init__(self) -> None:
        if self.choices is not None:
            self._check_choices(self.choices)
        elif self.lower is None or self.upper is None:
            raise ValueError("lower and upper are both needed, or else choices")
        elif self.lower >= self.upper:
            raise ValueError(f"lower {self.lower:g} must be under upper {self.upper:g}")

    def _check_choices(self, choices: tuple[Value, ...]) -> None:
        if self.lower is not None or self.upper is not None:
            raise ValueError("choices takes the place of lower and upper; give only the one or the others")
        if not choices:
            raise ValueError("choices needs at least one")
        if len({type(choice) for choice in choices}) > 1:
            raise ValueError("choices must be all numbers or all names")
        choice, count = Counter(choices).most_common(1)[0]
        if count > 1:
            raise ValueError(f"choices has {in_words(choice)} twice")

    @property
    def is_named(self) -> bool:
        """Whether its values are names."""
        return isinstance(self.extremes[0], str)

    @property
    def extremes(self) -> tuple[Value, ...]:
        """Its bounds, or all its choices."""
        return self.choices or self._bounds

    @property
    def _bounds(self) -> tuple[float, float]:
        assert self.lower is not None and self.upper is not None
        return self.lower, self.upper

    def at(self, share: float) -> Value:
        """The value this `share` of the way through its range. A positive size grows by equal factors."""
        if self.choices:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        lower, upper = self._bounds
        if share < 1e-12:
            return lower
        if share > 1 - 1e-12:
            return upper
        if lower > 0:
            return float(lower * (upper / lower) ** share)
        return float(lower + (upper - lower) * share)

    def share_of(self, value: Value) -> float:
        """The inverse of `at`."""
        if self.choices:
            return (self.choices.index(value) + 0.5) / len(self.choices)
        lower, upper = self._bounds
        if lower > 0:
            return math.log(float(value) / lower) / math.log(upper / lower)
        return (float(value) - lower) / (upper - lower)


def in_words(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.5g}"


def changed(design: Design, index: int, value: Value) -> Design:
    """The design with another value of one parameter."""
    return (*design[:index], value, *design[index + 1 :])
