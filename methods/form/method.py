"""`method=form`: each limit state as the plane that touches it at its design point."""

from typing import ClassVar

import numpy as np

from methods.limit_states.design_points import DesignPoint, Search, StandardSpace, design_point_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.mixture import checked_by_sampling
from methods.limit_states.probability import probability_result, system_probability
from methods.plugin import Needs, Result, Study, merged
from models.arrays import Array
from models.options import options


@options
class Form(Search):
    name: ClassVar[str] = "form"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    def run(self, study: Study) -> Result:
        space = StandardSpace(state := LimitState(study))
        points = self.design_points(space)
        betas, own = self._indices(space, points)
        pf = system_probability(betas, np.array([point.direction for point in points]), state.system)
        parts = [probability_result(state, pf, "about"), own, design_point_result(state, points, betas)]
        if len(points) == 1:  # exact, also where pf rounds to 0 or 1
            parts.append(Result({"beta": betas[0]}))
        return merged(*parts, *([checked_by_sampling(study, points, pf)] if state.is_instant else []))

    def _indices(self, space: StandardSpace, points: list[DesignPoint]) -> tuple[Array, Result]:
        note = "Each limit state is taken as a plane at the one design point that the search found."
        return np.array([point.beta for point in points]), Result({}, assumptions=[note])
