"""Each member's own reliability index, from its margin and its slopes at points that a method has analysed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from methods.glossary import Term
from methods.limit_states.member_margins import MemberMargins
from methods.plugin import Result
from methods.reporting.schemas import number, share, text
from models.arrays import Array
from models.uncertainty.variables.inputs import RandomInputs

FLAT = 1e-6  # of a margin: a slope that is only rounding
NOTABLY_LOWER = 0.05  # of a beta
REACH = 12.0  # in standard space, how far a member's design point is looked for
ROUNDS = 20
STEP = 1e-5
SETTLED = 1e-3
MOST_VALUES = 2 * 10**7  # of the variables, in one round; beyond it the planes stay as they are
COLUMNS = {"pf": share(gaps=True), "beta": number(gaps=True), "limit_state": text()}
TERMS = {"member_reliability.limit_state": Term("the one that is nearest for this member")}
AT_DESIGN_POINTS = (
    "A member's own beta is FORM's, for its margin taken as linear in the variables about the nearest design point "
    "that was found. Away from the governing members that is approximate. It is too high for a member whose force "
    "turns round, unless a design point was found on that side too. It is empty where the margin has no slope. Check a "
    "member by naming it in uncertainty.safe_if."
)
AT_THE_MEANS = (
    "A member's own beta is its margin at the means over that margin's standard deviation, from the same slopes. It "
    "is approximate, and too high for a member whose force turns round. It is empty where the margin has no slope."
)


class Stencil(NamedTuple):
    """The analyses that gave one limit state its slopes.

    Attributes:
        points: [1 + variable, variable] in standard space: a point, and one step from it along each variable.
        margins: [1 + variable, member], at those points.
    """

    points: Array
    margins: Array


class Planes(NamedTuple):
    """The members' limits in standard space.

    Attributes:
        betas: [..., member], each one's distance from the origin. NaN where it has no slope.
        directions: [..., member, variable], the unit vectors towards failure.
    """

    betas: Array
    directions: Array


def at_the_means(members: MemberMargins, step: float, beta: float) -> Result:
    """From the samples last heard: the means, then a `step` (in deviations) up each variable, then one down.

    `beta` is the structure's, which follows the member that is nearest to its limit at the means.
    """
    margins = members.taken()
    if not members.are_several:
        return Result({})
    above, below = np.split(_covered(margins[1:]), 2)
    factor = np.linalg.cholesky(members.state.inputs.correlation_matrix)
    gradients = np.einsum("vlm,vw->lmw", (above - below) / (2 * step), factor)
    betas = _over_the_slope(_covered(margins[0]), gradients)
    result = result_of(members, betas, AT_THE_MEANS)
    least = np.fmin.reduce(betas, axis=None)
    if not (least < beta - NOTABLY_LOWER and result.labels):
        return result
    warning = (
        f"Member {result.labels['weakest_member']} has a beta of {least:.3g}, so the structure's {beta:.3g} is "
        "too high: it follows the member that is nearest to its limit at the means. Use method=form."
    )
    return replace(result, warnings=[warning])


def _covered(margins: Array) -> Array:
    return np.where(np.isfinite(margins), margins, np.nan)


def _over_the_slope(margins: Array, gradients: Array) -> Array:
    """NaN where there is no slope."""
    slopes = np.linalg.norm(gradients, axis=-1)
    return margins / np.where(slopes > FLAT * np.maximum(np.abs(margins), 1.0), slopes, np.nan)


def first_order(inputs: RandomInputs, stencil: Stencil) -> Planes:
    """Of each member. A stress is far more nearly linear in a load than in the normal variable behind a skewed load."""
    margins = _covered(stencil.margins)
    rises = margins[1:] - margins[0]
    gradients = rises.T / np.diag(stencil.points[1:] - stencil.points[0])
    betas = _over_the_slope(margins[0] - gradients @ stencil.points[0], gradients)
    directions = -gradients / np.maximum(np.linalg.norm(gradients, axis=1, keepdims=True), 1e-100)
    sloping = np.flatnonzero(np.isfinite(betas))
    if 0 < len(sloping) * stencil.points.size <= MOST_VALUES:
        x = inputs.from_standard(stencil.points)
        slopes = np.linalg.lstsq((x[1:] - x[0]) / inputs.deviations, rises[:, sloping])[0].T / inputs.deviations
        found = _of_linear_margins(inputs, margins[0, sloping] - slopes @ x[0], slopes)
        settled = np.isfinite(found.betas)
        betas[sloping[settled]] = found.betas[settled]
        directions[sloping[settled]] = found.directions[settled]
    return Planes(betas, directions)


def _of_linear_margins(inputs: RandomInputs, constants: Array, slopes: Array) -> Planes:
    """Rackwitz and Fiessler's iteration on all the margins `constants + slopes @ x`. NaN where it does not settle."""
    count, size = slopes.shape
    offsets = np.vstack([np.zeros(size), STEP * np.eye(size)])
    u = np.zeros((count, size))
    for _ in range(ROUNDS):
        x = inputs.from_standard((u[:, None] + offsets).reshape(-1, size)).reshape(count, size + 1, size)
        margins = constants[:, None] + np.einsum("mpv,mv->mp", x, slopes)
        gradients = (margins[:, 1:] - margins[:, :1]) / STEP
        lengths = np.maximum(np.linalg.norm(gradients, axis=1), 1e-100)
        betas = (margins[:, 0] - np.einsum("mv,mv->m", gradients, u)) / lengths
        previous = u
        u = -(np.clip(betas, -REACH, REACH) / lengths)[:, None] * gradients
    has_settled = (np.linalg.norm(u - previous, axis=1) < SETTLED) & (np.abs(betas) < REACH)
    return Planes(np.where(has_settled, betas, np.nan), -gradients / lengths[:, None])


def on_either_side(planes: Planes) -> Array:
    """[limit, member]: the beta of failing beyond either plane of [limit, side, member]. The second may be NaN."""
    one, other = planes.betas[:, 0], planes.betas[:, 1]
    cosines = np.einsum("lmv,lmv->lm", planes.directions[:, 0], planes.directions[:, 1])
    either = ndtr(-one) + ndtr(-other) - _beyond_both(one, other, cosines)
    least = np.fmin(one, other)
    return np.where(least > 0, np.fmin(least, -ndtri(either)), least)


def _beyond_both(one: Array, other: Array, cosines: Array) -> Array:
    """The bivariate normal tail, by Sheppard's integral over the angle whose sine is the correlation."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    ends = np.arcsin(np.clip(cosines, -1.0, 1.0))
    angles = np.multiply.outer((nodes + 1) / 2, ends)
    heights = np.exp(-(one**2 + other**2 - 2 * one * other * np.sin(angles)) / (2 * np.cos(angles) ** 2))
    return np.asarray(ndtr(-one) * ndtr(-other) + ends * np.tensordot(weights, heights, 1) / (4 * np.pi))


def result_of(members: MemberMargins, betas: Array, note: str) -> Result:
    """`betas` is [limit, member]. A member takes its least."""
    least = np.fmin.reduce(betas)
    names = np.array(members.state.names)[members.columns]
    nearest = np.where(np.isnan(least), "", names[np.nan_to_num(betas, nan=np.inf).argmin(axis=0)])
    result = members.result({"pf": ndtr(-least), "beta": least, "limit_state": nearest}, COLUMNS, note)
    return replace(result, terms={**result.terms, **TERMS})
