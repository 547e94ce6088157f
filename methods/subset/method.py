"""`method=subset`: reach a rare failure through a chain of likelier ones."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np
from pydantic import Field

from methods.glossary import Term
from methods.limit_states.callbacks import require_openturns
from methods.limit_states.figures import MARGIN
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.probability import probability_result
from methods.plugin import Needs, Result, Study, Table, merged
from methods.reporting.schemas import count, frame_of, number, share, table
from methods.subset.levels import CHAIN, HUGE, Levels, OutOfBudget, simulate
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.options import Count, options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LEVELS = 12
LEVELS = table(level=count(1), threshold=number(), probability=share(), cov=number(0))
TERMS = {
    "levels": Term("steps towards failure, each of a tenth of the probability but the last"),
    "levels.threshold": Term("on the margin"),
    "levels.probability": Term("of a margin under it"),
    "levels.cov": Term("of this level's own factor"),
}


@options
class SubsetSimulation:
    name: ClassVar[str] = "subset"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    samples: Annotated[Count, Field(ge=100, le=1_000_000, multiple_of=CHAIN)] | None = None
    budget: Count | None = None

    def __post_init__(self) -> None:
        require_openturns(self.name)

    def run(self, study: Study) -> Result:
        state = LimitState(study)
        samples = self.samples or (10_000 if state.is_instant else 500 if state.is_slow else 1000)
        budget = self.budget or samples * (MOST_LEVELS if state.is_instant else MOST_LEVELS // 2)
        if budget < samples or samples * state.size > 5e7:
            raise InputError(
                f"method.samples, {samples}, must be within method.budget, and under 5e7 over the variables."
            )

        def levels(failed_as: float) -> Levels:
            def margin(u: Array) -> Array:
                return np.nan_to_num(state(state.inputs.from_standard(u)), nan=failed_as)

            return simulate(margin, state.size, samples, budget, study.seed)

        try:
            found = levels(-HUGE)
        except OutOfBudget as spent:
            return _upper_bound(state, spent.args[0], samples, budget)
        least = pf = float(found.probabilities[-1])
        if state.responses.failed:  # again, with the failed analyses as safe
            try:
                least = min(pf, float(levels(HUGE).probabilities[-1]))
            except (OutOfBudget, AnalysisError):
                least = 0.0
        factor = float(found.spreads[-1])
        columns = (np.arange(1, len(found.covs) + 1), found.thresholds, found.probabilities, found.covs)
        rows = frame_of(LEVELS, *columns)
        return merged(
            probability_result(state, pf, "about", (least / factor, min(1.0, pf * factor)), least),
            Result(
                {"cov": found.cov, "levels": len(rows)},
                {"stopped": f"at failure, after {len(rows)} levels of {samples:,} samples"},
                {"levels": Table(rows, LEVELS)},
                {"convergence": partial(_draw_levels, found)},
                terms=TERMS,
            ),
        )


def _upper_bound(state: LimitState, passed: int, samples: int, budget: int) -> Result:
    """Each level that is passed leaves a tenth of the probability, give or take its error at 95%."""
    bound = min(1.0, CHAIN**-passed * float(np.exp(1.96 * passed * np.sqrt(3 * (CHAIN - 1) / samples))))
    labels = {"estimate": "upper bound", "stopped": f"at the budget of {budget:,} samples"}
    warning = f"{passed} levels did not reach failure, so pf is only an upper bound. Raise method.budget to go on."
    return merged(
        probability_result(state, bound, "at most", (0.0, bound)),
        Result({"levels": passed}, labels, warnings=[warning], terms=TERMS),
    )


def _draw_levels(levels: Levels, figure: "Figure") -> None:
    axes, probability, factor = figure.subplots(), levels.probabilities, levels.spreads
    errors = [probability - probability / factor, probability * factor - probability]
    axes.errorbar(levels.thresholds, probability, errors, fmt="o-", capsize=3, label="Levels, with 95% intervals")
    axes.axvline(0, color="C3", linestyle="--", label="Failure to the left")
    axes.set(yscale="log", xlabel=MARGIN, ylabel="Probability of a lower margin")
    axes.legend()
