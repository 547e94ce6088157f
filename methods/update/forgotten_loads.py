"""Loads that the user may have forgotten to set for a test. Either slip makes the structure look too strong."""

from collections.abc import Collection

from methods.limit_states.responses import Responses
from methods.plugin import Result
from methods.unmodelled import OF_A_MODE
from methods.update.load_tests import LoadTest
from methods.update.problem import Problem
from models.errors import warn
from models.uncertainty.variables.variable import Variable

PERMANENT = ("dead", "perm", "self", "恒")  # in the name of a load that does not change
CHANGING = ("load", "snow", "wind", "live")


def check_loads(problem: Problem) -> Result:
    """It warns at once, so that the user can stop the run. The result has the sentence for the answer."""
    shared: dict[str, None] = {}
    for test, responses in problem.tests:
        if not all(map(OF_A_MODE.fullmatch, responses.wanted)):
            _warn_of_cases_left_on(problem, test)
            shared |= dict.fromkeys(_loads_left_random(problem, test, responses))
    if not problem.state:
        return Result({})
    if shared:
        sentence = (
            f"The test does not fix {' and '.join(shared)}, so pf takes the same value in service as in the test."
        )
        example = f"'method.during={{{next(iter(shared))}: 1}}'"
        warn(f"{sentence} If it changes with time, pf is too small. Give its value in the test, as in {example}.")
        return Result({}, answer=sentence)
    for test, responses in problem.proofs.responses.items():
        if not test.values and set(responses.wanted) & set(problem.state.responses.wanted):
            sentence = "With no method.during, this takes the structure to have survived all its loads of service."
            warn(f"{sentence} If it held under a known test load, give that in method.during.")
            return Result({}, answer=sentence)
    return Result({})


def _is_permanent(name: str) -> bool:
    return any(word in name.lower() for word in PERMANENT)


def _warn_of_cases_left_on(problem: Problem, test: LoadTest) -> None:
    """Where the test sets one load case, another that it does not name still acts."""
    variables = problem.inputs.by_name
    of_variables = {key: name for name, variable in variables.items() for key in variable.stands_for or (name,)}
    names = {case: of_variables.get(f"combination.{case}", f"combination.{case}") for case in test.case_factors}
    if not any(name in test.values for name in names.values()):
        return
    for case, name in names.items():
        if test.case_factors[case] and not (name in test.values or name in variables or _is_permanent(case)):
            warn(
                f"The load case {case} acts in the test too, with the factor {test.case_factors[case]:g}. If it was "
                f"not there, add {name}: 0 to method.during."
            )


def _loads_left_random(problem: Problem, test: LoadTest, responses: Responses) -> list[str]:
    variables = problem.inputs.by_name
    used: Collection[str] = variables
    if expressions := getattr(responses.variation.model, "expressions", None):
        used = {name for response in responses.wanted for name in expressions[response].names}
    free = [name for name in variables if name in used and name not in test.values]
    return [name for name in free if _seems_to_change(name, variables[name])]


def _seems_to_change(name: str, variable: Variable) -> bool:
    """A Gumbel variable is a largest value over time."""
    words = " ".join((name, *variable.stands_for)).lower()
    is_a_load = any(word in words for word in (*CHANGING, "combination."))
    return variable.distribution == "gumbel" or (is_a_load and not _is_permanent(words))
