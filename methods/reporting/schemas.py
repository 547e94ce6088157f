"""Column types that the methods' table schemas are made of."""

from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from models.analysis import Status


def table(**columns: pa.Column) -> pa.DataFrameSchema:
    """Exactly these columns, in this order."""
    return pa.DataFrameSchema(columns, strict=True, ordered=True)


def frame_of(schema: pa.DataFrameSchema, *columns: Any) -> pd.DataFrame:
    """From the values of each of the schema's columns, in its order. A single value fills its column."""
    return pd.DataFrame(dict(zip(schema.columns, columns, strict=True)))


def number(low: float = -np.inf, high: float = np.inf, *, gaps: bool = False) -> pa.Column:
    """A finite number from `low` to `high`. With `gaps` a cell may be empty."""
    checks = [pa.Check.in_range(low, high), pa.Check(np.isfinite, error="finite")]
    return pa.Column(float, checks, nullable=gaps, coerce=True)


def share(*, gaps: bool = False) -> pa.Column:
    """A number from 0 to 1, give or take rounding at the top."""
    return number(0, 1 + 1e-9, gaps=gaps)


def count(low: int = 0) -> pa.Column:
    """A whole number of at least `low`."""
    return pa.Column(int, pa.Check.ge(low))


def flag() -> pa.Column:
    return pa.Column(bool)


def text(*choices: str) -> pa.Column:
    """One of `choices`, or any text if there are none."""
    if choices:
        return pa.Column(str, pa.Check.isin(choices), coerce=True)
    return pa.Column(str, coerce=True)


def status() -> pa.Column:
    return text(*(status.value for status in Status))
