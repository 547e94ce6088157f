"""The mean-value method on named variables (Guo et al., eqs. 2 and 5)."""

from functools import partial

import numpy as np
import pandas as pd

from methods.general.figures import index_bars
from methods.general.limit_state import LimitState
from methods.general.probability import probability_result, system_probability
from methods.glossary import Term
from methods.plugin import Result, Study, Table, merged
from methods.schemas import frame_of, number, share, table, text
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


def mean_value(study: Study, target: float) -> Result:
    """The margin at the means, over its standard deviation by central differences there."""
    state = LimitState(study)
    inputs, step = state.inputs, 1e-5 if state.is_instant else 0.05
    moves = step * np.diag(inputs.deviations)
    margins = state.margins(inputs.means + np.vstack([0 * moves[0], moves, -moves]))
    if not np.isfinite(margins).all():
        raise AnalysisError("The model fails or collapses at the variables' means, or beside them. Use method=mc.")
    slopes = (margins[1 : 1 + state.size] - margins[1 + state.size :]).T / (2 * step)  # for each standard deviation
    mixed = slopes @ np.linalg.cholesky(inputs.correlation_matrix)
    spreads = np.linalg.norm(mixed, axis=1)
    if (flat := spreads <= 1e-6 * np.abs(margins[0])).any():
        raise AnalysisError(f"{state.names[flat.argmax()]} has no slope at the means. Use method=form or method=mc.")
    betas = margins[0] / spreads
    pf = system_probability(betas, -mixed / spreads[:, None], state.system)
    means, stds = inputs.means, inputs.deviations
    frames = [
        frame_of(SLOPES, name, beta, inputs.names, means, stds, slope / stds, slope**2 / (slope @ slope))
        for name, beta, slope in zip(state.names, betas, slopes, strict=True)
    ]
    result, governing = probability_result(state, pf, "roughly"), frames[betas.argmin()]
    beta = betas[0] if len(betas) == 1 else result.metrics["beta"]
    others = [name for name, variable in inputs.by_name.items() if variable.distribution != "normal"]
    rough = f"The mean-value method sees only means and deviations, so it takes {', '.join(others[:10])} as normal."
    legend = {"importance": f"Limit state {state.names[betas.argmin()]}"}
    return merged(
        result,
        Result(
            {"beta": beta, "beta_target": target},
            {"verdict": "pass" if beta >= target else "fail"},
            {"slopes": Table(pd.concat(frames, ignore_index=True), SLOPES)},
            {"importance": partial(index_bars, governing, legend, "Importance factor")},
            [f"{rough} Check with method=form."] * bool(others),
            assumptions=["Each limit state is taken as linear about the variables' means."],
            terms=TERMS,
        ),
    )
