"""The published problems of active learning, and ways to run a method on a function or a formula as on a script."""

from dataclasses import dataclass

import numpy as np

from methods.plugin import Study
from models.analysis import Outcome, Status
from models.catalog.formula import Formula
from models.uncertainty.variables.inputs import Variables
from tests.problems import PROBLEMS, Problem, many, normal

FOUR_BRANCHES = PROBLEMS["four branches"]
SPRING = "3*r - abs(2*F*sin(sqrt((c1 + c2)/m)*t/2) / (c1 + c2))"


def oscillator(force):
    parts = {"m": normal(1, 0.05), "c1": normal(1, 0.1), "c2": normal(0.1, 0.01), "r": normal(0.5, 0.05)}
    return parts | {"F": force, "t": normal(1, 0.2)}


def unsplit(problem):
    """The formula's outermost `min` is hidden, so that one process must learn all its branches, as in the papers."""
    return Problem(f"1 * {problem.expression}", problem.variables, problem.pf)


# Each has its published calls, one at a time.
PUBLISHED = {
    "four branches, k = 6": (
        unsplit(Problem(FOUR_BRANCHES.expression.replace("7/", "6/"), many(2, normal()), 4.460e-3)),
        126,
    ),
    "four branches, k = 7": (unsplit(FOUR_BRANCHES), 100),
    "oscillator": (Problem(SPRING, oscillator(normal(1, 0.2)), 2.834e-2), 45),
    "oscillator, rare": (Problem(SPRING, oscillator(normal(0.6, 0.1)), 9.09e-6), 67),
}


def on_a_formula(method, problem, seed=0, **more):
    inputs = Variables(variables=problem.variables, **more)
    return method.run(Study(Formula(expression=problem.expression), inputs, seed, None))


@dataclass(frozen=True)
class Code:
    """`function` gives the margin, `collapsed` or `failed`."""

    function: object

    def evaluate(self, **values):
        return self.function(**values)


def on_code(method, function, size, seed=0):
    """Of `size` standard normal variables, `x1` and on. Each analysis is made here, with no worker."""

    def outcome(evaluation):
        found = function(**evaluation.inputs)
        if isinstance(found, str):
            return Outcome(Status(found))
        return Outcome(Status.OK, {"g": found})

    inputs = Variables(variables=many(size, normal()))
    return method.run(Study(Code(function), inputs, seed, lambda batch: [outcome(one) for one in batch]))


def as_a_script(method, problem, seed=0):
    """The method cannot tell that these analyses are cheap, nor see the branches of a `min`."""
    formula = Formula(expression=problem.expression)

    def analyse(batch):
        columns = {name: np.array([one.inputs[name] for one in batch]) for name in problem.variables}
        return [Outcome(Status.OK, {"g": margin}) for margin in formula.responses(columns)["g"].tolist()]

    return method.run(Study(Code(None), Variables(variables=problem.variables), seed, analyse))


def covers(result, pf):
    return result.metrics["pf_low"] <= pf <= result.metrics["pf_high"]
