"""Improved elementary effects on any function of the members' losses (Li et al., eqs. 2-7)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from models.arrays import Array, Indices, Mask

THRESHOLD = 0.02  # the paper's, on an effect

Response: TypeAlias = Callable[[Array], Array]
"""From losses [point, member] to the response of each point over the intact structure's; NaN where it failed."""


def base_points(members: int, blocks: int, max_loss: float, seed: int) -> Array:
    """The random damage state that each block starts from: the first points of a scrambled Sobol sequence.

    Args:
        members: The number of members.
        blocks: The number of blocks.
        max_loss: The largest loss of a member, as a share of its section's area.
        seed: Decides the scrambling.

    Returns:
        The losses [block, member], from 0 to `max_loss`.
    """
    from scipy.stats import qmc

    sequence = qmc.Sobol(members, seed=np.random.default_rng([seed, 0]))
    exponent = math.ceil(math.log2(blocks))
    return max_loss * sequence.random_base2(exponent)[:blocks]


def elementary_effects(response: Response, bases: Array, candidates: Indices, max_loss: float) -> Array:
    """The modified radial design: a base point, and one more point with each candidate at its worst (eq. 2).

    Args:
        response: From losses [point, member] to the response over the intact structure's.
        bases: [block, member], the losses at each base point, as shares of the area.
        candidates: The indices of the members whose effects are wanted.
        max_loss: The largest loss of a member, as a share of its area.

    Returns:
        [block, candidate], the share of the response lost for each unit of loss; NaN where an analysis failed.
    """
    blocks, members = bases.shape
    points = np.repeat(bases[:, None, :], 1 + len(candidates), axis=1)  # [block, point, member]
    points[:, 1 + np.arange(len(candidates)), candidates] = max_loss
    responses = response(points.reshape(-1, members)).reshape(blocks, -1)

    at_base = responses[:, :1]
    at_worst = responses[:, 1:]
    added_loss = max_loss - bases[:, candidates]
    return (at_base - at_worst) / added_loss


def statistics(effects: Array) -> tuple[Array, Array, Indices]:
    """The paper's mu and sigma (eq. 3).

    Args:
        effects: [block, candidate]. A NaN is left out, and the rest of its block is kept.

    Returns:
        The mean, the standard deviation and the number of each candidate's effects.
    """
    known = np.ma.masked_invalid(effects)
    mean = np.ma.filled(known.mean(axis=0), np.nan)
    std = np.ma.filled(known.std(axis=0, ddof=1), np.nan)
    return mean, std, known.count(axis=0)


@dataclass(frozen=True, eq=False)
class Screening:
    """What the trial and the formal stage found. An effect is a share of the response for each unit of loss.

    Attributes:
        effects: [block, candidate]. NaN where an analysis failed, and after the trial for those that it dropped.
        observed: [candidate], whether the trial kept it (eq. 4).
        mean: [candidate], mu, the mean of its effects.
        std: [candidate], sigma, their standard deviation.
        pairs: [candidate], their number. Each comes from a pair of analyses.
        important: [candidate], whether it passed the formal stage (eq. 5).
    """

    effects: Array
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

    Args:
        response: From losses [point, member] to the response over the intact structure's.
        bases: [block, member], the losses at each base point, as shares of the area.
        trial_blocks: How many of the blocks make the trial.
        candidates: The indices of the members to screen.
        max_loss: The largest loss of a member, as a share of its area.
        threshold: The effect that a member must exceed, as a share of the response for each unit of loss.
        either_way: Count an effect by its size, for inputs that may raise the response as well as lower it.

    Returns:
        The effects, their statistics, and which candidates are important.
    """

    def effects_at(points: Array, members: Indices) -> Array:
        signed = elementary_effects(response, points, members, max_loss)
        return np.abs(signed) if either_way else signed

    # The trial (eq. 4). A candidate that failed analyses leave at NaN is not dropped.
    effects = np.full((len(bases), len(candidates)), np.nan)
    effects[:trial_blocks] = effects_at(bases[:trial_blocks], candidates)
    mean, std, _ = statistics(effects)
    dropped = mean + std <= threshold
    observed = ~dropped

    # The formal stage (eq. 5).
    if observed.any() and len(bases) > trial_blocks:
        effects[trial_blocks:, observed] = effects_at(bases[trial_blocks:], candidates[observed])
    mean, std, pairs = statistics(effects)
    significant = mean - 2 * std / np.sqrt(np.maximum(pairs, 1)) > 0
    important = observed & significant & (mean > threshold)
    return Screening(effects, observed, mean, std, pairs, important)


def closeness(mean: Array, std: Array, ideal_mean: float) -> Array:
    """Importance by TOPSIS: how near a member lies to the ideal in the plane of mu and sigma (eqs. 6-7).

    Args:
        mean: [member], mu, the mean effect.
        std: [member], sigma, the standard deviation of the effects.
        ideal_mean: The paper's mu_max, a round figure above the largest mean.

    Returns:
        The importance of each member, from 0 to 1.
    """
    to_ideal = np.hypot(mean - ideal_mean, std)
    to_worst = np.hypot(mean, std)
    return to_worst / (to_ideal + to_worst)


def round_figure_above(mean: float) -> float:
    """The default `ideal_mean`, which is the paper's 0.1 in both its examples.

    Args:
        mean: The largest mean effect.

    Returns:
        The next tenth above it, and at least 0.1.
    """
    tenths = math.floor(10 * max(mean, 0.0))
    return (tenths + 1) / 10


def single_losses(response: Response, members: int, candidates: Indices, loss: float) -> Array:
    """The baselines: damage one candidate at a time in the intact structure (eqs. 8-9).

    Args:
        response: From losses [point, member] to the response over the intact structure's.
        members: The number of members.
        candidates: The indices of the members to damage.
        loss: The share of its area that a candidate loses. A loss of one removes it.

    Returns:
        [candidate], the share of the response that is lost.
    """
    points = np.zeros((len(candidates), members))
    points[np.arange(len(candidates)), candidates] = loss
    return 1 - response(points)
