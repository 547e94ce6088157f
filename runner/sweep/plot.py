"""A sweep's plot of one metric against what was swept."""

import textwrap
from typing import TYPE_CHECKING

import pandas as pd
from pandas.api.types import is_numeric_dtype

from methods.glossary import Term, Terms
from models.conditions import Condition
from runner.output.report.cells import named

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LABELS = 12  # lines that the legend names


def plot_sweep(
    table: pd.DataFrame, swept: list[str], metric: str, limits: set[Condition], terms: Terms, figure: "Figure"
) -> None:
    """Along the key with the most values, with a line for each combination of the others."""
    across = max(swept, key=lambda key: (table[key].nunique(), is_numeric_dtype(table[key])))
    others = [key for key in swept if key != across]
    axes = figure.add_subplot()
    _draw_lines(axes, table, across, others, metric)
    for limit in limits:
        axes.axhline(limit.limit, color="firebrick", linestyle="--", label=f"require {limit}")
    _set_ticks(axes, table[across])
    axes.set(xlabel=_axis_label(across, terms), ylabel=_metric_label(metric, terms))
    if missing := table[metric].isna().sum():
        axes.set(title=f"{missing} of {len(table)} runs gave no {metric}")
    _, labels = axes.get_legend_handles_labels()
    if labels:
        figure.legend(loc="outside right upper")


def _draw_lines(axes: "Axes", table: pd.DataFrame, across: str, others: list[str], metric: str) -> None:
    """Each with bars for the metric's bounds or its confidence interval."""
    names = list(table[across].unique())
    lines = list(table.groupby(others, sort=False)) if others else [((), table)]
    for values, line in lines:
        if is_numeric_dtype(table[across]):
            line = line.sort_values(across)
            x = line[across]
            style = "o-"
        else:
            x = line[across].map(names.index)
            style = "o:"
        label = None
        if len(lines) <= MOST_LABELS:
            label = ", ".join(f"{key}={value}" for key, value in zip(others, values, strict=True))
        (drawn,) = axes.plot(x, line[metric].astype(float), style, label=label)
        for low, high in ((f"{metric}_lower", f"{metric}_upper"), (f"{metric}_low", f"{metric}_high")):
            if low in line and high in line:
                axes.vlines(x, line[low].astype(float), line[high].astype(float), color=drawn.get_color())


def _set_ticks(axes: "Axes", values: pd.Series) -> None:
    names = list(values.unique())
    if is_numeric_dtype(values):
        axes.locator_params("x", nbins=5)
    elif sum(map(len, names)) > 50:
        axes.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), names)


def _metric_label(metric: str, terms: Terms) -> str:
    return ", ".join(filter(None, (named(metric, terms), terms.get(metric, Term()).unit)))


def _axis_label(name: str, terms: Terms) -> str:
    """With its unit, or else its meaning."""
    meaning, unit, _ = terms.get(name, Term())
    if unit:
        return f"{name} ({unit})"
    return "\n".join([name, *textwrap.wrap(meaning, 38, max_lines=3)])
