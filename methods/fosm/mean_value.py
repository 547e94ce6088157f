"""The mean-value method on named variables (Guo et al., eqs. 2 and 5)."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.fosm.other_sides import other_sides
from methods.fosm.reliability import PAPER_PROBABILITY, target_beta
from methods.glossary import Term
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_margins import MemberMargins
from methods.limit_states.member_planes import at_the_means
from methods.limit_states.members_own import require_slopes
from methods.limit_states.nearer_failure import refuse_nearer_failure
from methods.limit_states.probability import beta_of, probability_result, system_probability
from methods.plugin import Result, Study, Table, merged
from methods.reporting.schemas import frame_of, number, share, table, text
from models.arrays import Array, Mask
from models.errors import AnalysisError

FORMULA_STEP = 1e-5  # of the central differences, in standard deviations
ANALYSIS_STEP = 0.05  # longer, to stand clear of a solver's noise
ULTIMATE_STEP = 0.5  # longer still, since an ultimate load is found only to 0.05%
LINEAR = (
    "Each limit state is taken as linear about the variables' means. If it curves towards failure, or fails in a way "
    "that the slopes there do not show, beta is too high."
)
SLOPES = table(
    limit_state=text(), beta=number(), variable=text(), mean=number(), std=number(0), slope=number(), importance=share()
)
TERMS = {
    "beta_target": Term("what beta must reach"),
    "verdict": Term("whether it does"),
    "slopes.slope": Term("of the margin, for each unit of the variable"),
    "slopes.importance": Term("its share of the uncertainty"),
}


@dataclass(frozen=True, kw_only=True)
class MeanValue:
    """The margin at the means, over its standard deviation by central differences there."""

    task: ClassVar[str] = "applies the mean-value method to named variables"

    failure_probability: float
    beta_target: float | None

    def run(self, study: Study) -> Result:
        state = LimitState(study)
        require_slopes(state)
        members = MemberMargins(state)
        with members.listening():
            margins, slopes = _linearised(state)
        kept, betas, directions = _planes(state, margins, slopes)
        failure = system_probability(betas, directions, state.system)
        governing = betas.min() if state.system == "series" else betas.max()
        left_out = np.flatnonzero(~kept).tolist()
        refuse_nearer_failure(state, partial(_as_if_normal, state), governing, directions, left_out)

        beta = governing  # exact, also where the probability rounds to 0 or 1
        if len(betas) > 1 and 0 < failure < 1:
            beta = beta_of(failure)
        by_member = at_the_means(members, _step(state), beta)
        turned = other_sides(_for_probing(study, state), margins, slopes, kept, beta)
        least = min(turned.bounds.get("beta", [beta]))
        probability = probability_result(state, failure, "roughly")
        importance = _importance(state, kept, betas, slopes)
        return merged(probability, turned, importance, by_member, self._verdict(study, beta, least))

    def _verdict(self, study: Study, beta: float, least: float) -> Result:
        """It goes by the `least` beta. The default target is one for cables, so only the user's own is shown."""
        target = target_beta(self.failure_probability, self.beta_target)
        verdict = "pass" if least >= target else "fail"
        result = Result({"beta": beta, "beta_target": target}, {"verdict": verdict})
        is_stated = self.failure_probability != PAPER_PROBABILITY or "method.failure_probability" in study.stated
        if self.beta_target or is_stated:
            return replace(result, answer=f"Against the target beta of {target:.3f}, that is a {verdict}.")
        study.unused(["method.failure_probability"], "no target is set")
        return replace(result, unshown=["beta_target", "verdict"])


def _for_probing(study: Study, state: LimitState) -> LimitState:
    """A formula may have no value far from the means, and that is no failed analysis of the study."""
    if state.is_instant:
        return LimitState(Study(study.model, study.uncertainty, study.seed, study.analyse))
    return state


def _step(state: LimitState) -> float:
    if state.is_instant:
        return FORMULA_STEP
    if state.responses.is_ultimate:
        return ULTIMATE_STEP
    return ANALYSIS_STEP


def _as_if_normal(state: LimitState, points: Array) -> Array:
    """The variables at points [point, variable] of standard normal space, as this method sees them."""
    inputs = state.inputs
    return np.asarray(inputs.means + inputs.deviations * (points @ np.linalg.cholesky(inputs.correlation_matrix).T))


def _linearised(state: LimitState) -> tuple[Array, Array]:
    """The margins at the means, and their slopes [limit state, variable] for each standard deviation."""
    step = _step(state)
    moves = step * np.diag(state.inputs.deviations)
    points = state.inputs.means + np.vstack([np.zeros(state.size), moves, -moves])
    margins = state.margins(points)
    if not np.isfinite(margins).all():
        raise AnalysisError(
            f"The model fails or collapses at the variables' means, or beside them. {state.without_slopes}"
        )
    at_means = margins[0]
    above = margins[1 : 1 + state.size]
    below = margins[1 + state.size :]
    return at_means, (above - below).T / (2 * step)


def _planes(state: LimitState, margins: Array, slopes: Array) -> tuple[Mask, Array, Array]:
    """Which limit states count, and each of those as a plane in standard normal space: beta (eq. 5) and direction."""
    gradients = slopes @ np.linalg.cholesky(state.inputs.correlation_matrix)
    margin_stds = np.linalg.norm(gradients, axis=1)
    is_flat = margin_stds <= 1e-6 * np.abs(margins)
    kept = np.ones(len(margins), dtype=bool)
    if state.may_leave_out and not is_flat.all():
        kept = ~(is_flat & (margins > 0))
    if (is_flat & kept).any():
        name = state.names[(is_flat & kept).argmax()]
        raise AnalysisError(f"{name} has no slope at the means. Use method=form or method=mc.")
    return kept, margins[kept] / margin_stds[kept], -gradients[kept] / margin_stds[kept, None]


def _importance(state: LimitState, kept: Mask, betas: Array, slopes: Array) -> Result:
    """Each variable's share in each margin's variance, without the correlations between variables.

    The slope of a variable that has a value for each member is for all of them together.
    """
    inputs = state.inputs
    starts = [own.start for own in inputs.columns.values()]
    means = inputs.means[starts]
    stds = inputs.deviations[starts]
    within = np.array([variable.within or 0.0 for variable in inputs.by_name.values()])
    names = list(compress(state.names, kept))
    frames = []
    for name, beta, slope in zip(names, betas, slopes[kept], strict=True):
        together = np.add.reduceat(slope, starts)
        variances = within * together**2 + (1 - within) * np.add.reduceat(slope**2, starts)
        importance = variances / variances.sum()
        frames.append(frame_of(SLOPES, name, beta, list(inputs.columns), means, stds, together / stds, importance))

    governing = betas.argmin()
    legend = {"importance": f"Limit state {names[governing]}"}
    return Result(
        {},
        tables={"slopes": Table(pd.concat(frames, ignore_index=True), SLOPES)},
        figures={"importance": partial(index_bars, frames[governing], legend, "Importance factor")},
        warnings=_cautions(state),
        assumptions=[LINEAR],
        terms=TERMS,
    )


def _cautions(state: LimitState) -> list[str]:
    not_normal = [name for name, variable in state.inputs.by_name.items() if variable.distribution != "normal"]
    if not not_normal:
        return []
    return [
        f"The mean-value method sees only means and deviations, so it takes {', '.join(not_normal[:10])} as normal. "
        "Check with method=form."
    ]
