"""A structure's capacity from the losses of a few of its members (Li et al., section 3.1.3)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from methods.ee.effects import Response
from models.arrays import Array, Indices

SIGNIFICANCE = 0.05


def filled_in(
    members: int, measured: Indices, losses: Array, max_loss: float, fills: int, random: np.random.Generator
) -> Array:
    """Damage states that agree with an inspection: the other members follow a normal law fitted to the measured ones.

    Args:
        members: The number of members.
        measured: The indices of the members that were measured, two or more.
        losses: Their losses, as shares of the area.
        max_loss: A filled-in loss is clipped from zero to this, or to the largest measured loss if that is more.
        fills: The number of states to draw.
        random: The source of the draws.

    Returns:
        The losses [fill, member].
    """
    drawn = random.normal(losses.mean(), losses.std(ddof=1), (fills, members))
    states = drawn.clip(0.0, max(max_loss, losses.max()))
    states[:, measured] = losses
    return states


def inspection_check(
    response: Response,
    members: int,
    selections: Mapping[str, Indices],
    max_loss: float,
    states: int,
    fills: int,
    seed: int,
) -> pd.DataFrame:
    """Simulate inspections, and see how well each selection of members predicts the true response.

    Args:
        response: From losses [point, member] to the response over the intact structure's.
        members: The number of members.
        selections: The indices of the members to measure, by name. The others are tested against the first.
        max_loss: The true losses are uniform from zero to this share of the area.
        states: The number of true damage states to simulate.
        fills: The number of ways to fill in the other members, for each state and selection.
        seed: Decides the states and the fills.

    Returns:
        A row for each `state` and `selection`: the `true` response, its `estimate`, the relative `error`, and the
        `p_value` of the difference from the first selection.
    """
    truths = np.random.default_rng([seed, 1]).uniform(0, max_loss, (states, members))
    points: list[Array] = [truths]
    for state, truth in enumerate(truths):
        for chosen in selections.values():  # equal selections get equal fills, which are solved once
            random = np.random.default_rng([seed, 2, state, *np.sort(chosen)])
            points.append(filled_in(members, chosen, truth[chosen], max_loss, fills, random))

    responses = response(np.vstack(points))
    true_responses = responses[:states]
    filled_responses = responses[states:].reshape(states, len(selections), fills)

    rows = []
    for state, true in enumerate(true_responses):
        by_selection = [row[np.isfinite(row)] for row in filled_responses[state]]
        for name, filled in zip(selections, by_selection, strict=True):
            estimate = filled.mean() if len(filled) else np.nan
            error = estimate / true - 1
            rows.append((state + 1, name, true, estimate, error, _p_value(by_selection[0], filled)))
    return pd.DataFrame(rows, columns=["state", "selection", "true", "estimate", "error", "p_value"])


def summarise_check(check: pd.DataFrame) -> pd.DataFrame:
    """The errors over all states and, as in the paper, over those where a baseline differs significantly.

    Args:
        check: The table from `inspection_check`.

    Returns:
        A row for each selection. Its errors are shares of the true response.
    """
    errors = check.pivot(index="state", columns="selection", values="error")
    first_selection = check["selection"].iloc[0]
    first_size = errors[first_selection].abs()
    rows = []
    for name, own_rows in check.groupby("selection", sort=False):
        size = errors[name].abs()
        differs = own_rows.set_index("state")["p_value"] < SIGNIFICANCE
        row = {
            "selection": name,
            "states": size.count(),
            "bias": errors[name].mean(),
            "rms_error": np.sqrt((size**2).mean()),
            "error_95": size.quantile(0.95),
            "differing_states": differs.sum(),
            "error_there": size[differs].mean(),
            "ee_error_there": first_size[differs].mean(),
        }
        rows.append(row)
    return pd.DataFrame(rows)


def _p_value(first: Array, second: Array) -> float:
    """Welch's test that two sets of estimates have the same mean. NaN where either has no spread."""
    from scipy.stats import ttest_ind

    if len(first) < 2 or len(second) < 2:
        return np.nan
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return np.nan
    return float(ttest_ind(first, second, equal_var=False).pvalue)
