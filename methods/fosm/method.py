"""`method=fosm`: tolerances for cable lengths, or the mean-value method on named variables."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from methods.fosm.cable_tolerances import CableTolerances
from methods.fosm.influence import PAPER_PROBABILITY, target_beta
from methods.fosm.mean_value import RANGE, MeanValue
from methods.fosm.report import TERMS
from methods.glossary import Terms
from methods.limit_states.limit_state import ON_VARIABLES
from methods.limit_states.probability import PROBABILITY
from methods.plugin import Needs, Result, Study
from methods.unused_inputs import nothing_is_random
from methods.variants import run_variant
from models.options import Name, OneOrMore, Positive, options
from models.uncertainty.cables.layout import CableModel
from models.uncertainty.cables.length_errors import CableLength


@options
class Fosm:
    """The first-order second-moment method: what tolerance on cable lengths keeps the cable forces reliable?

    Attributes:
        mode: `design` finds the tolerances, and `check` judges given ones. `auto` checks where some are given.
        allocation: How a design shares the error among the cable groups: `equal`, `intersection` or `weighted`.
        weights: For `weighted`: how costly precision is in each group, by its name. None for all alike.
        allowed_deviation: How far a cable's force may stray, as a share of its design value.
        failure_probability: That of one cable, which gives the target beta.
        beta_target: The target itself, which then replaces `failure_probability`.
        checked: The names of the cables or groups whose force is limited. None for all.
        prestress_stiffness: False leaves out the stiffness that the prestress gives.
        own_error_only: True leaves out the effect of every other cable's error on a force.
        nonlinear_check: Repeat the worst errors with large displacements and slack cables.
    """

    name: ClassVar[str] = "fosm"
    needs: ClassVar[Needs] = Needs(model=(CableModel,), uncertainty=(CableLength,), otherwise=ON_VARIABLES)

    mode: Literal["auto", "design", "check"] = "auto"
    allocation: Literal["equal", "intersection", "weighted"] = "equal"
    weights: dict[Name, Positive] | None = None
    allowed_deviation: Annotated[Positive, Field(lt=1)] = 0.05
    failure_probability: Annotated[Positive, Field(lt=0.5)] = PAPER_PROBABILITY
    beta_target: Annotated[Positive, Field(le=30)] | None = None
    checked: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = None
    prestress_stiffness: bool = True
    own_error_only: bool = False
    nonlinear_check: bool = True

    @property
    def target(self) -> float:
        """The beta that must be reached."""
        return target_beta(self.failure_probability, self.beta_target)

    @property
    def unused_keys(self) -> dict[str, str]:
        if self.beta_target:
            return {"failure_probability": "method.beta_target is the target"}
        return {}

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return TERMS | PROBABILITY | RANGE

    def run(self, study: Study) -> Result:
        """Design or check the tolerances of cables. On named variables, apply the mean-value method.

        Args:
            study: The model, its uncertainty, and the function that runs analyses.

        Returns:
            Beta against its target. For cables, also the tolerances in m and the influence matrix in N/m.
        """
        nothing_is_random(study)
        if isinstance(study.uncertainty, CableLength):
            return run_variant(CableTolerances, self, study)
        return run_variant(MeanValue, self, study)
