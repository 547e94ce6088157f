"""The figures of an interval result."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from methods.interval.surfaces import Surfaces
from models.beam.gauged import Tested

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DOTS = 1500
MOST_CELLS = 300  # along a side of the map


def envelope_and_readings(beam: Tested, surfaces: Surfaces, points: pd.DataFrame, figure: "Figure") -> None:
    """The two surfaces, and their section under the load position with the largest reading."""
    figure.set_size_inches(12, 5.5)
    load, gauge = np.meshgrid(*surfaces.lines(21))
    space: Any = figure.add_subplot(1, 2, 1, projection="3d")
    for values, colour in zip(surfaces.envelope(load.ravel(), gauge.ravel()), ("C0", "C3"), strict=True):
        space.plot_wireframe(
            load, gauge, 1000 * values.reshape(load.shape), color=colour, linewidth=0.4, rcount=21, ccount=21
        )
    dots = points.sample(min(len(points), MOST_DOTS), random_state=0)
    space.scatter(
        dots["load_position"],
        dots["gauge_position"],
        1000 * dots["deflection"],
        color="k",
        s=6 if len(dots) < 500 else 1,
    )
    space.set(xlabel="Load position (m)", ylabel="Gauge position (m)", zlabel="Deflection (mm)")
    space.locator_params(nbins=5)
    space.set_box_aspect(None, zoom=0.9)

    at = points["load_position"][points["deflection"].abs().idxmax()]
    line, section = surfaces.lines(201)[1], points[points["load_position"] == at]
    favourable, adverse = surfaces.envelope(np.full(len(line), at), line)
    axes = figure.add_subplot(1, 2, 2)
    axes.plot(line, 1000 * favourable, "C0", label="Favourable")
    axes.plot(line, 1000 * adverse, "C3", label="Adverse")
    axes.plot(section["gauge_position"], 1000 * section["deflection"], "k.", label="Readings")
    axes.set(xlabel="Gauge position (m)", ylabel="Deflection (mm, downward)", title=f"Load at {at:g} m")
    axes.invert_yaxis()
    axes.legend()
    figure.suptitle(points["state"].iloc[0])


def index_map(points: pd.DataFrame, state: pd.Series, figure: "Figure") -> None:
    figure.set_size_inches(7, 6)
    axes = figure.subplots()
    low, high = np.quantile(points["index"], [0, 0.99])
    style: dict[str, Any] = {"cmap": "viridis", "vmin": min(low, high - 0.02), "vmax": high}
    if 1 < min(points["load_position"].nunique(), points["gauge_position"].nunique()) <= MOST_CELLS:
        grid = points.pivot_table("index", "load_position", "gauge_position")
        cells: Any = axes.pcolormesh(grid.columns, grid.index, grid, shading="nearest", **style)
    else:
        cells = axes.scatter(points["gauge_position"], points["load_position"], c=points["index"], **style)
    axes.plot(
        state["min_gauge_position"],
        state["min_load_position"],
        "rx",
        markersize=10,
        label=f"Least, {state['beta_min']:.3f}",
    )
    axes.set(
        xlabel="Gauge position (m)", ylabel="Load position (m)", title=f"{state['state']}: index {state['beta']:.3f}"
    )
    axes.grid(False)
    figure.legend(loc="outside lower center")
    figure.colorbar(cells, label="Index (1 is stiff; below 0 is unsafe)")


def states_compared(states: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    places = np.arange(len(states))
    axes.bar_label(axes.bar(places - 0.2, states["beta"], 0.4, label="Index (mean)"), fmt="%.3f")
    axes.bar_label(axes.bar(places + 0.2, states["beta_min"], 0.4, label="Least at any point"), fmt="%.3f")
    axes.axhline(0, color="C3", linestyle="--", label="Adverse surface")
    axes.axhline(1, color="C2", linestyle="--", label="Favourable surface")
    axes.set_xticks(places, states["state"], rotation=0 if len(states) < 4 else 90)
    axes.use_sticky_edges = False
    axes.set(ylabel="Interval index", ymargin=0.08)
    figure.legend(loc="outside upper center", ncols=4)
