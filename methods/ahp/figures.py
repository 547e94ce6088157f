"""The figures of an AHP result."""

from typing import TYPE_CHECKING

import pandas as pd

from models.arrays import Array
from models.uncertainty.grades import GRADES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = ("#4575b4", "#abd9e9", "#fdae61", "#d73027")
LABEL = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}


def weights_by_type(weights: pd.DataFrame, figure: "Figure") -> None:
    figure.set_size_inches(10, 4.5)
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, column, label in ((left, "count", "Members"), (right, "total_weight", "Share of the index")):
        bars = weights.pivot(index="type", columns="grade", values=column).reindex(columns=GRADES).fillna(0)
        starts = bars.cumsum(axis=1) - bars
        names = bars.index.str.replace("_", " ")
        for grade, colour in zip(GRADES, COLOURS, strict=True):
            axes.barh(names, bars[grade], left=starts[grade], color=colour, label=f"Grade {grade}")
        axes.set(xlabel=label, xlim=(0, 1.05 * bars.sum(axis=1).max()))
    figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=4)


def index_against_limits(indices: dict[str, float], limits: Array, figure: "Figure") -> None:
    figure.set_size_inches(9, 4)
    axes = figure.subplots()
    highest = max(limits[0] + 0.5, *indices.values()) + 0.2
    lowest = min(limits[-1] - 0.3, *indices.values()) - 0.2
    edges = [highest, *limits, lowest]
    for grade, colour, high, low in zip("ABCD", COLOURS, edges, edges[1:], strict=False):
        axes.axvspan(low, high, color=colour, alpha=0.35, linewidth=0)
        axes.text((low + high) / 2, 1.02, f"Grade {grade}", ha="center", transform=axes.get_xaxis_transform())
    for limit in limits:
        axes.axvline(limit, color="k", linestyle="--", linewidth=0.8)
    axes.plot(list(indices.values()), list(indices), "ko")
    for name, beta in indices.items():
        axes.annotate(f"{beta:.2f}", (beta, name), (0, 9), textcoords="offset points", ha="center", bbox=LABEL)
    axes.set(xlabel="Reliability index", xlim=(lowest, highest), ylim=(len(indices) - 0.5, -0.6))
