"""The mean-value method on named variables (Guo et al., eqs. 2 and 5)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.fosm.reliability import PAPER_PROBABILITY, target_beta
from methods.glossary import Term
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import probability_result, system_probability
from methods.plugin import Result, Study, Table, merged
from methods.reporting.schemas import frame_of, number, share, table, text
from models.arrays import Array
from models.errors import AnalysisError

FORMULA_STEP = 1e-5  # of the central differences, in standard deviations
ANALYSIS_STEP = 0.05  # longer, to stand clear of a solver's noise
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
        margins, slopes = _linearised(state)
        betas, directions = _planes(state, margins, slopes)
        failure = system_probability(betas, directions, state.system)
        probability = probability_result(state, failure, "roughly")
        beta = betas[0] if len(betas) == 1 else probability.metrics["beta"]
        return merged(probability, _importance(state, betas, slopes), self._verdict(study, beta))

    def _verdict(self, study: Study, beta: float) -> Result:
        """The default target is one for cables, so a verdict is shown only against the user's own."""
        target = target_beta(self.failure_probability, self.beta_target)
        verdict = "pass" if beta >= target else "fail"
        result = Result({"beta": beta, "beta_target": target}, {"verdict": verdict})
        is_stated = self.failure_probability != PAPER_PROBABILITY or "method.failure_probability" in study.stated
        if self.beta_target or is_stated:
            return replace(result, answer=f"Against the target beta of {target:.3f}, that is a {verdict}.")
        study.unused(["method.failure_probability"], "no target is set")
        return replace(result, unshown=["beta_target", "verdict"])


def _linearised(state: LimitState) -> tuple[Array, Array]:
    """The margins at the means, and their slopes [limit state, variable] for each standard deviation."""
    step = FORMULA_STEP if state.is_instant else ANALYSIS_STEP
    moves = step * np.diag(state.inputs.deviations)
    points = state.inputs.means + np.vstack([np.zeros(state.size), moves, -moves])
    margins = state.margins(points)
    if not np.isfinite(margins).all():
        raise AnalysisError("The model fails or collapses at the variables' means, or beside them. Use method=mc.")
    at_means = margins[0]
    above = margins[1 : 1 + state.size]
    below = margins[1 + state.size :]
    return at_means, (above - below).T / (2 * step)


def _planes(state: LimitState, margins: Array, slopes: Array) -> tuple[Array, Array]:
    """Each limit state as a plane in standard normal space: its distance, beta (eq. 5), and its direction."""
    gradients = slopes @ np.linalg.cholesky(state.inputs.correlation_matrix)
    margin_stds = np.linalg.norm(gradients, axis=1)
    is_flat = margin_stds <= 1e-6 * np.abs(margins)
    if is_flat.any():
        name = state.names[is_flat.argmax()]
        raise AnalysisError(f"{name} has no slope at the means. Use method=form or method=mc.")
    return margins / margin_stds, -gradients / margin_stds[:, None]


def _importance(state: LimitState, betas: Array, slopes: Array) -> Result:
    """Each variable's share in each margin's variance, without the correlations."""
    inputs = state.inputs
    stds = inputs.deviations
    frames = []
    for name, beta, slope in zip(state.names, betas, slopes, strict=True):
        importance = slope**2 / (slope @ slope)
        frames.append(frame_of(SLOPES, name, beta, inputs.names, inputs.means, stds, slope / stds, importance))

    governing = betas.argmin()
    legend = {"importance": f"Limit state {state.names[governing]}"}
    return Result(
        {},
        tables={"slopes": Table(pd.concat(frames, ignore_index=True), SLOPES)},
        figures={"importance": partial(index_bars, frames[governing], legend, "Importance factor")},
        warnings=_cautions(state),
        assumptions=["Each limit state is taken as linear about the variables' means."],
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
