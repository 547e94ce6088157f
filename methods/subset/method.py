"""`method=subset`: reach a rare failure through a chain of likelier ones."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from methods.glossary import Term, Terms
from methods.limit_states.callbacks import require_openturns
from methods.limit_states.figures import MARGIN
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.member_counts import MemberCounts
from methods.limit_states.probability import probability_result
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Needs, Result, Study, Table, merged
from methods.reporting.schemas import count, frame_of, number, share, table
from methods.subset import chains
from methods.subset.earthquakes import RandomEarthquakes, with_random_motions
from methods.subset.levels import CHAIN, HUGE, Levels, OutOfBudget, simulate
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.options import Count, options
from models.uncertainty.motion.generator import GroundMotion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LEVELS = 12
FOLLOWS_THE_MARGIN = (
    "Each level goes on from the samples with the least margins. A failure that the margin gives no early sign of can "
    "be missed, and pf and its interval are then too low."
)
LEVELS = table(level=count(1), threshold=number(), probability=share(), cov=number(0))
TERMS = {
    "levels": Term("steps towards failure, each of a tenth of the probability but the last"),
    "levels.threshold": Term("on the margin"),
    "levels.probability": Term("of a margin under it"),
    "levels.cov": Term("of this level's own factor"),
}


class _OfVariables:
    """Gives the margins [point] at points [point, variable] of standard normal space."""

    def __init__(self, state: LimitState) -> None:
        self._state = state
        self.size = state.size

    def __call__(self, points: Array) -> Array:
        return self._state(self._state.inputs.from_standard(points))


Space = _OfVariables | RandomEarthquakes


@options
class SubsetSimulation:
    """Subset simulation, in which each level has a tenth of the probability of the one before.

    Attributes:
        samples: How many in each level, a multiple of 10. None for 10000 on a formula, 2000 for generated ground
            motions, 500 for limit loads and a single ground motion, and else 1000.
        budget: The most samples in all. None for 12 levels on a formula, and else 6.
    """

    name: ClassVar[str] = "subset"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    samples: Annotated[Count, Field(ge=100, le=1_000_000, multiple_of=CHAIN)] | None = None
    budget: Count | None = None

    def __post_init__(self) -> None:
        require_openturns(self.name)

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY | TERMS

    def run(self, study: Study) -> Result:
        is_generated = isinstance(study.uncertainty, GroundMotion)
        if is_generated:
            study = with_random_motions(study)
        state = LimitState(study, many_motions=is_generated)
        space: Space = RandomEarthquakes(state) if is_generated else _OfVariables(state)
        has_many_variables = is_generated or state.inputs.members  # which take OpenTURNS minutes
        simulation = chains.simulate if has_many_variables else simulate
        samples, budget = self._samples_and_budget(state, space)

        members = MemberCounts(state)

        def levels(failed_as: float) -> Levels:
            """A simulation in which a failed analysis has the margin `failed_as`."""

            def margin(u: Array) -> Array:
                with members.listening():
                    margins = space(u)
                members.add(margins)
                return np.clip(np.nan_to_num(margins, nan=failed_as), -HUGE, HUGE)

            return simulation(margin, space.size, samples, budget, study.seed)

        try:
            found = levels(-HUGE)
        except OutOfBudget as spent:
            passed, bound = spent.args
            return _upper_bound(state, passed, bound, budget)
        least = found.pf
        if state.responses.failed:
            least = min(found.pf, _pf_with_failed_as_safe(levels))
        estimate = _estimate(state, found, least, samples)
        return merged(estimate, members.of_the_failures(estimate))

    def _samples_and_budget(self, state: LimitState, space: Space) -> tuple[int, int]:
        default_samples, default_levels = _default_samples_and_levels(state, space)
        samples = self.samples or default_samples
        budget = self.budget or samples * default_levels
        if budget < samples or samples * space.size > 5e7:
            raise InputError(
                f"method.samples, {samples}, must be within method.budget, and under 5e7 over the {space.size:,} "
                "variables."
            )
        return samples, budget


def _default_samples_and_levels(state: LimitState, space: Space) -> tuple[int, int]:
    if isinstance(space, RandomEarthquakes):
        return 2000, MOST_LEVELS // 2
    if state.is_instant:
        return 10_000, MOST_LEVELS
    if state.is_slow:
        return 500, MOST_LEVELS // 2
    return 1000, MOST_LEVELS // 2


def _pf_with_failed_as_safe(levels: Callable[[float], Levels]) -> float:
    """From a second simulation. Zero if that does not reach failure."""
    try:
        return levels(HUGE).pf
    except (OutOfBudget, AnalysisError):
        return 0.0


def _estimate(state: LimitState, found: Levels, least: float, samples: int) -> Result:
    """`least` is the probability with failed analyses taken as safe."""
    factor = float(found.spreads[-1])
    interval = (least / factor, min(1.0, found.pf * factor))
    numbers = np.arange(1, len(found.covs) + 1)
    rows = frame_of(LEVELS, numbers, found.thresholds, found.probabilities, found.covs)
    details = Result(
        {"cov": found.cov, "levels": len(rows)},
        labels={"stopped": f"at failure, after {len(rows)} levels of {samples:,} samples"},
        tables={"levels": Table(rows, LEVELS)},
        figures={"convergence": partial(_draw_levels, found)},
        assumptions=[FOLLOWS_THE_MARGIN] if len(rows) > 1 else [],
        terms=TERMS,
    )
    return merged(probability_result(state, found.pf, "about", interval, least), details)


def _upper_bound(state: LimitState, passed: int, bound: float, budget: int) -> Result:
    labels = {"estimate": "upper bound", "stopped": f"at the budget of {budget:,} samples"}
    warning = f"{passed} levels did not reach failure, so pf is only an upper bound. Raise method.budget to go on."
    return merged(
        probability_result(state, bound, "at most", (0.0, bound)),
        Result({"levels": passed}, labels, warnings=[warning], assumptions=[FOLLOWS_THE_MARGIN], terms=TERMS),
    )


def _draw_levels(levels: Levels, figure: "Figure") -> None:
    axes = figure.subplots()
    probability = levels.probabilities
    factor = levels.spreads
    errors = [probability - probability / factor, probability * factor - probability]
    axes.errorbar(levels.thresholds, probability, errors, fmt="o-", capsize=3, label="Levels, with 95% intervals")
    axes.axvline(0, color="C3", linestyle="--", label="Failure to the left")
    axes.set(yscale="log", xlabel=MARGIN, ylabel="Probability of a lower margin")
    axes.legend()
