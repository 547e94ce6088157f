"""The figures of `method=kriging`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from methods.kriging.learning import Learning
from methods.limit_states.figures import MARGIN
from models.arrays import Array, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GRID = 151  # points along each side
FAILURE = "#f4c7c3"
UNCERTAIN = "#ffe08a"
PURPOSES = {
    "first": "First points",
    "doubt": "Sign uncertain",
    "check": "Check",
    "search": "Search",
    "random": "At random",
}


def convergence(trace: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    seen = trace[trace["pf"] > 0]
    floor = (seen["pf"].iloc[-1] if len(seen) else 1e-12) / 100
    low, high = trace["pf_low"].clip(floor), trace["pf_high"].clip(floor)
    axes.fill_between(trace["analyses"], low, high, alpha=0.25, label="95% interval, by the surrogate of that time")
    axes.plot(seen["analyses"], seen["pf"], "o-", label="Estimate")
    axes.set(yscale="log", xlabel="Analyses", ylabel="Failure probability", ylim=(floor, None))
    axes.legend()


def margins(rows: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    for number, (purpose, label) in enumerate(PURPOSES.items()):
        own = rows["g"][rows["purpose"] == purpose].dropna()
        if len(own):
            axes.plot(own.index + 1, own, "o", color=f"C{number}", markersize=4, label=label)
    without = rows.index[rows["status"] != "ok"] + 1
    if len(without):
        at_the_foot = axes.get_xaxis_transform()
        axes.plot(without, np.full(len(without), 0.02), "kx", transform=at_the_foot, label="Collapsed, or no result")
    axes.axhline(0, color="C3", linestyle="--", label="Failure below")
    axes.set(xlabel="Analysis", ylabel=MARGIN.replace(" (", "\n("))
    figure.legend(loc="outside upper center", ncols=3)


def surrogate(learning: Learning, names: Sequence[str], figure: "Figure") -> None:
    """A cut along the two variables that matter most. The others are at their mean in the rarer outcome."""
    from matplotlib.patches import Patch

    estimate = learning.estimate
    rare = estimate.predicted if len(estimate.predicted) else learning.data.points
    shown = np.sort(np.argsort(-(rare**2).mean(axis=0))[:2])
    points = learning.data.points[:, shown]
    if len(shown) == 1:  # the analyses are drawn one above another
        points = np.column_stack([points, np.arange(1, len(points) + 1)])

    axes = figure.subplots()
    _shade(axes, learning, rare.mean(axis=0), shown, points)
    _mark(axes, learning, points)
    labels = [f"{names[index]}, in standard normal space" for index in shown]
    axes.set(xlabel=labels[0], ylabel=[*labels, "Analysis"][1])
    if len(names) > 2:
        axes.set_title("A cut along two variables. The analyses lie before and behind it.", fontsize="medium")
    areas = [Patch(color=FAILURE, label="Predicted failure"), Patch(color=UNCERTAIN, label="Sign uncertain")]
    figure.legend(handles=[*areas, *axes.get_legend_handles_labels()[0]], loc="outside right upper")


def _shade(axes: "Axes", learning: Learning, centre: Array, shown: Indices, points: Array) -> None:
    ends = zip(points.min(axis=0) - 0.5, points.max(axis=0) + 0.5, strict=True)
    across, up = np.meshgrid(*(np.linspace(low, high, GRID) for low, high in ends))
    cut = np.tile(centre, (across.size, 1))
    cut[:, shown] = np.column_stack([across.ravel(), up.ravel()])[:, : len(shown)]
    low, mean, high = (values.reshape(across.shape) for values in learning.surrogate(cut))
    for values, colour in ((low, UNCERTAIN), (high, FAILURE)):
        if values.min() < 0:
            axes.contourf(across, up, values, [values.min() - 1, 0], colors=[colour])
    if mean.min() < 0 < mean.max():
        axes.contour(across, up, mean, [0], colors="C3", linewidths=1)


def _mark(axes: "Axes", learning: Learning, points: Array) -> None:
    data = learning.data
    kinds = {
        "Safe analysis": (data.margin >= 0, "oC0"),
        "Unsafe analysis": ((data.margin < 0) & ~data.collapsed, "sC3"),
        "Collapse": (data.collapsed, "vk"),
        "No result": (data.failed, "xk"),
    }
    for label, (chosen, style) in kinds.items():
        if chosen.any():
            axes.plot(*points[chosen].T, style, markersize=4, label=label)
