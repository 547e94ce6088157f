"""`method=importance`: sample where failure is likeliest, and weight the samples back."""

from typing import Any, ClassVar

import numpy as np

from methods.glossary import Terms
from methods.limit_states.design_points import Search, design_point_forces, design_point_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.probability import PROBABILITY
from methods.limit_states.sampling import Draw, Stopping, sampled_result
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
        state = LimitState(study, in_branches=True)
        found = self.design_points(state, study.seed)
        mixture = found.ways.check.mixture(AT_THE_MEDIAN)
        random = np.random.default_rng(study.seed)

        def draw(count: int) -> Draw:
            points = mixture.draw(count, random)
            return Draw(points, mixture.weights(points))

        sampled = sampled_result(state, draw, self, found.ways)
        at_the_points = design_point_result(found, found.betas), design_point_forces(study, found, found.betas)
        return merged(sampled, *at_the_points)
