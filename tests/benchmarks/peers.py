"""The programs that we are measured against, each at its quickest setting.

`xara` is a fork of OpenSees that needs Python 3.12. It takes part where it is installed:
`uv run --isolated --python 3.12 --with xara python -m tests.benchmarks.speed`.
"""

import importlib
import importlib.util
import time
from typing import Any, NamedTuple

import numpy as np

from models.solvers.opensees.library import opensees, silenced

ALGORITHMS = [("KrylovNewton",), ("Newton",), ("ModifiedNewton",), ("ModifiedNewton", "-factoronce")]
TRIAL_STEPS = 10


class Setting(NamedTuple):
    peer: str
    ops: Any
    system: str
    algorithm: tuple[str, ...]

    def __str__(self):
        return " ".join([self.peer, self.system, *self.algorithm])


def settings():
    """Their banded and profile systems are several times slower than these."""
    found = [Setting("OpenSeesPy", opensees(), "Mumps", algorithm) for algorithm in ALGORITHMS]
    found.append(Setting("OpenSeesPy", opensees(), "UmfPack", ALGORITHMS[0]))
    if importlib.util.find_spec("xara"):
        ops = importlib.import_module("opensees.openseespy")
        found += [Setting("xara", ops, "SparseGeneral", algorithm) for algorithm in ALGORITHMS]
        found.append(Setting("xara", ops, "Umfpack", ALGORITHMS[0]))
    return found


def step_cost(ready, setting, steps, seconds=np.inf):
    """Processor seconds a step, and how many converged. `ready(ops)` builds a model that only needs `analyze`."""
    ops = setting.ops
    with silenced():
        ready(ops)
        ops.system(setting.system)
        ops.algorithm(*setting.algorithm)
        ops.test("NormDispIncr", 1e-7, 200)
        start = end = time.process_time()
        done = 0
        while done < steps and end - start < seconds and ops.analyze(1, 0.02) == 0:
            done += 1
            end = time.process_time()
    return (end - start) / done if done else np.inf, done


def finalists(ready):
    """The quickest settings in a few steps, and each peer's least cost there, in words.

    One factorisation for all steps can be quickest until the steel yields. So the best of the others goes on too.
    """
    costs = {}
    for setting in settings():
        cost, done = step_cost(ready, setting, TRIAL_STEPS)
        costs[setting] = cost if done == TRIAL_STEPS else np.inf
    ranked = sorted(costs, key=costs.get)
    with_tangents = next(setting for setting in ranked if "-factoronce" not in setting.algorithm)
    of_peers = {setting.peer: costs[setting] for setting in reversed(ranked)}
    in_words = ", ".join(f"{peer} {1e3 * cost:.0f} ms" for peer, cost in of_peers.items())
    return list(dict.fromkeys([with_tangents, ranked[0]])), in_words


def quickest(ready, candidates, steps):
    """The least cost of a step, how many converged, and the setting. One that falls behind is given up."""
    results = []
    for setting in candidates:
        seconds = min((cost * steps for cost, _, _ in results), default=np.inf)
        results.append((*step_cost(ready, setting, steps, seconds), setting))
    return min(results, key=lambda result: result[0])
