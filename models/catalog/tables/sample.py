"""The values that variables give a table model, on top of its own keys."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from pydantic import ValidationError

from models.arrays import Array
from models.catalog.tables.groups import Group
from models.errors import InputError

if TYPE_CHECKING:
    from models.catalog.tables.nodes_and_members import Members


class Sample:
    """Names are spelt as in the tables.

    Attributes:
        factors: Under `combination` and `mass_from`, the factors by case.
        of_members: By the group (empty for the whole structure) and the name, one value or one for each member.
        resized: The members with other sections than the tables', if a design gives them any.
    """

    def __init__(
        self,
        factors: Mapping[str, Mapping[str, float]] | None = None,
        of_members: Mapping[tuple[str, str], float | Array] | None = None,
        resized: "Members | None" = None,
    ) -> None:
        self.factors = {key: dict((factors or {}).get(key, {})) for key in ("combination", "mass_from")}
        self.of_members = dict(of_members or {})
        self.resized = resized


def checked_factor(key: str, value: float | Sequence[float]) -> float:
    if np.ndim(value):
        raise InputError(f"model.{key} has one value, and cannot vary by member.")
    factor = float(np.asarray(value))
    if not np.isfinite(factor):
        raise InputError(f"model.{key} should be a finite number.")
    if factor < 0 and key.startswith("mass_from."):
        raise InputError(f"model.{key} should be at least 0, and is {factor:g}.")
    return factor


def checked_values(key: str, name: str, value: float | Sequence[float], count: int) -> float | Array:
    """One value, or one for each of `count` members, within the range of a group's option `name`."""
    values = np.array(value, dtype=float)
    if values.ndim and values.shape != (count,):
        raise InputError(f"model.{key} applies to {count} members, but was given {values.size} values.")
    for extreme in {float(values.min()), float(values.max())}:
        try:
            Group(**{name: extreme})  # type: ignore[arg-type]
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Value error, ").removeprefix("Input ")
            raise InputError(f"model.{key} cannot be {extreme:g}: it {reason.removeprefix(f'{name} ')}.") from error
    return values if values.ndim else float(values)
