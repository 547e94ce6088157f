"""Values and tables as a page shows them."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from runner.digest import Digest

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 20, 20, 500
A_CURVE = 300  # rows, from which an unsorted table is there to be plotted, and only its start is shown


@dataclass(frozen=True)
class Excerpt:
    columns: list[str]
    rows: list[list[Any]]
    note: str  # what was left out


def excerpt(frame: "pd.DataFrame", sort_by: str = "", most_rows: int = MOST_ROWS) -> Excerpt:
    if sort_by:
        frame = frame.sort_values(sort_by.lstrip("-"), ascending=not sort_by.startswith("-"), kind="stable")
    filled = frame.loc[:, (frame.notna() & (frame != "")).any()] if len(frame) else frame
    part = filled.iloc[: 5 if len(frame) > max(A_CURVE, most_rows) and not sort_by else most_rows, :MOST_COLUMNS]
    order = f", by {'largest' if sort_by.startswith('-') else 'least'} {sort_by.lstrip('-')}" if sort_by else ""
    notes = [f"{len(part):,} of {len(frame):,} rows{order}"] * (len(part) < len(frame))
    notes += [f"{part.shape[1]} of {filled.shape[1]} columns"] * (part.shape[1] < filled.shape[1])
    return Excerpt(list(map(str, part.columns)), part.astype(object).to_numpy().tolist(), "; ".join(notes))


def shown(value: Any, digits: int = 5) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        if 1e6 <= abs(float(value)) < math.inf:
            return np.format_float_scientific(float(f"{value:.{digits}g}"), trim="-", exp_digits=1)
        return "" if math.isnan(value) else f"{float(value) + 0.0:.{digits}g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(shown(item, digits) for item in value)}]"[:LONGEST_TEXT]
    return "" if value is None else str(value)[:LONGEST_TEXT]


def plain_answer(digest: Digest) -> str:
    """For a method that words none."""
    return "; ".join(f"{name} is {shown(digest.metrics[name])}" for name in digest.headline[:3]) + "."
