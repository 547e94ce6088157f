"""The figures of a PDEM result."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from methods.limit_states.figures import MARGIN
from methods.pdem.evolution import Evolution
from methods.pdem.indices import Index
from models.arrays import Array, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DISPLACEMENT = "Largest joint displacement (m)"
AXIS_LABELS = {"displacement": (DISPLACEMENT, "Density (1/m)"), "yield": ("Share of members yielded", "Density")}
SURFACE_SECONDS = 3.0
LIMIT_REACH = 1.5  # times the largest displacement; an axis drawn out to a limit further off would flatten the density


def density_surface(evolution: Evolution, figure: "Figure", limit: float = math.inf) -> None:
    """The seconds around the strongest response. Earlier the density is a spike that would dwarf them."""
    shown = _strongest_frames(evolution)
    time, displacement = np.meshgrid(evolution.time[shown], evolution.displacement, indexing="ij")
    figure.set_size_inches(8, 6)
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    axes.plot_surface(time, displacement, evolution.density[shown], cmap="viridis", rcount=200, ccount=200, linewidth=0)
    axes.set(xlabel="Time (s)", ylabel=DISPLACEMENT, zlabel="Density (1/m)", title="Density in the strongest shaking")
    _mark_limit(axes, evolution.time[shown], evolution.displacement, limit)
    axes.locator_params(nbins=5)
    axes.yaxis.labelpad = 12  # a stiff structure has ticks such as 0.0015
    tick_digits = len(f"{evolution.density[shown].max():.0f}")
    axes.zaxis.labelpad = 2 * tick_digits + 4
    axes.view_init(elev=35, azim=35)
    axes.invert_xaxis()
    axes.set_box_aspect((1.3, 1.3, 0.6), zoom=0.95)


def _strongest_frames(evolution: Evolution) -> Indices:
    peak_time = evolution.time[np.argmax(evolution.mean + evolution.std)]
    count = max(20, int(SURFACE_SECONDS / evolution.time[1]))
    nearest_first = np.argsort(np.abs(evolution.time - peak_time))
    return np.sort(nearest_first[:count])


def density_contours(evolution: Evolution, figure: "Figure", limit: float = math.inf) -> None:
    from matplotlib.ticker import MaxNLocator

    axes = figure.subplots()
    top = float(np.quantile(evolution.density.max(axis=1), 0.7))
    levels = np.array(MaxNLocator(16).tick_values(0, top))[1:]
    filled = axes.contourf(evolution.time, evolution.displacement, evolution.density.T, levels, extend="max")
    axes.plot(evolution.time, evolution.mean, "k", linewidth=1, label="Mean")
    axes.set(xlabel="Time (s)", ylabel=DISPLACEMENT, title="Contours of the evolving density")
    _mark_limit(axes, evolution.time, evolution.displacement, limit)
    figure.colorbar(filled, label="Density (1/m)")


def _mark_limit(axes: "Axes", time: Array, displacement: Array, limit: float) -> None:
    """A line, and the legend. A limit far above every sample is named in the legend only."""
    label = f"Threshold {limit:.3g} m"
    if limit <= LIMIT_REACH * displacement[-1]:
        axes.plot(time[[0, -1]], [limit, limit], "C3--", label=label)
        axes.set_ylim(min(displacement[0], 0.95 * limit), max(displacement[-1], 1.05 * limit))
    elif math.isfinite(limit):
        axes.plot([], [], " ", label=f"{label}, beyond the axis")
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        axes.figure.legend(loc="outside lower center", ncols=2)


def extreme_value_distribution(index: Index, figure: "Figure") -> None:
    figure.set_size_inches(10, 4.5)
    left, right = figure.subplots(1, 2, sharex=True)
    levels, density, cdf = index.curve()
    quantity, density_label = AXIS_LABELS[index.name]

    left.fill_between(levels, density, alpha=0.3)
    left.plot(levels, density)
    left.set(xlabel=quantity, ylabel=density_label, ylim=0)

    order = np.argsort(index.distribution.values)
    counted = np.cumsum(np.r_[0.0, index.distribution.probabilities[order], 0.0])
    steps = np.r_[levels[0], index.distribution.values[order], levels[-1]]
    right.step(steps, counted, "C1", where="post", linewidth=1, label="Count of samples")
    right.plot(levels, cdf, "C0", label="Density evolution")
    right.set(xlabel=quantity, ylabel="Probability of staying below", ylim=(-0.02, 1.02))

    for axes in (left, right):
        axes.axvline(index.threshold, color="C3", linestyle="--", label=f"Threshold {index.threshold:.3g}")
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(f"Extreme-value distribution: reliability {index.reliability:.3f} (counted {index.counted:.3f})")


def margin_distribution(curve: pd.DataFrame, figure: "Figure") -> None:
    figure.set_size_inches(11, 4.5)
    is_visible = curve["density"] > 1e-4 * curve["density"].max()
    needed = curve["g"][is_visible | (curve["g"] == 0)]
    shown = curve[curve["g"].between(needed.min(), needed.max())]
    left, right = figure.subplots(1, 2)
    for axes, column, label in ((left, "density", "Density"), (right, "cdf", "Probability below")):
        axes.plot(shown["g"], shown[column])
        axes.axvline(0, color="C3", linestyle="--", label="Failure to the left")
        axes.set(ylabel=label)
    right.legend()
    figure.supxlabel(MARGIN, fontsize="medium")
