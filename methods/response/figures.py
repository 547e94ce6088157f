"""The figures of a response result."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from methods.structure_figures import draw_members, projected
from models.arrays import Array
from models.frame.frequencies import distinct
from models.structure import Structure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def mode_shapes(structure: Structure, omega: Array, shapes: Array, figure: "Figure") -> None:
    """The first four distinct modes, each coloured by its movement in the direction that moves most."""
    modes = np.searchsorted(omega, distinct(omega)[:4])
    figure.set_size_inches(9, 8 if len(modes) > 2 else 4.5)
    for place, mode in enumerate(modes, 1):
        axes = figure.add_subplot(1 + (len(modes) > 2), min(2, len(modes)), place)
        draw_members(structure, axes, colors="0.7", linewidths=0.6)
        direction = int(np.abs(shapes[mode]).max(axis=0).argmax())
        movement = shapes[mode, :, direction] / np.abs(shapes[mode]).max()
        x, y = projected(structure, axes).T
        dots = axes.scatter(x, y, c=movement, cmap="coolwarm", vmin=-1, vmax=1, zorder=3)
        axes.set_title(f"Mode {mode + 1}: {2 * np.pi / omega[mode]:.3g} s, along {'xyz'[direction]}")
    figure.colorbar(dots, ax=figure.axes, label="Movement over the largest", shrink=0.6)


def displacements_and_stresses(
    structure: Structure, joints: pd.DataFrame, members: pd.DataFrame, figure: "Figure"
) -> None:
    figure.set_size_inches(12, 5)
    left, right = figure.subplots(1, 2)
    draw_members(structure, left, colors="0.7", linewidths=0.6)
    dots = left.scatter(*projected(structure, left).T, c=1000 * joints["displacement"], zorder=3)
    figure.colorbar(dots, label="Joint displacement (mm)")
    draw_members(structure, right, colors="0.85", linewidths=0.6)
    lines = draw_members(structure, right, array=members["stress_ratio"].to_numpy(), cmap="plasma_r", linewidths=2)
    lines.set_clim(0, None)
    figure.colorbar(lines, label="Stress ratio (1 is first yield)")


def displacement_history(history: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.plot(history["time"], history["displacement"], linewidth=0.8)
    axes.set(xlabel="Time (s)", ylabel="Largest joint displacement (m)", ylim=0)
    axes.set_title(f"The motion with the largest response: {history['sample'].iloc[0]}")
