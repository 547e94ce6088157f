"""`method=importance`: sample where failure is likeliest, and weight the samples back."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from methods.glossary import Terms
from methods.limit_states.design_points import Search, design_point_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.mixture import Mixture
from methods.limit_states.sampling import Stopping, sample
from methods.limit_states.standard_space import StandardSpace
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Needs, Result, Study, merged
from models.options import options

AT_THE_MEDIAN = 0.1  # of the samples. It bounds the weights, and can meet a likely failure that the search missed.


@options
class ImportanceSampling(Search, Stopping):
    """Importance sampling about the design points. Its options are those of `Search` and of `Stopping`."""

    name: ClassVar[str] = "importance"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY

    def run(self, study: Study) -> Result:
        state = LimitState(study)
        points = self.design_points(StandardSpace(state))
        mixture = Mixture.about(points, state.system, AT_THE_MEDIAN)
        draw = partial(mixture.draw, state, np.random.default_rng(study.seed))
        betas = np.array([point.beta for point in points])
        note = "The interval holds if failure has no likely region far from the design points that the search found."
        return merged(
            sample(state, draw, self), design_point_result(state, points, betas), Result({}, assumptions=[note])
        )
