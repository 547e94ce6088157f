"""python -m tests.benchmarks.speed [name ...], where the names are those of `ALL`.

Speeds are in processor seconds of one core, but for the whole run. The targets are for AVX2. To see what that gives on
a processor with AVX-512, set NUMBA_CPU_NAME=znver3 and NUMBA_CPU_FEATURES=+avx2,+fma.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from methods.ee.effects import base_points
from models.analysis import LimitLoad, TimeHistory
from models.solvers.ensemble.width import LANES
from tests.benchmarks import bare_opensees, peers, start_up
from tests.benchmarks.ensemble import SOLVER, cut, default_study, timed
from tests.benchmarks.measure import command_cost, report
from tests.examples import dome
from tests.own_structures import space_grid

STATIC = """
import pickle, sys, time
from models.analysis import Static
from models.ensemble.solver import EnsembleSolver
from models.tables.model import TableModel
solver = EnsembleSolver()
solver.prepare(str)
analysis = Static(TableModel(nodes=sys.argv[1], members=sys.argv[2], load_factor=0.002).structure())
start = time.process_time()
(outcome,) = solver.solve_group([analysis])
sys.stdout.buffer.write(pickle.dumps((time.process_time() - start, outcome.values["max_displacement"])))
"""
LARGE = """
import resource, sys
from dataclasses import replace
from tests.benchmarks.ensemble import SOLVER, cut, default_study, dome
history = replace(cut(default_study()[0], 3, 3.04), structure=dome(sys.argv[1], "model.rings=65"))
assert SOLVER.solve_group([history])[0].status == "ok"
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9)
"""


@cache
def earthquakes(name, count=144, whole_record=True):
    """Our seconds a sample in the default study, and the quickest bare script's for the median sample."""
    structure = dome(name)
    analyses = [TimeHistory(structure, one.motion) for one in default_study()[:count]]
    outcomes, ours = timed(SOLVER.solve_group, analyses)
    steps = sum(len(outcome.arrays["displacement"]) - 1 for outcome in outcomes)
    median = analyses[np.argsort([one.values["yielded_fraction"] for one in outcomes], kind="stable")[count // 2]]
    strong = partial(bare_opensees.ready_for, cut(median, 3, 4))
    candidates, trials = peers.finalists(strong)
    if whole_record:
        theirs, done, setting = peers.quickest(partial(bare_opensees.ready_for, median), candidates, 1000)
    else:  # its steps are elastic, and so its cheapest
        theirs, done, setting = peers.quickest(strong, candidates, 50)
    return 1000 * ours / steps, 1000 * theirs, f"{setting}, {done} steps; in the trials {trials}"


def histories(name, target, *study):
    ours, theirs, setting = earthquakes(name, *study)
    detail = f"{theirs:.0f} s, {ours:.3f} s; {setting}"
    report(f"{name}, 20 s: the quickest bare script over ours", theirs / ours, target, detail)


def limit_loads():
    """Base points of the EE study. OpenSees takes a few, and the ensemble solver as many as a group holds."""
    for name, target in (("dome70", ">= 80"), ("dome40", ">= 120")):
        structure = dome(name)
        analyses = [LimitLoad(structure, losses) for losses in base_points(len(structure.members), 10, 0.5, 0)]
        ours, own = timed(SOLVER.solve_group, analyses * 12)
        theirs, other = timed(list, map(SOLVER.reference.solve, analyses))
        factors = [[outcome.values["limit_load_factor"] for outcome in found[:10]] for found in (ours, theirs)]
        gap = np.abs(np.divide(*factors) - 1).max()
        detail = f"{other / 10:.1f} s, {own / 120:.3f} s; they differ by {gap:.0e}"
        report(f"{name} limit loads: solver=opensees over ours", (other / 10) / (own / 120), target, detail)


def whole_run():
    """On the clock, with two workers, a new cache and a new MLflow store."""
    _, theirs, _ = earthquakes("dome60_paper")
    ours, _ = command_cost("method=pdem", "site=III", "uncertainty.points=144", "executor.workers=2")
    report("the whole PDEM run over one bare analysis", ours / theirs, "<= 0.5", f"{ours:.1f} s, {theirs:.1f} s")


def ten_times_the_members():
    """Eight samples through 4 s, with the mesh and the modes."""
    domes = dome("dome60", "model.rise=20.001"), dome("dome60", "model.rings=19")  # of which no cache knows
    batches = [[replace(cut(one, 0, 4), structure=structure) for one in default_study()[:8]] for structure in domes]
    small, large = (timed(SOLVER.solve_group, batch)[1] for batch in batches)
    sizes = " and ".join(f"{len(structure.members):,}" for structure in domes)
    report(f"time for {sizes} members", large / small, "<= 15", f"{small:.1f} s, {large:.1f} s")


def large_static():
    """A space grid of 20,000 bars, in the last release and now."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tables = [folder / "nodes.csv", folder / "members.csv"]
        for path, text in zip(tables, space_grid(50, depth=3.0), strict=True):
            path.write_text(text)
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        (before, expected), (now, found) = (
            pickle.loads(subprocess.check_output([sys.executable, "-c", STATIC, *tables], cwd=code, env=environment))
            for code in (start_up.check_out(start_up.RELEASE, folder), start_up.ROOT)
        )
    assert abs(found / expected - 1) < 1e-6
    report(
        "a static analysis of 20,000 members: the release over ours",
        before / now,
        ">= 5",
        f"{before:.1f} s, {now:.1f} s",
    )


def memory():
    seconds, peak = command_cost("method=pdem", "site=III", "uncertainty.points=610", "executor.workers=2")
    report("GB of the 610-point study with two workers", peak, "<= 1.5", f"{seconds:.0f} s")
    for name in ("dome60", "dome60_paper"):
        peak = float(subprocess.check_output([sys.executable, "-c", LARGE, name], cwd=start_up.ROOT))
        report(f"GB to shake {name} with 50,440 members", peak, "<= 4")


ALL = {
    "dome60": partial(histories, "dome60", ">= 300"),
    "dome60_paper": partial(histories, "dome60_paper", ">= 300"),
    "whole_run": whole_run,
    "steel_frame": partial(histories, "steel_frame", ">= 200", 16, False),
    "limit_loads": limit_loads,
    "members": ten_times_the_members,
    "static": large_static,
    "ahp": partial(start_up.main, ["ahp"]),
    "memory": memory,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    SOLVER.prepare(print)
    print(f"{LANES} lanes")
    for name in sys.argv[1:] or ALL:
        ALL[name]()
