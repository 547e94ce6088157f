"""Values and tables as a page shows them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from methods.glossary import Term, Terms, term_of
from runner.output.ending import RunEnding

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 20, 20, 500
A_CURVE = 300  # rows, from which an unsorted table is there to be plotted, and only its start is shown
NOISE = 1e-10  # of the largest value of its unit in a table
BOUNDS = {"lower": "least", "upper": "most"}


@dataclass(frozen=True)
class Excerpt:
    columns: list[str]
    rows: list[list[Any]]
    note: str  # what was left out
    terms: list[Term] = field(default_factory=list)  # of the columns

    @property
    def is_wide(self) -> bool:
        """Whether it prints across the page's length."""
        columns = zip(self.columns, *self.rows, strict=True)
        widths = [2 + max(len(shown(cell)) for cell in cells) for cells in columns]
        return sum(width for place, width in enumerate(widths) if place not in self.prose) > 120

    @cached_property
    def prose(self) -> list[int]:
        """The columns of long text, which go on a line of their own under each row."""
        columns = list(zip(*self.rows, strict=True))[1:]
        return [place for place, cells in enumerate(columns, 1) if max(len(shown(cell)) for cell in cells) > 50]


def excerpt(
    frame: "pd.DataFrame", sort_by: str = "", most_rows: int = MOST_ROWS, terms: Mapping[str, Term] | None = None
) -> Excerpt:
    """`terms` is by column."""
    if sort_by:
        frame = frame.sort_values(sort_by.lstrip("-"), ascending=not sort_by.startswith("-"), kind="stable")
    filled = frame.loc[:, (frame.notna() & (frame != "")).any()] if len(frame) else frame
    part = filled.iloc[: 5 if len(frame) > max(A_CURVE, most_rows) and not sort_by else most_rows, :MOST_COLUMNS]
    order = f", by {'largest' if sort_by.startswith('-') else 'least'} {sort_by.lstrip('-')}" if sort_by else ""
    notes = [f"{len(part):,} of {len(frame):,} rows{order}"] * (len(part) < len(frame))
    notes += [f"{part.shape[1]} of {filled.shape[1]} columns"] * (part.shape[1] < filled.shape[1])
    known = [(terms or {}).get(name, Term()) for name in part.columns]
    rows = _without_noise(part, [term.unit for term in known]).astype(object).to_numpy().tolist()
    return Excerpt(list(map(str, part.columns)), rows, "; ".join(notes), known)


def _without_noise(frame: "pd.DataFrame", units: list[str]) -> "pd.DataFrame":
    """A force of 1e-12 N beside one of 1e4 N is rounding. A probability has no unit, and is left as it is."""
    frame, floats = frame.copy(), [kind.kind == "f" for kind in frame.dtypes]
    for unit in set(units) - {""}:
        names = [name for name, own, real in zip(frame.columns, units, floats, strict=True) if real and own == unit]
        sizes = frame[names].abs()
        frame[names] = frame[names].mask(sizes < NOISE * sizes.max().max(), 0.0)
    return frame


def metric_term(name: str, terms: Terms, bounded: Mapping[str, Any]) -> Term:
    metric, _, end = name.rpartition("_")
    if metric in bounded and end in BOUNDS:
        return Term(
            f"the {BOUNDS[end]} that {metric} can be, given the analyses that reached no result",
            term_of(metric, terms).unit,
        )
    return term_of(name, terms)


def shown(value: Any, digits: int = 5) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        number = float(f"{value:.{digits}g}") + 0.0
        if number and math.isfinite(number) and not 1e-4 <= abs(number) < 1e7:
            return np.format_float_scientific(number, trim="-", exp_digits=1).replace("+", "")
        return "" if math.isnan(number) else np.format_float_positional(number, trim="-")
    if isinstance(value, list | tuple):
        return f"[{', '.join(shown(item, digits) for item in value)}]"[:LONGEST_TEXT]
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key}: {shown(item, digits)}' for key, item in value.items())}}}"[:LONGEST_TEXT]
    return "" if value is None else str(value)[:LONGEST_TEXT]


def plain_answer(ending: RunEnding) -> str:
    """For a method that words none."""
    return "; ".join(f"{name} is {shown(ending.metrics[name])}" for name in ending.headline[:3]) + "."
