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
    """[fill, member]: the measured losses, and the rest from the normal law fitted to them, clipped to the range."""
    states = random.normal(losses.mean(), losses.std(ddof=1), (fills, members)).clip(0.0, max(max_loss, losses.max()))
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
    """For each simulated true state and each selection: the estimate's error, and its test against the first's."""
    truths = np.random.default_rng([seed, 1]).uniform(0, max_loss, (states, members))
    points: list[Array] = [truths]
    for state, truth in enumerate(truths):
        for chosen in selections.values():  # equal selections get equal fills, which are solved once
            random = np.random.default_rng([seed, 2, state, *np.sort(chosen)])
            points.append(filled_in(members, chosen, truth[chosen], max_loss, fills, random))
    values = response(np.vstack(points))
    rows = []
    for state, estimates in enumerate(values[states:].reshape(states, len(selections), fills)):
        known = [row[np.isfinite(row)] for row in estimates]
        for name, own in zip(selections, known, strict=True):
            mean = own.mean() if len(own) else np.nan
            rows.append((state + 1, name, values[state], mean, mean / values[state] - 1, _p_value(known[0], own)))
    return pd.DataFrame(rows, columns=["state", "selection", "true", "estimate", "error", "p_value"])


def summarise_check(check: pd.DataFrame) -> pd.DataFrame:
    """The errors over all states; and, as in the paper, over those where a baseline differs significantly."""
    errors = check.pivot(index="state", columns="selection", values="error")
    first = errors[check["selection"].iloc[0]].abs()
    rows = []
    for name, own in check.groupby("selection", sort=False):
        size, differs = errors[name].abs(), own.set_index("state")["p_value"] < SIGNIFICANCE
        overall = (size.count(), errors[name].mean(), np.sqrt((size**2).mean()), size.quantile(0.95))
        rows.append((name, *overall, differs.sum(), size[differs].mean(), first[differs].mean()))
    names = [
        "selection",
        "states",
        "bias",
        "rms_error",
        "error_95",
        "differing_states",
        "error_there",
        "ee_error_there",
    ]
    return pd.DataFrame(rows, columns=names)


def _p_value(first: Array, second: Array) -> float:
    """Of Welch's test that two sets of estimates have one mean."""
    from scipy.stats import ttest_ind

    if min(len(first), len(second)) < 2 or not (np.ptp(first) and np.ptp(second)):
        return np.nan
    return float(ttest_ind(first, second, equal_var=False).pvalue)
