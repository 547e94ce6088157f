"""python -m tests.benchmarks.cost [form] [subset] [kriging]

What the check of the whole space costs where analyses are slow: the six published problems, each run as a script.
"""

import sys
import warnings

import numpy as np

from methods.form import Form
from methods.kriging import Kriging
from methods.subset import SubsetSimulation
from tests.benchmarks.measure import report
from tests.learnt import as_a_script
from tests.problems import PROBLEMS

SEEDS = range(10)
METHODS = {"form": (Form(), "<= 2"), "subset": (SubsetSimulation(), "<= 2"), "kriging": (Kriging(), "<= 1")}

# The mean analyses before the check, in the order of `PROBLEMS`. They were measured in this way at commit 9804e32.
BEFORE = {
    "form": (9, 12, 9, 84, 33, 24),
    "subset": (1900, 1900, 2800, 3070, 5500, 2800),
    "kriging": (32, 32, 36, 300, 93.5, 71.5),
}


def cost(name):
    method, target = METHODS[name]
    for (title, problem), before in zip(PROBLEMS.items(), BEFORE[name], strict=True):
        now = np.mean([as_a_script(method, problem, seed).metrics["analyses"] for seed in SEEDS])
        report(f"{name}, {title}: analyses over those before", now / before, target, f"{now:g} against {before:g}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or METHODS:
        cost(name)
