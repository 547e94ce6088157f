"""Figures of ground motions, which every seismic method draws."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from methods.plugin import Drawing
from models.uncertainty.motion.motions import MotionSet, SpectrumFit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def motion_figures(motions: MotionSet) -> dict[str, Drawing]:
    figures: dict[str, Drawing] = {"motions": partial(_sample_motions, motions)}
    if motions.fit and motions.site:
        figures["spectrum_fit"] = partial(_spectrum_fit, motions.fit, motions.site.label)
    return figures


def _sample_motions(motions: MotionSet, figure: "Figure") -> None:
    """The components of a single set, or the first direction of three motions of many."""
    every = motions.motions
    if len(every) == 1:
        shown = [(every[0], direction) for direction in range(len(every[0].histories))]
    else:
        first_middle_last = np.unique(np.linspace(0, len(every) - 1, 3).astype(int))
        shown = [(every[index], 0) for index in first_middle_last]
    figure.set_size_inches(8, 1 + 1.7 * len(shown))
    panels = figure.subplots(len(shown), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (motion, direction) in zip(panels, shown, strict=True):
        axes.plot(motion.time, motion.acceleration(direction), linewidth=0.6)
        kind = "Simulated motion " if motions.fit else ""
        axes.set_title(f"{kind}{motion.name}, along {'xyz'[direction]}", loc="left", fontsize="medium")
    panels[-1].set_xlabel("Time (s)")
    figure.supylabel("Ground acceleration (m/s²)", fontsize="medium")


def _spectrum_fit(fit: SpectrumFit, target_name: str, figure: "Figure") -> None:
    figure.set_size_inches(8, 6)
    spectra, errors = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    spectra.plot(fit.periods, fit.target, "k", linewidth=2.5, label="Target")
    spectra.plot(fit.periods, fit.uncorrected, "C0--", label="Mean of the motions, before correction")
    spectra.plot(fit.periods, fit.mean, "C1", label="Mean of the motions, corrected")
    spectra.set(ylabel="Pseudo-acceleration (m/s²)", title=f"{target_name}; {100 * fit.damping:g}% damping", ylim=0)
    spectra.legend()
    errors.plot(fit.periods, 100 * (fit.mean / fit.target - 1), "C1")
    errors.set(xscale="log", xlabel="Period (s)", ylabel="Error (%)")
