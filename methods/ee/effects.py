"""Improved elementary effects on any function of the members' losses (Li et al., eqs. 2-7)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from models.arrays import Array, Indices, Mask

THRESHOLD = 0.02

Response: TypeAlias = Callable[[Array], Array]
"""From losses [point, member] to the response of each point over the intact structure's; NaN where it failed."""


def base_points(members: int, blocks: int, max_loss: float, seed: int) -> Array:
    """[block, member]: the leading points of one scrambled Sobol sequence."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(members, seed=np.random.default_rng([seed, 0]))
    return max_loss * sequence.random_base2(math.ceil(math.log2(blocks)))[:blocks]


def elementary_effects(response: Response, bases: Array, candidates: Indices, max_loss: float) -> Array:
    """[block, candidate], by the modified radial design: a base point, and each candidate at its worst (eq. 2)."""
    points = np.repeat(bases[:, None, :], 1 + len(candidates), axis=1)
    points[:, 1 + np.arange(len(candidates)), candidates] = max_loss
    values = response(points.reshape(-1, bases.shape[1])).reshape(len(bases), -1)
    return (values[:, :1] - values[:, 1:]) / (max_loss - bases[:, candidates])


def statistics(effects: Array) -> tuple[Array, Array, Indices]:
    """The mean, standard deviation and number of each candidate's effects (eq. 3). A NaN loses its pair only."""
    known = np.ma.masked_invalid(effects)
    mean, std = known.mean(axis=0), known.std(axis=0, ddof=1)
    return np.ma.filled(mean, np.nan), np.ma.filled(std, np.nan), known.count(axis=0)


@dataclass(frozen=True, eq=False)
class Screening:
    effects: Array  # [block, candidate]; NaN for a failed pair, and after the trial for those it dropped
    observed: Mask
    mean: Array
    std: Array
    pairs: Indices
    important: Mask


def screen(
    response: Response,
    bases: Array,
    trial_blocks: int,
    candidates: Indices,
    max_loss: float,
    threshold: float = THRESHOLD,
    either_way: bool = False,
) -> Screening:
    """The trial on the first blocks, and the formal stage on all of them for the candidates that it keeps.

    With `either_way` an effect counts by its size, for inputs that may raise the response as well as lower it.
    """
    size: Callable[[Array], Array] = np.abs if either_way else np.asarray
    effects = np.full((len(bases), len(candidates)), np.nan)
    effects[:trial_blocks] = size(elementary_effects(response, bases[:trial_blocks], candidates, max_loss))
    mean, std, _ = statistics(effects)
    observed = ~(mean + std <= threshold)  # eq. 4; one that failures leave undecided is kept
    if observed.any() and len(bases) > trial_blocks:
        effects[trial_blocks:, observed] = size(
            elementary_effects(response, bases[trial_blocks:], candidates[observed], max_loss)
        )
    mean, std, pairs = statistics(effects)
    important = observed & (mean - 2 * std / np.sqrt(np.maximum(pairs, 1)) > 0) & (mean > threshold)  # eq. 5
    return Screening(effects, observed, mean, std, pairs, important)


def closeness(mean: Array, std: Array, ideal_mean: float) -> Array:
    """TOPSIS importance of each member, from 0 to 1 (eqs. 6-7)."""
    to_ideal = np.hypot(mean - ideal_mean, std)
    to_worst = np.hypot(mean, std)
    return to_worst / (to_ideal + to_worst)


def round_figure_above(mean: float) -> float:
    """The next tenth, which is the paper's 0.1 in both its examples."""
    return (math.floor(10 * max(mean, 0.0)) + 1) / 10


def single_losses(response: Response, members: int, candidates: Indices, loss: float) -> Array:
    """The share of the response lost when one candidate alone has this loss; one removes it (eqs. 8-9)."""
    points = np.zeros((len(candidates), members))
    points[np.arange(len(candidates)), candidates] = loss
    return 1 - response(points)
