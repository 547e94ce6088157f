"""The figures of the general methods."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from models.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 25
MARGIN = "Margin g (a share of the limit, or in the model's own unit)"


def convergence(trace: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    seen = trace[trace["pf"] > 0]
    lowest = seen["pf"].min() if len(seen) else trace["pf_high"].min()
    floor = lowest / 10
    axes.fill_between(trace["samples"], trace["pf_low"].clip(floor), trace["pf_high"], alpha=0.25, label="95% interval")
    axes.plot(seen["samples"], seen["pf"], label="Estimate")
    axes.set(xscale="log", yscale="log", xlabel="Samples", ylabel="Failure probability", ylim=(floor, None))
    axes.legend()


def margins(values: Array, weighted: bool, figure: "Figure") -> None:
    axes = figure.subplots()
    finite = values[np.isfinite(values)]
    axes.hist(finite, bins=int(np.clip(np.sqrt(len(finite)), 8, 60)))
    axes.axvline(0, color="C3", linestyle="--", label="Failure to the left")
    drawn = "drawn about the design point" if weighted else "with a margin"
    axes.set(xlabel=MARGIN, ylabel="Samples", title=f"The first {len(finite):,} samples {drawn}")
    axes.legend()


def design_point(rows: pd.DataFrame, figure: "Figure") -> None:
    shown = _largest(rows, "importance", figure)
    figure.set_figwidth(11)
    left, right = figure.subplots(1, 2, sharey=True)
    places = np.arange(len(shown))
    colours = np.where(shown["direction"] > 0, "C3", "C0")

    bars = left.barh(places, shown["importance"], color=colours)
    left.bar_label(bars, fmt="%.3f", padding=3)
    left.set(xlabel="Importance factor (red: failure lies at high values)", xlim=(0, 1.12))
    left.set_yticks(places, shown["variable"])

    bars = right.barh(places, shown["standard_value"], color=colours)
    right.bar_label(bars, [f"{value:.4g}" for value in shown["value"]], padding=3)
    right.axvline(0, color="k", linewidth=0.8)
    right.use_sticky_edges = False
    right.set(xlabel="Design point in standard deviations, with each variable's value", xmargin=0.25)
    figure.suptitle(f"{rows['limit_state'].iloc[0]}: beta {rows['beta'].iloc[0]:.3f}")


def index_bars(rows: pd.DataFrame, columns: dict[str, str], axis: str, figure: "Figure") -> None:
    """`columns` maps each index to its label. A column `NAME_error` draws its 95% interval."""
    shown = _largest(rows, list(columns)[-1], figure)
    axes = figure.subplots()
    width = 0.8 / len(columns)
    places = np.arange(len(shown))
    for order, (name, label) in enumerate(columns.items()):
        offset = width * ((len(columns) - 1) / 2 - order)
        axes.barh(places + offset, shown[name], width, xerr=shown.get(f"{name}_error"), label=label)
    axes.set_yticks(places, shown["variable"])
    axes.set(xlabel=axis)
    figure.legend(loc="outside upper center", ncols=len(columns))


def _largest(rows: pd.DataFrame, by: str, figure: "Figure") -> pd.DataFrame:
    """The rows to draw as bars, from the bottom up. It makes the figure tall enough for them."""
    shown = rows.nlargest(MOST_BARS, by)[::-1]
    figure.set_figheight(max(3.2, 1.5 + 0.3 * len(shown)))
    return shown
