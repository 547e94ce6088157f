"""Sobol's indices by SALib's estimators (Saltelli et al., 2010), with their errors by the delta method.

SALib's own errors come from a bootstrap that holds a hundred copies of the sample. The delta method gives what such a
bootstrap tends to, from one copy. Both take the points as independent, which is cautious for a Sobol set.
"""

import numpy as np
from scipy.special import stdtrit

from models.arrays import Array


def sobol_indices(responses: Array, variables: int) -> Array:
    """The first-order and total indices of each variable, with their errors.

    Args:
        responses: [point], in SALib's order. For each sample: at A, at A with each variable in turn taken from B,
            and at B.
        variables: How many variables there are.

    Returns:
        [variable, 4]: the first-order index, its error at 95%, the total index, and its error.
    """
    from SALib.analyze.sobol import first_order, total_order

    scaled = responses - responses.mean()
    scaled /= scaled.std()
    at_a, *crossed, at_b = scaled.reshape(-1, variables + 2).T
    centre = (at_a.mean() + at_b.mean()) / 2
    variance_terms = ((at_a - centre) ** 2 + (at_b - centre) ** 2) / 2
    rows = []
    for at_ab in crossed:
        first = float(first_order(at_a, at_ab, at_b))
        total = float(total_order(at_a, at_ab, at_b))
        first_error = _error_of_ratio(first, at_b * (at_ab - at_a), variance_terms)
        total_error = _error_of_ratio(total, (at_ab - at_a) ** 2 / 2, variance_terms)
        rows.append((first, first_error, total, total_error))
    return np.array(rows)


def _error_of_ratio(ratio: float, numerators: Array, denominators: Array) -> float:
    """Either way at 95%, for the ratio of two means over the same samples."""
    count = len(numerators)
    standard_error = np.std(numerators - ratio * denominators, ddof=1) / np.sqrt(count) / denominators.mean()
    return float(stdtrit(count - 1, 0.975) * standard_error)
