"""python -m tests.benchmarks.general [sampling] [memory] [limits] [form] [tables]"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import openturns as ot
from threadpoolctl import threadpool_limits

from methods.form import Form
from methods.mc import MonteCarlo
from methods.plugin import Study
from models.analysis import Static
from models.catalog.formula import Formula
from models.catalog.tables.model import TableModel
from models.solvers.ensemble.solver import EnsembleSolver
from models.uncertainty.variables.inputs import Variables
from tests.benchmarks.measure import command_cost, least_seconds, report, seconds
from tests.own_structures import space_grid
from tests.problems import PROBLEMS, many, normal, on_formula


def ours(method, problem):
    return method.run(Study(Formula(expression=problem.expression), Variables(variables=problem.variables), 0, None))


def their_event(problem):
    laws = {
        "normal": lambda mean, std: ot.Normal(mean, std),
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "exponential": lambda mean: ot.Exponential(1 / mean),
    }
    law = ot.JointDistribution(
        [laws[kind](*numbers) for kind, *numbers in map(dict.values, problem.variables.values())]
    )
    function = ot.SymbolicFunction(list(problem.variables), [problem.expression.replace("pi", "pi_")])
    return law, function


def sampling():
    """OpenTURNS at its quickest: the whole sample at once, with no algorithm object around it."""
    ot.TBB.SetThreadsNumber(1)
    for name in ("bar", "four branches", "exponentials"):
        problem = PROBLEMS[name]
        law, function = their_event(problem)
        one, other = least_seconds(
            lambda problem=problem: ours(MonteCarlo(budget=10**6, target_cov=0), problem),
            lambda law=law, function=function: np.mean(np.array(function(law.getSample(10**6))) < 0),
        )
        report(f"{name}: a million samples over OpenTURNS alone", one / other, "<= 1.5", f"{one:.2f} s, {other:.2f} s")


def memory():
    study = "method=mc", *PROBLEMS["bar"].arguments, "method.target_cov=0", "tracking.enabled=false"
    (_, few), (_, more) = (command_cost(*study, f"method.budget={10**power}") for power in (6, 7))
    report("memory of ten million samples over one million", more / few, "<= 1.05", f"{more:.2f} GB")


def limits():
    """The largest studies that are admitted, with few variables and with many."""
    for method, option, variables in (
        ("sobol", f"samples={2**23}", 1),
        ("sobol", "samples=4096", 100),
        ("morris", "trajectories=100000", 21),
        ("subset", "samples=1000000", 50),
    ):
        names = many(variables, normal())
        study = on_formula(f"2*sqrt({variables}) - ({' + '.join(names)})", names)
        took, peak = command_cost(f"method={method}", f"method.{option}", *study, "tracking.enabled=false")
        report(f"{method}, {option}, {variables} variables: GB", peak, "<= 1.5", f"{took:.0f} s")


def form():
    """A function that OpenTURNS cannot see into, as an analysis is. The better of its two usual optimisers counts."""
    for name in ("linear", "bar", "parabola", "exponentials", "rare"):
        law, symbolic = their_event(PROBLEMS[name])
        counts = []
        for solver in (ot.AbdoRackwitz(), ot.Cobyla()):
            calls = []
            function = ot.PythonFunction(law.getDimension(), 1, lambda x: calls.append(x) or symbolic(x))  # noqa: B023
            solver.setStartingPoint(law.getMean())
            solver.setMaximumCallsNumber(10**5)
            ot.FORM(
                solver, ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(law)), ot.Less(), 0)
            ).run()
            counts.append(len(calls))
        own = ours(Form(), PROBLEMS[name]).metrics["analyses"]
        report(f"{name}: FORM's analyses over OpenTURNS'", own / min(counts), "<= 1", f"{own}, {counts}")


def tables():
    """Against the quicker solver."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, f"{name}.csv") for name in ("nodes", "members")}
        for path, text in zip(paths.values(), space_grid(50, depth=3.0), strict=True):
            path.write_text(text)
        model, solver = TableModel(**paths, load_factor=0.002), EnsembleSolver()
        (loading,), structure = least_seconds(model.structure, repeats=2), model.structure()
    solver.prepare(print)
    found = []
    analysis = seconds(lambda: found.extend(solver.solve_group([Static(structure)])))
    assert found[0].status == "ok", found[0].message
    detail = f"{len(structure.members)} members; {loading:.1f} s, {analysis:.1f} s"
    report("loading a table model over its static analysis", loading / analysis, "<= 1", detail)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for name in sys.argv[1:] or ["sampling", "memory", "limits", "form", "tables"]:
        globals()[name]()
