"""`method=ee`: rank the members, estimate a capacity from those that were measured, or screen named variables."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from methods.ee import effects
from methods.ee.measured import MeasuredCapacity
from methods.ee.ranking import PAPER_FORMAL, PAPER_TRIAL, MemberRanking
from methods.ee.screening_variables import VariableScreening
from methods.limit_states.limit_state import ON_VARIABLES
from methods.plugin import Needs, Result, Study
from methods.variants import run_variant
from models.files.locating import InputFile
from models.options import Count, Name, OneOrMore, Positive, options
from models.structure import StructureModel
from models.uncertainty.damage import Damage

Several = Annotated[Count, Field(ge=2, le=10_000)]


@options
class ElementaryEffects:
    name: ClassVar[str] = "ee"
    needs: ClassVar[Needs] = Needs(model=(StructureModel,), uncertainty=(Damage,), otherwise=ON_VARIABLES)

    trial_blocks: Several = PAPER_TRIAL
    formal_blocks: Several = PAPER_FORMAL
    threshold: Positive = effects.THRESHOLD
    ideal_mean: Positive | None = None
    response: Literal["limit_load", "stiffness"] = "limit_load"
    candidates: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = None
    sectors: Count | None = None
    mirror: bool | None = None
    inspect: Annotated[Count, Field(ge=2)] | None = None
    baselines: bool = False
    inspection_check: bool = False
    check_states: Several = 100
    fills: Several = 30
    inspection: InputFile | None = None

    def run(self, study: Study) -> Result:
        if not isinstance(study.uncertainty, Damage):
            return run_variant(VariableScreening, self, study)
        if self.inspection:
            return run_variant(MeasuredCapacity, self, study)
        return run_variant(MemberRanking, self, study)
