"""The figure of a spectrum result."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from models.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 50


def spectra_beside_target(table: pd.DataFrame, each: Array, target_name: str, damping: float, figure: "Figure") -> None:
    """`table` is the result's spectrum table, and `each` the spectra [motion, period] along x."""
    axes = figure.subplots()
    periods = table["period"]
    style = "o-" if len(table) < 20 else "-"
    caption = "Along"
    if len(each) > 1:
        caption = "Mean along"
        stride = math.ceil(len(each) / MOST_DRAWN)
        lines = axes.plot(periods, each[::stride].T, color="0.8", linewidth=0.5)
        lines[0].set_label("Single motions, along x")
    if table["target"].notna().any():
        axes.plot(periods, table["target"], "k" + style, linewidth=2.5, label=target_name)
    if "target_z" in table:
        axes.plot(periods, table["target_z"], style, color="0.4", linewidth=2.5, label="The code's vertical spectrum")
    for direction, column in zip("xyz", ("psa", "psa_y", "psa_z"), strict=True):
        if table[column].notna().any():
            axes.plot(periods, table[column], style, label=f"{caption} {direction}")
    axes.set(xlabel="Period (s)", ylabel="Pseudo-acceleration (m/s²)", ylim=0)
    axes.set(xscale="log" if periods.min() > 0 else "linear", title=f"Response spectra at {100 * damping:g}% damping")
    figure.legend(loc="outside lower center", ncols=2)
