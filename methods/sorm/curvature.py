"""The principal curvatures at a design point, and the probabilities that follow from them."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.linalg import null_space
from scipy.special import ndtr

from methods.limit_states.design_points import DesignPoint
from models.arrays import Array


def curvatures(margin: Callable[[Array], Array], point: DesignPoint, step: float) -> Array:
    """Positive where the surface bends towards failure. Central differences in the tangent plane, in one batch."""
    tangents = null_space(point.direction[None]).T
    pairs = list(combinations(range(len(tangents)), 2))
    moves = step * np.vstack([tangents, *(tangents[i] + tangents[j] for i, j in pairs)])
    values = margin(point.last + np.vstack([0 * point.last, moves, -moves]))
    second = (values[1 : 1 + len(moves)] + values[1 + len(moves) :] - 2 * values[0]) / step**2
    hessian = np.diag(second[: len(tangents)])
    for (i, j), both in zip(pairs, second[len(tangents) :], strict=True):
        hessian[i, j] = hessian[j, i] = (both - second[i] - second[j]) / 2
    return np.linalg.eigvalsh(hessian) / point.slope


def probabilities(beta: float, curvatures: Array) -> dict[str, float]:
    """By Breitung (1984), Hohenbichler and Rackwitz (1988) and Tvedt (1983). NaN where a formula does not hold."""
    if beta < 0:
        return {name: 1 - value for name, value in probabilities(-beta, -curvatures).items()}
    tail, density = ndtr(-beta), np.exp(-(beta**2) / 2) / np.sqrt(2 * np.pi)

    def factor(distance: complex) -> float:
        terms = 1 + distance * curvatures + 0j
        return float(np.prod(terms**-0.5).real) if (terms.real > 0).all() else np.nan

    shortfall, first = beta * tail - density, factor(beta)
    tvedt = tail * first + shortfall * (first - factor(beta + 1)) + (beta + 1) * shortfall * (first - factor(beta + 1j))
    found = {"breitung": tail * first, "hohenbichler": tail * factor(density / tail), "tvedt": tvedt}
    return {name: float(value) if 0 < value < 1 else np.nan for name, value in found.items()}
