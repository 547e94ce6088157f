"""`method=form`: each limit state as the plane that touches it at its design point."""

from typing import Any, ClassVar

from methods.glossary import Terms
from methods.limit_states.design_points import Search, approximation_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.probability import PROBABILITY
from methods.plugin import Needs, Result, Study
from models.options import options

PLANES = "Each limit state is taken as a plane at each design point that the search found."


@options
class Form(Search):
    """The first-order reliability method (FORM). Its options are those of `Search`."""

    name: ClassVar[str] = "form"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY

    def run(self, study: Study) -> Result:
        found = self.design_points(LimitState(study, in_branches=True), study.seed)
        return approximation_result(study, found, found.betas, Result({}, assumptions=[PLANES]))
