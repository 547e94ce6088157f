"""Values and tables as a page shows them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from methods.glossary import Term, Terms, term_of
from methods.plain_names import plain_name
from runner.output.ending import RunEnding

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 20
MOST_COLUMNS = 20
LONGEST_TEXT = 500  # characters
A_CURVE = 300  # rows, from which an unsorted table is there to be plotted, and only its start is shown
START_OF_A_CURVE = 5  # rows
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
    def texts(self) -> list[int]:
        """The columns of text, which are set to the left."""
        columns = zip(*self.rows, strict=True)
        return [place for place, cells in enumerate(columns) if all(isinstance(cell, str) for cell in cells)]

    @cached_property
    def prose(self) -> list[int]:
        """The columns of long text, which go on a line of their own under each row."""
        columns = list(zip(*self.rows, strict=True))[1:]
        return [place for place, cells in enumerate(columns, 1) if max(len(shown(cell)) for cell in cells) > 50]


def excerpt(
    frame: "pd.DataFrame",
    sort_by: str = "",
    most_rows: int = MOST_ROWS,
    terms: Mapping[str, Term] | None = None,
    may_be_a_curve: bool = True,
) -> Excerpt:
    """The part of a table that a page has room for. `sort_by` is as in `Table`, and `terms` is by column."""
    order = ""
    if sort_by:
        frame, order = _sorted(frame, sort_by)
    elif may_be_a_curve and len(frame) > max(A_CURVE, most_rows):
        most_rows = START_OF_A_CURVE
    filled = _without_empty_columns(frame)
    part = filled.iloc[:most_rows, :MOST_COLUMNS]

    notes = []
    if len(part) < len(frame):
        notes.append(f"{len(part):,} of {len(frame):,} rows{order}")
    if part.shape[1] < filled.shape[1]:
        notes.append(f"{part.shape[1]} of {filled.shape[1]} columns")

    known = [(terms or {}).get(name, Term()) for name in part.columns]
    rows = _without_noise(part, [term.unit for term in known]).astype(object).to_numpy().tolist()
    return Excerpt(list(map(str, part.columns)), rows, "; ".join(notes), known)


def _sorted(frame: "pd.DataFrame", sort_by: str) -> tuple["pd.DataFrame", str]:
    """The sorted table, and the words that tell of its order."""
    column = sort_by.lstrip("-")
    if sort_by.startswith("-"):
        return frame.sort_values(column, ascending=False, kind="stable"), f", by largest {column}"
    return frame.sort_values(column, kind="stable"), f", by least {column}"


def _without_empty_columns(frame: "pd.DataFrame") -> "pd.DataFrame":
    if not len(frame):
        return frame
    has_value = frame.notna() & (frame != "")
    return frame.loc[:, has_value.any()]


def _without_noise(frame: "pd.DataFrame", units: list[str]) -> "pd.DataFrame":
    """A force of 1e-12 N beside one of 1e4 N is rounding. A probability has no unit, and is left as it is."""
    frame = frame.copy()
    floats = [dtype.kind == "f" for dtype in frame.dtypes]
    for unit in set(units) - {""}:
        names = [name for name, own, real in zip(frame.columns, units, floats, strict=True) if real and own == unit]
        sizes = frame[names].abs()
        frame[names] = frame[names].mask(sizes < NOISE * sizes.max().max(), 0.0)
    return frame


def metric_term(name: str, terms: Terms, bounded: Mapping[str, Any]) -> Term:
    """The meaning and unit of a metric, which may be the `_lower` or `_upper` end of one in `bounded`."""
    metric, _, end = name.rpartition("_")
    if metric in bounded and end in BOUNDS:
        term = term_of(metric, terms)
        return Term(
            f"the {BOUNDS[end]} that {metric} can be, given the analyses that reached no result",
            term.unit,
            f"{plain_name(metric, term)}, {end} bound",
        )
    return term_of(name, terms)


def shown(value: Any, digits: int = 5) -> str:
    """Any value as text, with numbers to so many significant digits. A missing value is empty."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return _shown_number(value, digits)
    if isinstance(value, list | tuple):
        text = "[" + ", ".join(shown(item, digits) for item in value) + "]"
    elif isinstance(value, Mapping):
        text = "{" + ", ".join(f"{key}: {shown(item, digits)}" for key, item in value.items()) + "}"
    else:
        text = str(value)
    return text[:LONGEST_TEXT]


def _shown_number(value: Real, digits: int) -> str:
    number = float(f"{value:.{digits}g}") + 0.0  # the sum turns -0.0 into 0.0
    if math.isnan(number):
        return ""
    if number == 0 or math.isinf(number) or 1e-4 <= abs(number) < 1e7:
        return np.format_float_positional(number, trim="-")
    return np.format_float_scientific(number, trim="-", exp_digits=1).replace("+", "")


def plain_answer(ending: RunEnding) -> str:
    """The first headline metrics as a sentence, for a method that gives no answer of its own."""
    return " ".join(f"{named(key, ending.terms)} is {shown(ending.metrics[key])}." for key in ending.headline[:3])


def named(key: str, terms: Terms) -> str:
    """A metric's plain name, and its key where that says something else."""
    name = plain_name(key, terms.get(key))
    if name.lower() == key.replace("_", " ").lower():
        return name
    return f"{name} ({key})"
