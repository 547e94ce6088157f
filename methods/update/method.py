"""`method=update`: what measurements and survived loads say of the variables, and of the failure probability."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from methods.glossary import COUNTS, Term, Terms
from methods.limit_states.check import CheckBudget
from methods.limit_states.limit_state import ON_VARIABLES, refuse_intervals
from methods.limit_states.probability import CHECKED
from methods.parameter_mapping import ArrayModel
from methods.plugin import Needs, Result, Study, merged
from methods.reliability.sequential_monte_carlo import LINEAGES, STATES_KEPT, Sampler
from methods.update.check import checked
from methods.update.inference import Effort, Inference, infer
from methods.update.load_tests import Gauges, LoadTests, Proofs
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
from methods.update.problem import BudgetedFactors, UpdateProblem, check_loads, limit_state_of
from methods.update.report import result_of
from models.errors import AnalysisError, InputError, warn
from models.files.text import ReadsFiles
from models.options import Count, Name, options

MOST_NUMBERS = 5_000_000  # in a stage: its samples, times its variables and measurements
FEWEST_SAMPLES = LINEAGES * STATES_KEPT
OF_A_FORMULA = Effort(samples=20_000, least_pf=1e-15, sampler=Sampler(most_rounds=12, furthest=35.0))
OF_ANALYSES = Effort(samples=1000, least_pf=1e-9, sampler=Sampler(most_rounds=4, furthest=10.0))
OF_LIMIT_LOADS = replace(OF_ANALYSES, samples=500)

SAMPLING = "of the 95% interval of"
OF_A_VARIABLE = {
    "prior_mean": Term("before the update"),
    "prior_std": Term("before the update"),
    "mean": Term("after the update"),
    "mean_low": Term("the mean's 95% interval, for the error of sampling"),
    "std": Term("after the update: how uncertain the variable still is"),
    "std_low": Term("the std's 95% interval, for the error of sampling"),
    "percentile_5": Term("the value that it is under with a probability of 5%, after the update"),
}
TERMS = {
    **COUNTS,
    **CHECKED,
    "pf": Term("probability of failure in service, after the update"),
    "beta": Term("the normal quantile of 1 - pf, after the update"),
    "pf_low": Term(f"lower end {SAMPLING} pf"),
    "pf_high": Term(f"upper end {SAMPLING} pf"),
    "pf_prior": Term("with nothing observed", name="Failure probability before the update"),
    "beta_prior": Term("the normal quantile of 1 - pf_prior", name="Reliability index before the update"),
    "pf_prior_low": Term(f"lower end {SAMPLING} pf_prior", name="Failure probability before, lower 95% limit"),
    "pf_prior_high": Term(f"upper end {SAMPLING} pf_prior", name="Failure probability before, upper 95% limit"),
    "evidence": Term("how well the prior explains what was observed: its mean of exp(-misfit / 2), where it survives"),
    "evidence_low": Term(f"lower end {SAMPLING} the evidence", name="Evidence, lower 95% limit"),
    "evidence_high": Term(f"upper end {SAMPLING} the evidence", name="Evidence, upper 95% limit"),
    "log_evidence": Term("natural", name="Logarithm of the evidence"),
    "survival": Term("that the survived conditions had, given the measurements", name="Chance of surviving the test"),
    "samples": Term("of the posterior, and in each stage"),
    "stages": Term("steps from the prior to the posterior"),
    "mixed": Term("1 if the Markov chains passed their checks, and else 0", name="Chains have mixed"),
    "consistent": Term("0 if what was observed contradicts the prior, and else 1", name="Observations fit the prior"),
    "estimate": Term("why pf is not the best guess of the two routes"),
    "measurements.during": Term("the values that were known"),
    "measurements.value": Term("as measured, in SI units or Hz"),
    "measurements.prior_mean": Term("predicted before the update"),
    "measurements.prior_low": Term("95% of those predictions lie from here to prior_high"),
    "measurements.mean": Term("predicted after the update"),
    "measurements.low": Term("95% of those predictions lie from here to high"),
    "measurements.residual": Term("mean less value, over std"),
    **{f"{table}.{column}": term for table in ("variables", "member_values") for column, term in OF_A_VARIABLE.items()},
}


@options
class Update(ReadsFiles):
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
        check_budget: The points of each check for other ways to fail, before the update and after it. They are beside
            `budget`. None for what suits the model.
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
    check_budget: CheckBudget = None

    def __post_init__(self) -> None:
        for held in self.survived:
            proved_by(held)

    @property
    def unused_keys(self) -> dict[str, str]:
        unused = {}
        if self.measurements or self.survived:
            unused["example"] = "your own observations replace the example"
        if not isinstance(self.measurements, Path):
            unused |= dict.fromkeys(("encoding", "unused_columns"), "method.measurements names no file")
        return unused

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        by_member = [name for name, variable in uncertainty.by_name.items() if variable.each]
        return _terms_of(uncertainty.by_name, by_member)

    def run(self, study: Study) -> Result:
        problem = self._problem(study)
        effort, budget = self._effort_and_budget(problem)
        of_the_loads = check_loads(problem)
        problem.rehearse()
        study.plan(effort.samples, budget)
        first = infer(problem, BudgetedFactors(problem, budget, failed_count=False), effort, study.seed)
        first, how_far = checked(problem, first, self.check_budget, study.seed)
        runs = [first]
        if first.factors.any_failed:
            runs.append(_with_failed_counted(problem, effort, budget, study.seed))
        terms = Result({}, terms=self.possible_terms(study.model, study.uncertainty))
        return merged(of_the_loads, result_of(problem, runs), how_far, terms)

    def _problem(self, study: Study) -> UpdateProblem:
        """Reads and checks all the input."""
        refuse_intervals(study.uncertainty)
        proved = [proved_by(held) for held in self.survived]
        inputs = study.uncertainty.also_used_in(("method.survived", one.condition) for one in proved)
        study = replace(study, uncertainty=inputs)
        tests = LoadTests(study, self.during or {})
        gauges = Gauges(self._measured(study, tests), tests, self.zeroed)
        proofs = Proofs(proved, tests)
        if not any(gauge.zero for gauge in gauges.gauges):
            study.unused(["method.zeroed"], "no reading is a change under load")
        if not (gauges.responses or proofs.responses):
            study.unused(["method.during"], "only the variables themselves were observed")
        state = limit_state_of(study, tests.service, gauges, proofs)
        return UpdateProblem(tests.service.inputs, gauges, proofs, state, isinstance(study.model, ArrayModel))

    def _measured(self, study: Study, tests: LoadTests) -> list[Measured]:
        if isinstance(self.measurements, Path):
            of_structure = tests.service.inputs.names if tests.service.is_structure else None
            return read_measurements(self.measurements, tests.names, of_structure, self.file_options("method"))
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

    def _effort_and_budget(self, problem: UpdateProblem) -> tuple[Effort, int]:
        effort = OF_LIMIT_LOADS if problem.is_slow else OF_ANALYSES
        if problem.is_vectorised:
            effort = OF_A_FORMULA
        width = len(problem.inputs.names) + len(problem.gauges.gauges)
        room = MOST_NUMBERS // width // FEWEST_SAMPLES * FEWEST_SAMPLES
        samples = self.samples or min(effort.samples, room)
        if samples > room:
            raise InputError(f"method.samples may be {room:,} at most, with {width:,} variables and measurements.")
        if self.budget and self.budget < samples:
            raise InputError(f"method.budget, {self.budget:,}, must be at least method.samples, {samples:,}.")
        stages = 5000 if problem.is_vectorised else 40
        return replace(effort, samples=samples), self.budget or stages * samples * max(1, len(problem.responses))


def _with_failed_counted(problem: UpdateProblem, effort: Effort, budget: int, seed: int) -> Inference:
    """A second run, with a budget of its own, which bounds what the failed analyses of the first may hide."""
    try:
        return infer(problem, BudgetedFactors(problem, budget, failed_count=True), effort, seed)
    except AnalysisError as error:
        raise AnalysisError(f"Some analyses failed, and their effect could not be bounded. {error}") from error


def _terms_of(variables: Collection[str], by_member: Collection[str]) -> dict[str, Term]:
    """The terms, with the moments of the `variables`. Those in `by_member` have a value for each member."""
    terms = dict(TERMS)
    for name in variables:
        meaning = "of the members' average, after the update" if name in by_member else "after the update"
        for moment, words in (("mean", "Mean"), ("std", "Standard deviation")):
            terms[f"{moment}_{name}"] = Term(meaning, name=f"{words} of {name}")
            for end, side in (("low", "lower"), ("high", "upper")):
                limit = Term("for the error of sampling", name=f"{words} of {name}, {side} 95% limit")
                terms.setdefault(f"{moment}_{name}_{end}", limit)
    return terms
