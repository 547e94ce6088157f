"""`method=response`: one analysis of a structure, or one evaluation of a formula or a script."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from methods.glossary import Term, Terms
from methods.limit_states.variation import MODELS, ArrayModel
from methods.plugin import Needs, Result, Study
from methods.response.evaluated import EvaluatedResponse
from methods.response.structural import StructuralResponse
from methods.response.terms import TERMS
from methods.unused_inputs import nothing_is_random, only_motions_are_random
from methods.variants import run_variant
from models.evaluation import Evaluable
from models.options import Numeric, Positive, options
from models.structure import StructureModel
from models.uncertainty.motion.motions import MotionSource
from models.uncertainty.no_uncertainty import NoUncertainty
from models.uncertainty.variables.inputs import Variables

OF_PROBABILITY = [f"uncertainty.{key}" for key in ("correlation", "safe_if", "system", "output")]


@options
class Response:
    """The response with every variable at its mean: one analysis, or one for each ground motion.

    The options apply to a structure, and not to a formula or a script.

    Attributes:
        analysis: Its kind. `auto` is `time_history` with ground motion, and else `static`.
        modes: How many modes of vibration to report.
        load_factor: The factor on the loads of a static analysis.
        ultimate: Whether a limit load analysis goes on past the first critical point, to the ultimate load.
    """

    name: ClassVar[str] = "response"
    needs: ClassVar[Needs] = Needs(
        model=(StructureModel, Evaluable),
        uncertainty=(NoUncertainty, MotionSource, Variables),
        otherwise=Needs(model=MODELS, uncertainty=(NoUncertainty, Variables)),
    )

    analysis: Literal["auto", "modal", "static", "limit_load", "time_history"] = "auto"
    modes: Annotated[int, Field(ge=1, le=500), Numeric] = 12
    load_factor: Positive = 1.0
    ultimate: bool = True

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        if isinstance(model, ArrayModel | Evaluable):
            return {"*": Term("a response of the formula or the script")}
        return TERMS

    def run(self, study: Study) -> Result:
        study.unused(OF_PROBABILITY, "method=response takes every variable at its mean, and judges nothing")
        if isinstance(study.uncertainty, MotionSource):
            only_motions_are_random(study)
        else:
            nothing_is_random(study)
        if isinstance(study.model, ArrayModel | Evaluable):
            return run_variant(EvaluatedResponse, self, study)
        return run_variant(StructuralResponse, self, study)
