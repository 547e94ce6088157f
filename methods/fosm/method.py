"""`method=fosm`: tolerances for cable lengths, or the mean-value method on named variables."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from methods.fosm.cable_tolerances import CableTolerances
from methods.fosm.mean_value import MeanValue
from methods.fosm.reliability import PAPER_PROBABILITY, target_beta
from methods.limit_states.limit_state import ON_VARIABLES
from methods.plugin import Needs, Result, Study
from methods.unused_inputs import nothing_is_random
from methods.variants import run_variant
from models.options import Name, OneOrMore, Positive, options
from models.uncertainty.cables.layout import CableModel
from models.uncertainty.cables.length_errors import CableLength


@options
class Fosm:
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
        return target_beta(self.failure_probability, self.beta_target)

    @property
    def unused_keys(self) -> dict[str, str]:
        return {"failure_probability": "method.beta_target is the target"} if self.beta_target else {}

    def run(self, study: Study) -> Result:
        nothing_is_random(study)
        if isinstance(study.uncertainty, CableLength):
            return run_variant(CableTolerances, self, study)
        return run_variant(MeanValue, self, study)
