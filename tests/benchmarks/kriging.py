"""python -m tests.benchmarks.kriging [published] [own_work] [limit_load]"""

import math
import sys
import time
import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from methods.kriging import Kriging
from methods.plugin import Study
from methods.sorm import Sorm
from methods.subset import SubsetSimulation
from models.catalog.kiewitt import KiewittDome
from models.solvers.ensemble.solver import EnsembleSolver
from models.uncertainty.variables.inputs import Variables
from tests.benchmarks.measure import report
from tests.learnt import PUBLISHED, covers, on_a_formula
from tests.problems import Problem, lognormal, many, normal


def published():
    """Ten seeds of each problem, with the defaults. The calls include those of the check."""
    for name, (problem, calls) in PUBLISHED.items():
        results = [on_a_formula(Kriging(), problem, seed) for seed in range(10)]
        counts = [result.metrics["analyses"] for result in results]
        errors = [result.metrics["pf"] / problem.pf - 1 for result in results]
        sound = [result for result in results if result.metrics["converged"]]
        detail = f"{min(counts)} to {max(counts)}, against {calls}"
        report(f"{name}: most calls over the published", max(counts) / calls, "<= 2", detail)
        detail = f"errors from {min(errors):+.1%} to {max(errors):+.1%}"
        inside = sum(covers(result, problem.pf) for result in sound)
        report(f"{name}: intervals of ten with the truth", inside, ">= 8", detail)


def own_work():
    """A curved margin, and a tolerance that it cannot meet, so that the whole budget is spent."""
    names = many(10, normal())
    bends = " + ".join(f"0.2*sin({name} + {number})" for number, name in enumerate(names))
    problem = Problem(f"4 - ({' + '.join(names)})/sqrt(10) + 0.1*x1*x2 + {bends}", names, math.nan)
    start = time.process_time()
    found = on_a_formula(Kriging(budget=300, tolerance=1e-4), problem).metrics
    took = time.process_time() - start
    assert found["analyses"] == 300
    report("own work at 300 points and 10 variables: processor seconds", took, "<= 60", f"pf {found['pf']:.2g}")


def limit_load():
    """A dome's loss of stability. Subset simulation runs with its defaults, at which its error is the larger."""
    tube = {"diameter": 0.089, "thickness": 0.004}
    sections = dict.fromkeys(("rib", "ring", "diagonal"), tube)
    dome = KiewittDome(span=24, rise=6, rings=2, dead_load=3600, segments=1, sections=sections)
    variables = {
        "dead_load": {"distribution": "gumbel", "mean": 3600, "cov": 0.25},
        "yield_stress": lognormal(235e6, 16e6),
        "elastic_modulus": normal(206e9, 10e9),
        "rib": normal(0.004, 0.0002) | {"stands_for": "sections.rib.thickness"},
        "ring": normal(0.004, 0.0002) | {"stands_for": "sections.ring.thickness"},
    }
    inputs = Variables(variables=variables, safe_if=["limit_load_factor>1"])
    study = Study(dome, inputs, 0, EnsembleSolver().solve_group)
    ours, theirs, second_order = (method.run(study).metrics for method in (Kriging(), SubsetSimulation(), Sorm()))
    detail = f"{_in_words(ours)}; subset {_in_words(theirs)}; sorm {second_order['pf']:.3g}"
    report("limit load: analyses over those of subset", ours["analyses"] / theirs["analyses"], "<= 0.1", detail)
    report("limit load: width of the interval over that of subset", _width(ours) / _width(theirs), "<= 1")


def _in_words(metrics):
    return "pf {pf:.3g} ({pf_low:.3g} to {pf_high:.3g}) from {analyses}".format(**metrics)


def _width(metrics):
    return np.log(metrics["pf_high"] / metrics["pf_low"])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for name in sys.argv[1:] or ["published", "own_work", "limit_load"]:
        globals()[name]()
