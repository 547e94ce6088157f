"""`method=kriging`: a small failure probability from few analyses, on a surrogate that learns the limit."""

from typing import Annotated, Any, ClassVar

from pydantic import Field
from threadpoolctl import threadpool_limits

from methods.glossary import Terms
from methods.kriging.learning import Learning, LearningEnding, LearningSettings, first_count
from methods.kriging.report import TERMS, result_of
from methods.kriging.simulation import thinned
from methods.limit_states.check import WaysToFail
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.standard_space import StandardSpace
from methods.plugin import Needs, Result, Study
from methods.reliability.subset import CHAIN
from models.errors import InputError, warn
from models.options import Count, Share, options

MANY_VARIABLES = 20
MOST_VARIABLES = 50
HANDED_ON = 0.1  # of the analyses, to a fibre solver, past which they are not cheap
HINTS = 64  # predicted failures, from which the full check starts


@options
class Kriging:
    """Active learning: Gaussian processes of the margins are refined where their sign is uncertain.

    Attributes:
        batch: How many points are added at a time, whatever the number of workers.
        budget: The most points to analyse.
        tolerance: The learning stops when half the range of pf that the surrogate leaves open is this share of pf.
        samples: How many in each level of the last simulation on the surrogate, a multiple of 10.
    """

    name: ClassVar[str] = "kriging"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    batch: Annotated[Count, Field(le=128)] = 8
    budget: Annotated[Count, Field(le=1000)] = 300
    tolerance: Annotated[Share, Field(gt=0)] = 0.1
    samples: Annotated[Count, Field(ge=1000, le=100_000, multiple_of=CHAIN)] = 20_000

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return TERMS

    def run(self, study: Study) -> Result:
        state = LimitState(study)
        self._check_size(state.size)
        settings = LearningSettings(self.batch, self.budget, self.tolerance, self.samples, study.seed)
        study.plan(min(self.batch, self.budget), self.budget)
        with _one_thread():
            learning = Learning(StandardSpace(state), settings, study.probing)
            ways = _fully_checked(state, learning)
            if ways and learning.resume_from(ways.check.failing):
                ways = _fully_checked(state, learning)
            return result_of(state, learning, ways)

    def _check_size(self, size: int) -> None:
        if size > MOST_VARIABLES:
            raise InputError(
                f"uncertainty.variables: there are {size:,} random values, and method=kriging takes "
                f"{MOST_VARIABLES} at most. Use method=subset."
            )
        first = first_count(size, self.batch)
        if self.budget < first:
            raise InputError(
                f"method.budget, {self.budget}, is under the {first} points that the learning starts from."
            )
        if size > MANY_VARIABLES:
            warn(
                f"There are {size} random values. Past about {MANY_VARIABLES}, a surrogate learns slowly and may miss "
                "a way to fail, so method=subset is the better tool."
            )


def _fully_checked(state: LimitState, learning: Learning) -> WaysToFail | None:
    """Where analyses are cheap, a converged answer gets the same check as that of any other method."""
    responses = state.responses
    is_cheap = state.is_vectorised or (responses.is_on_arrays and responses.one_by_one < HANDED_ON * responses.analyses)
    if learning.ending is not LearningEnding.CONVERGED or not is_cheap:
        return None
    ways = WaysToFail(state, learning.settings.seed)
    ways.beside(learning.estimate.probability, thinned(learning.estimate.predicted, HINTS))
    return ways


def _one_thread() -> Any:
    """Sums that are split among threads round differently, which would move the points off those in the cache."""
    import sklearn.cluster  # noqa: F401 (only the libraries that are loaded are limited)

    return threadpool_limits(1)
