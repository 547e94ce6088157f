"""`method=update`: what measurements and survived loads say of the variables, and of the failure probability."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from methods.glossary import Terms
from methods.limit_states.limit_state import ON_VARIABLES, refuse_intervals
from methods.limit_states.variation import ArrayModel
from methods.plugin import Needs, Result, Study, merged
from methods.update.estimates import FAMILIES
from methods.update.forgotten_loads import check_loads
from methods.update.inference import Inference, infer
from methods.update.load_tests import LoadTests
from methods.update.measurement_table import read_measurements
from methods.update.observations import (
    MOST_MEASUREMENTS,
    Known,
    Measured,
    Measurement,
    Measurements,
    Survived,
    measured_in,
    proved_by,
)
from methods.update.population import CHAIN
from methods.update.predictions import Gauges, Proofs
from methods.update.problem import Factors, Problem
from methods.update.results import result_of
from methods.update.service import limit_state_of
from methods.update.stages import Effort
from methods.update.terms import terms_of
from models.errors import AnalysisError, InputError, warn
from models.options import Count, Name, options

MOST_NUMBERS = 5_000_000  # in a stage: its samples, times its variables and measurements
FEWEST_SAMPLES = FAMILIES * CHAIN
OF_A_FORMULA = Effort(samples=20_000, most_rounds=12, least_pf=1e-15, furthest=35.0)
OF_ANALYSES = Effort(samples=1000, most_rounds=4, least_pf=1e-9, furthest=10.0)
OF_LIMIT_LOADS = replace(OF_ANALYSES, samples=500)


@options
class Update:
    """Bayesian updating by sequential Monte Carlo sampling.

    Attributes:
        measurements: By the name of a response or a variable, a `Measurement` or a list of them. Or a CSV or XLSX
            file with the columns response, value and std.
        survived: Conditions that were seen to hold, such as `max_stress_ratio<1`. Each is text or a `Survival`.
        during: Values that were known in the test, by the name of a variable, of a constant or of a key of the model,
            each in its own unit. In service they are random again, or have the model's values.
        zeroed: The values that differed when the gauges were zeroed. A reading is then the change since, unless it is
            of a mode or of a variable.
        samples: How many in each stage, a multiple of 100. None for 20000 on a formula, 500 for limit loads, and
            else 1000.
        budget: The most analyses. None for 40 times `samples` for each test and for service, or 5000 on a formula.
        example: The measurements to use where nothing was observed, and the variables are the example's too.
    """

    name: ClassVar[str] = "update"
    needs: ClassVar[Needs] = ON_VARIABLES

    measurements: Measurements | None = None
    survived: Annotated[Survived, Field(max_length=MOST_MEASUREMENTS)] = ()
    during: Known | None = None
    zeroed: Known | None = None
    samples: Annotated[Count, Field(ge=FEWEST_SAMPLES, le=200_000, multiple_of=FEWEST_SAMPLES)] | None = None
    budget: Count | None = None
    example: dict[Name, Measurement] | None = None

    def __post_init__(self) -> None:
        for held in self.survived:
            proved_by(held)

    @property
    def unused_keys(self) -> dict[str, str]:
        if self.measurements or self.survived:
            return {"example": "your own observations replace the example"}
        return {}

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        by_member = [name for name, variable in uncertainty.by_name.items() if variable.each]
        return terms_of(uncertainty.by_name, by_member)

    def run(self, study: Study) -> Result:
        problem = self._problem(study)
        effort, budget = self._effort_and_budget(problem)
        doubts = check_loads(problem)
        problem.rehearse()
        runs = [infer(problem, Factors(problem, budget, failed_count=False), effort, study.seed)]
        if runs[0].factors.any_failed:
            runs.append(_with_failed_counted(problem, effort, budget, study.seed))
        terms = Result({}, terms=self.possible_terms(study.model, study.uncertainty))
        return merged(doubts, result_of(problem, runs), terms)

    def _problem(self, study: Study) -> Problem:
        """Reads and checks all the input."""
        refuse_intervals(study.uncertainty)
        tests = LoadTests(study, self.during or {})
        gauges = Gauges(self._measured(study, tests), tests, self.zeroed)
        proofs = Proofs([proved_by(held) for held in self.survived], tests)
        if not any(gauge.zero for gauge in gauges.gauges):
            study.unused(["method.zeroed"], "no reading is a change under load")
        if not (gauges.responses or proofs.responses):
            study.unused(["method.during"], "only the variables themselves were observed")
        state = limit_state_of(study, tests.service, gauges, proofs)
        return Problem(tests.service.inputs, gauges, proofs, state, isinstance(study.model, ArrayModel))

    def _measured(self, study: Study, tests: LoadTests) -> list[Measured]:
        if isinstance(self.measurements, Path):
            of_structure = tests.service.inputs.names if tests.service.is_structure else None
            return read_measurements(self.measurements, tests.names, of_structure)
        if self.measurements or self.survived:
            measured = measured_in(self.measurements or {}, "method.measurements")
            if len(measured) > MOST_MEASUREMENTS:
                raise InputError(f"method.measurements has {len(measured):,}; the limit is {MOST_MEASUREMENTS}.")
            return measured
        if study.uncertainty.variables or not self.example:
            raise InputError(
                "Nothing was observed. Give method.measurements, as in "
                "'method.measurements={omega_1: {value: 9.1, std: 0.1}}', or method.survived."
            )
        warn(f"The measurement of {' and '.join(self.example)} is simulated. Give yours in method.measurements.")
        return measured_in(self.example, "method.example")

    def _effort_and_budget(self, problem: Problem) -> tuple[Effort, int]:
        effort = OF_LIMIT_LOADS if problem.is_slow else OF_ANALYSES
        if problem.is_instant:
            effort = OF_A_FORMULA
        width = len(problem.inputs.names) + len(problem.gauges.gauges)
        room = MOST_NUMBERS // width // FEWEST_SAMPLES * FEWEST_SAMPLES
        samples = self.samples or min(effort.samples, room)
        if samples > room:
            raise InputError(f"method.samples may be {room:,} at most, with {width:,} variables and measurements.")
        if self.budget and self.budget < samples:
            raise InputError(f"method.budget, {self.budget:,}, must be at least method.samples, {samples:,}.")
        stages = 5000 if problem.is_instant else 40
        return replace(effort, samples=samples), self.budget or stages * samples * max(1, len(problem.responses))


def _with_failed_counted(problem: Problem, effort: Effort, budget: int, seed: int) -> Inference:
    """A second run, with a budget of its own, which bounds what the failed analyses of the first may hide."""
    try:
        return infer(problem, Factors(problem, budget, failed_count=True), effort, seed)
    except AnalysisError as error:
        raise AnalysisError(f"Some analyses failed, and their effect could not be bounded. {error}") from error
