"""`method=form`: each limit state as the plane that touches it at its design point."""

from typing import Any, ClassVar

import numpy as np

from methods.glossary import Terms
from methods.limit_states.design_points import DesignPoint, Search, design_point_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.mixture import checked_by_sampling
from methods.limit_states.probability import probability_result, system_probability
from methods.limit_states.standard_space import StandardSpace
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Needs, Result, Study, merged
from models.arrays import Array
from models.options import options

MISSED_POINT = (
    "The search follows slopes, and tries each design point's mirror images. It can miss a likelier failure elsewhere, "
    "such as one that needs several variables to move together. Then pf is too low."
)
PARALLEL = "The planes are only rough for a parallel system of curved limit states, and pf may be too low or too high."


@options
class Form(Search):
    """The first-order reliability method (FORM). Its options are those of `Search`."""

    name: ClassVar[str] = "form"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY

    def run(self, study: Study) -> Result:
        state = LimitState(study)
        space = StandardSpace(state)
        points = self.design_points(space)
        betas, approximation = self._indices(space, points)
        directions = np.array([point.direction for point in points])
        pf = system_probability(betas, directions, state.system)

        parts = [probability_result(state, pf, "about"), approximation, design_point_result(state, points, betas)]
        if len(points) == 1:  # exact, also where pf rounds to 0 or 1
            parts.append(Result({"beta": betas[0]}))
        if state.is_instant:
            parts.append(checked_by_sampling(study, points, pf))
        parts.append(Result({}, assumptions=[MISSED_POINT, PARALLEL] if state.system == "parallel" else [MISSED_POINT]))
        return merged(*parts, self.by_member(space, points))

    def _indices(self, space: StandardSpace, points: list[DesignPoint]) -> tuple[Array, Result]:
        """Each limit state's reliability index, and what the result says of the approximation. SORM has its own."""
        note = "Each limit state is taken as a plane at each design point that the search found."
        return np.array([point.beta for point in points]), Result({}, assumptions=[note])
