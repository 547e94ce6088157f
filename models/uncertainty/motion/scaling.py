"""Scaling a suite of records to a site's spectrum, as EN 1998-1 (3.2.3.1.2) and ASCE 7-16 (16.2.3) ask."""

from dataclasses import replace

import numpy as np

from models.analysis import Motion
from models.arrays import Array
from models.errors import InputError, warn
from models.uncertainty.motion.design_site import DesignSite
from models.uncertainty.motion.eurocode8 import Eurocode8
from models.uncertainty.motion.motions import MotionSet, Scaling
from models.uncertainty.motion.response_spectrum import pseudo_acceleration

PERIOD_RANGE = (0.2, 2.0)  # times the fundamental period
PERIODS = 400
LEAST_SHARE = 0.9  # of the target, for the mean spectrum
SPARE = 1.004  # covers a dip between two of the periods
USUAL_FACTORS = (0.25, 4.0)
MOST_NAMED = 5


def scaled_to(site: DesignSite, suite: MotionSet, period: float, direction: int = 0) -> MotionSet:
    """Scale each set of records to the target, and then all together until their mean is nowhere under 90% of it.

    The spectra are those along one direction, at the site's damping. All components of a set take the same factor.

    Args:
        site: Gives the target spectrum.
        suite: The records.
        period: The structure's fundamental period, in s. The spectra are matched from 0.2 to 2 times it.
        direction: 0 for x, and 1 for y.

    Returns:
        The scaled records, with their factors.
    """
    periods = period * np.geomspace(*PERIOD_RANGE, PERIODS)
    target = site.target(periods)
    if np.isnan(target).any():
        first, last = site.period_range
        raise InputError(
            f"uncertainty.scale_to=site needs the site's spectrum from {periods[0]:.3g} to {periods[-1]:.3g} s, and "
            f"it covers {first:g} to {last:g} s. Give a longer one in site.spectrum."
        )
    shares = np.array([_spectrum(motion, direction, periods, site.damping) for motion in suite.motions]) / target
    own = np.exp(-np.log(shares).mean(axis=1))  # least squares in the logarithms
    lowest_mean = ((suite.probabilities * own) @ shares).min()
    factors = own * SPARE * LEAST_SHARE / lowest_mean
    _warn(site, suite, factors)
    motions = tuple(map(_times, suite.motions, factors.tolist()))
    _warn_of_a_low_peak(site, motions, suite.probabilities, direction)
    return replace(suite, motions=motions, scaling=Scaling(site, periods[0], periods[-1], factors, direction))


def _spectrum(motion: Motion, direction: int, periods: Array, damping: float) -> Array:
    if direction >= len(motion.histories) or not motion.acceleration(direction).any():
        raise InputError(f"{motion.name} is all zeros along {'xyz'[direction]}, so it cannot be scaled to the site.")
    return pseudo_acceleration(motion.acceleration(direction), motion.dt, periods, damping)


def _times(motion: Motion, factor: float) -> Motion:
    return replace(motion, factors=tuple(factor * own for own in motion.factors))


def _warn_of_a_low_peak(site: DesignSite, motions: tuple[Motion, ...], probabilities: Array, direction: int) -> None:
    """EN 1998-1, 3.2.3.1.2 (4) b."""
    if not isinstance(site, Eurocode8):
        return
    mean_peak = probabilities @ [np.abs(motion.acceleration(direction)).max() for motion in motions]
    least = site.target(np.zeros(1))[0]
    if mean_peak < least:
        warn(
            f"The scaled records have a mean peak acceleration of {mean_peak:.3g} m/s2, and Eurocode 8 asks for at "
            f"least {least:.3g}. They are too weak at short periods."
        )


def _warn(site: DesignSite, suite: MotionSet, factors: Array) -> None:
    if len(factors) < site.fewest_records:
        warn(f"The code asks for at least {site.fewest_records} sets of records, and this suite has {len(factors)}.")
    least, most = USUAL_FACTORS
    pairs = zip(suite.motions, factors, strict=True)
    unusual = [f"{motion.name} by {factor:.3g}" for motion, factor in pairs if not least <= factor <= most]
    if unusual:
        more = f" and {len(unusual) - MOST_NAMED} more" if len(unusual) > MOST_NAMED else ""
        warn(
            f"Scaling to the site multiplies {', '.join(unusual[:MOST_NAMED])}{more}. A record that needs a factor "
            f"as large as {most:g}, or as small as {least:g}, may not be like the site's earthquakes."
        )
