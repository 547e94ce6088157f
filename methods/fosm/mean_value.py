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
        probability = probability_result(state, system_probability(betas, directions, state.system), "roughly")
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
    step = 1e-5 if state.is_instant else 0.05
    moves = step * np.diag(state.inputs.deviations)
    margins = state.margins(state.inputs.means + np.vstack([0 * moves[0], moves, -moves]))
    if not np.isfinite(margins).all():
        raise AnalysisError("The model fails or collapses at the variables' means, or beside them. Use method=mc.")
    return margins[0], (margins[1 : 1 + state.size] - margins[1 + state.size :]).T / (2 * step)


def _planes(state: LimitState, margins: Array, slopes: Array) -> tuple[Array, Array]:
    """Each limit state's distance and direction in standard space."""
    mixed = slopes @ np.linalg.cholesky(state.inputs.correlation_matrix)
    spreads = np.linalg.norm(mixed, axis=1)
    if (flat := spreads <= 1e-6 * np.abs(margins)).any():
        raise AnalysisError(f"{state.names[flat.argmax()]} has no slope at the means. Use method=form or method=mc.")
    return margins / spreads, -mixed / spreads[:, None]


def _importance(state: LimitState, betas: Array, slopes: Array) -> Result:
    inputs = state.inputs
    means, stds = inputs.means, inputs.deviations
    frames = [
        frame_of(SLOPES, name, beta, inputs.names, means, stds, slope / stds, slope**2 / (slope @ slope))
        for name, beta, slope in zip(state.names, betas, slopes, strict=True)
    ]
    others = [name for name, variable in inputs.by_name.items() if variable.distribution != "normal"]
    rough = f"The mean-value method sees only means and deviations, so it takes {', '.join(others[:10])} as normal."
    legend = {"importance": f"Limit state {state.names[betas.argmin()]}"}
    return Result(
        {},
        tables={"slopes": Table(pd.concat(frames, ignore_index=True), SLOPES)},
        figures={"importance": partial(index_bars, frames[betas.argmin()], legend, "Importance factor")},
        warnings=[f"{rough} Check with method=form."] if others else [],
        assumptions=["Each limit state is taken as linear about the variables' means."],
        terms=TERMS,
    )
