"""The mean-value method on named variables (Guo et al., eqs. 2 and 5)."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from methods.fosm.influence import PAPER_PROBABILITY, target_beta
from methods.glossary import Term
from methods.limit_states.check import WaysToFail
from methods.limit_states.design_points import require_gradients
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import LimitState
from methods.limit_states.members import mean_value_result
from methods.limit_states.probability import estimate_result
from methods.plugin import Result, Study, Table, merged
from methods.reliability.check import SHORT_BY
from methods.reliability.estimate import Probability, beta_of, system_beta, system_probability
from methods.reliability.form import COLLAPSE, margin_and_gradient, tangent_planes
from methods.reporting.schemas import frame_of, number, share, table, text
from models.arrays import Array, Mask
from models.errors import AnalysisError

FORMULA_STEP = 1e-5  # of the central differences, in standard deviations
ANALYSIS_STEP = 0.05  # longer, to stand clear of a solver's noise
ULTIMATE_STEP = 0.5  # longer still, since an ultimate load is found only to 0.05%
LINEAR = (
    "Each limit state is taken as linear about the variables' means. If it curves towards failure, beta is too high."
)
GRADIENTS = table(
    limit_state=text(), beta=number(), variable=text(), mean=number(), std=number(0), slope=number(), importance=share()
)
RANGE = {
    "beta_lower": Term("as the check found it"),
    "beta_upper": Term("by the mean-value method"),
    "pf_lower": Term("by the mean-value method"),
    "pf_upper": Term("as the check found it"),
}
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
        state = LimitState(study, in_branches=True)
        require_gradients(state)
        (margins, gradients), of_members = _linearised(state)
        kept, betas, alphas = _planes(state, margins, gradients)
        failure = system_probability(betas, alphas, state.system)
        beta = system_beta(betas, state.system)  # exact, also where the probability rounds to 0 or 1
        if len(betas) > 1 and 0 < failure < 1:
            beta = beta_of(failure)
        estimate = Probability(failure)
        ways = WaysToFail(state, study.seed)
        ways.beside(estimate)
        _refuse_nearer_failure(state, ways, kept, beta)
        checked = ways.result(estimate)
        least = min(beta, beta_of(ways.pf)) if checked.bounds else beta
        by_member = mean_value_result(state, of_members.margins, _uncorrelated(state, of_members.gradients), beta)
        probability = estimate_result(state, estimate, "roughly", beta)
        importance = _importance(state, kept, betas, gradients)
        verdict = self._verdict(study, beta, least)
        return merged(probability, checked, _range_of(beta, least), importance, by_member, verdict)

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


def _refuse_nearer_failure(state: LimitState, ways: WaysToFail, kept: Mask, beta: float) -> None:
    """One of which the gradients give no sign: a straight column's stresses do not show that it is about to buckle."""
    for point in sorted(ways.check.points, key=lambda point: point.beta):
        limit = state.part_limits[point.part]
        if point.beta < beta - SHORT_BY and state.is_of_loading and (point.part == COLLAPSE or not kept[limit]):
            failure = "the structure collapses" if point.part == COLLAPSE else f"{state.names[limit]} is not met"
            raise AnalysisError(
                f"The gradients of the limit states give a beta of {beta:.3g}, but that is too high: {failure} at "
                f"{ways.space.in_words(point.point)}, which is more likely. Use method=form, mc or subset."
            )


def _range_of(beta: float, least: float) -> Result:
    """From the method's own beta down to the `least`, which its check has found."""
    ends = {"beta_lower": least, "beta_upper": beta, "pf_lower": float(ndtr(-beta)), "pf_upper": float(ndtr(-least))}
    return Result(ends, terms=RANGE, unshown=list(ends)) if least < beta else Result({})


def _step(state: LimitState) -> float:
    if state.is_vectorised:
        return FORMULA_STEP
    if state.is_ultimate:
        return ULTIMATE_STEP
    return ANALYSIS_STEP


def _uncorrelated(state: LimitState, gradients: Array) -> Array:
    """Gradients [..., variable] along independent standard variables, from those for each standard deviation."""
    return np.asarray(gradients @ np.linalg.cholesky(state.inputs.correlation_matrix))


class _Linear(NamedTuple):
    margins: Array  # [...], at the means
    gradients: Array  # [..., variable], for each standard deviation


def _linearised(state: LimitState) -> tuple[_Linear, _Linear]:
    """The margins of the limit states [limit state], and those of the members [limit, member]."""
    count = len(state.conditions)

    def side_by_side(deviations: Array) -> Array:
        found = state.evaluate(state.inputs.means + state.inputs.deviations * deviations)
        if not np.isfinite(found.values).all():
            raise AnalysisError(
                f"The model fails or collapses at the variables' means, or beside them. {state.without_gradients}"
            )
        members = np.where(np.isfinite(found.members), found.members, np.nan)
        return np.hstack([found.values, members.reshape(len(deviations), -1)])

    margins, gradients = margin_and_gradient(side_by_side, np.zeros(state.size), _step(state), central=True)
    shape = (len(state.member_limits), len(state.structure.members) if state.structure else 0)
    of_members = _Linear(margins[count:].reshape(shape), gradients[count:].reshape(*shape, state.size))
    return _Linear(margins[:count], gradients[:count]), of_members


def _planes(state: LimitState, margins: Array, gradients: Array) -> tuple[Mask, Array, Array]:
    """Which limit states count, and each of those as a plane in standard normal space: beta (eq. 5) and alpha."""
    betas, alphas = tangent_planes(np.zeros(state.size), margins, _uncorrelated(state, gradients))
    is_flat = ~(np.abs(betas) < 1e6)
    kept = np.ones(len(margins), dtype=bool)
    if state.may_leave_out and not is_flat.all():
        kept = ~(is_flat & (margins > 0))
    if (is_flat & kept).any():
        name = state.names[(is_flat & kept).argmax()]
        raise AnalysisError(f"{name} has no gradient at the means. Use method=form or method=mc.")
    return kept, betas[kept], alphas[kept]


def _importance(state: LimitState, kept: Mask, betas: Array, gradients: Array) -> Result:
    """Each variable's share in each margin's variance, without the correlations between variables.

    The gradient of a variable that has a value for each member is for all of them together.
    """
    inputs = state.inputs
    starts = [own.start for own in inputs.columns.values()]
    means = inputs.means[starts]
    stds = inputs.deviations[starts]
    within = np.array([variable.within or 0.0 for variable in inputs.by_name.values()])
    names = list(compress(state.names, kept))
    frames = []
    for name, beta, gradient in zip(names, betas, gradients[kept], strict=True):
        together = np.add.reduceat(gradient, starts)
        variances = within * together**2 + (1 - within) * np.add.reduceat(gradient**2, starts)
        importance = variances / variances.sum()
        frames.append(frame_of(GRADIENTS, name, beta, list(inputs.columns), means, stds, together / stds, importance))

    governing = betas.argmin()
    legend = {"importance": f"Limit state {names[governing]}"}
    return Result(
        {},
        tables={"slopes": Table(pd.concat(frames, ignore_index=True), GRADIENTS)},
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
