"""python -m tests.benchmarks.ensemble [histories] [small_displacements] [audit] [limit_loads] [scaling] [agreement]

Speeds are in processor seconds of one core. `agreement` takes two hours, and runs only when it is named.
"""

import functools
import sys
import time
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from methods.ee.effects import base_points
from models.analysis import LimitLoad, TimeHistory
from models.solvers.ensemble.solver import EnsembleSolver
from models.uncertainty.motion.generator import GroundMotion
from models.uncertainty.motion.response_spectrum import pseudo_acceleration
from runner.execution.groups import Grouping
from runner.executors.local import LocalExecutor
from tests.benchmarks import bare_opensees
from tests.benchmarks.measure import command_cost, report, seconds
from tests.examples import dome

SOLVER = EnsembleSolver(time_step=0.02)
SETTINGS = [
    ("Mumps", "KrylovNewton"),
    ("UmfPack", "KrylovNewton"),
    ("Mumps", "Newton"),
    ("Mumps", "ModifiedNewton"),
    ("Mumps", "ModifiedNewton", "-factoronce"),
]


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def cut(analysis, start, end):
    motion = analysis.motion
    kept = slice(round(start / motion.dt), round(end / motion.dt) + 1)
    return replace(analysis, motion=replace(motion, histories=tuple(history[kept] for history in motion.histories)))


@functools.cache
def default_study():
    structure = dome("dome60")
    return [TimeHistory(structure, motion) for motion in GroundMotion(points=144).motions(0).motions]


def solved(solver, analyses, workers=None):
    with LocalExecutor(workers=workers).start() as run_batch:
        return [done.outcome for done in sorted(Grouping(run_batch)(solver, analyses), key=lambda done: done.index)]


def best_setting(analysis):
    """The time of the quickest bare script over that of our OpenSees solver, in one second of strong shaking."""
    part, times = cut(analysis, 3, 4), {}
    ours = timed(SOLVER.reference.solve, part)[1] - timed(SOLVER.reference.solve, cut(analysis, 3, 3))[1]
    for system, *algorithm in SETTINGS:
        ops = bare_opensees.ready_to_shake(replace(part.structure, nodes=_unloaded(part.structure)), part.motion)
        ops.system(system)
        ops.algorithm(*algorithm)
        failed, cost = timed(ops.analyze, 50, 0.02)
        times[" ".join([system, *algorithm])] = np.inf if failed else round(cost / ours, 2)
    return min(1.0, *times.values()), times


def _unloaded(structure):
    return tuple(replace(node, load=(0.0,) * 6) for node in structure.nodes)


def histories():
    """The median sample and the most yielded one. Copies of them fill the lanes, as other samples would."""
    analyses = default_study()
    outcomes, whole = timed(SOLVER.solve_group, analyses)
    order = np.argsort([outcome.values["yielded_fraction"] for outcome in outcomes], kind="stable")
    credit, times = best_setting(analyses[order[72]])
    print(f"the default study: {whole / 144:.2f} s a sample. OpenSees' settings over ours: {times}")
    for name, index in (("median", order[72]), ("most yielded", order[-1])):
        ours, theirs = (
            timed(SOLVER.solve_group, [analyses[index]] * 8)[1] / 8,
            timed(SOLVER.reference.solve, analyses[index])[1],
        )
        report(
            f"dome60, 20 s, {name}: OpenSees over ensemble",
            credit * theirs / ours,
            ">= 150",
            f"{theirs:.0f} s, {ours:.2f} s",
        )


def small_displacements():
    """The default PDEM study. The bare script runs its median sample whole, with the quickest of its settings."""
    structure = dome("dome60_paper")
    analyses = [replace(analysis, structure=structure) for analysis in default_study()]
    outcomes, whole = timed(SOLVER.solve_group, analyses)
    median = analyses[np.argsort([outcome.values["yielded_fraction"] for outcome in outcomes], kind="stable")[72]]

    def bare(setting, analysis):
        ops = bare_opensees.ready_to_shake(structure, analysis.motion)
        ops.system(setting[0])
        ops.algorithm(*setting[1:])
        ops.test("NormDispIncr", 1e-7, 200)
        failed, cost = timed(ops.analyze, round(analysis.motion.duration / 0.02), 0.02)
        return np.inf if failed else cost

    trials = {setting: bare(setting, cut(median, 3, 4)) for setting in SETTINGS}
    quickest = min(trials, key=trials.get)
    theirs = bare(quickest, median)
    detail = f"{theirs:.1f} s by {' '.join(quickest)}, {whole / 144:.3f} s"
    report("dome60_paper, 20 s: bare OpenSees over ensemble", theirs / (whole / 144), ">= 100", detail)


def audit(names=("dome60_paper", "dome60")):
    """OpenSees' share of the default PDEM study, leaving out the run's start-up, motions and report."""
    for name in names:
        structure, costs = dome(name), Counter()
        analyses = [replace(analysis, structure=structure) for analysis in default_study()]

        def analyse(solver, batch, costs=costs):
            own = isinstance(solver, EnsembleSolver)
            outcomes, cost = timed(solver.solve_group, batch) if own else timed(list, map(solver.solve, batch))
            costs["ensemble" if own else "OpenSees"] += cost
            return outcomes

        checks = SOLVER.new_audit()
        checks.observe(analyses, analyse(SOLVER, analyses))
        findings = checks.findings(analyse)
        detail = f"{costs['OpenSees']:.0f} s of {costs.total():.0f} s; {findings.metrics}"
        report(f"{name}: the audit over the study", costs["OpenSees"] / costs.total(), "<= 0.333", detail)


def limit_loads():
    """Base points of the EE study, repeated to the size of a group."""
    gaps = []
    for name, count in (("dome40", 40), ("dome70", 10)):
        structure = dome(name)
        analyses = [LimitLoad(structure, losses) for losses in base_points(len(structure.members), count, 0.5, 0)]
        ours, own = timed(SOLVER.solve_group, analyses * (120 // count))
        theirs, other = timed(list, map(SOLVER.reference.solve, analyses))
        gaps += [
            abs(a.values["limit_load_factor"] / b.values["limit_load_factor"] - 1)
            for a, b in zip(ours, theirs, strict=False)
        ]
        detail = f"{other / count:.1f} s, {own / 120:.3f} s"
        report(f"{name} limit loads: OpenSees over ensemble", other / count / (own / 120), ">= 50", detail)
    report("largest gap on 50 damaged domes (%)", 100 * max(gaps), "<= 0.5", f"{max(gaps):.1e}")


def scaling():
    analyses = [cut(analysis, 0, 10) for analysis in default_study()]
    one, two = (seconds(lambda count=count: solved(SOLVER, analyses, count)) for count in (1, 2))
    report("two workers over one, starting them included", one / two, ">= 1.8", f"{one:.1f} s, {two:.1f} s")
    study = "method=pdem", "model=dome60", "solver.audit=0", "tracking.enabled=false"
    study += "uncertainty.duration=2", "uncertainty.length=5"
    (base, _), (few, small), (many, large) = (command_cost(*study, f"uncertainty.points={n}") for n in (2, 144, 1440))
    detail = f"{few - base:.0f} s, {many - base:.0f} s; {small:.2f} GB, {large:.2f} GB"
    report("time of ten times the samples, start-up aside", (many - base) / (few - base), "<= 11", detail)
    larger = dome("dome60", "model.rings=19")
    costs = [
        timed(SOLVER.solve_group, [replace(cut(one, 0, 4), structure=s) for one in analyses[:8]])[1]
        for s in (analyses[0].structure, larger)
    ]
    memory = command_cost(*study, "uncertainty.points=16", "model.rings=19")[1]
    report(
        f"time for {len(larger.members)} members over that for 408", costs[1] / costs[0], "<= 32", f"{memory:.2f} GB"
    )


def agreement(in_opensees=solved):
    """Seventeen samples at even steps of their spectral acceleration, and the three most yielded of the rest."""
    analyses = default_study()
    ours = solved(SOLVER, analyses)
    strength = pseudo_acceleration([one.motion.histories[0] for one in analyses], 0.01, np.array([0.66]), 0.02)[:, 0]
    chosen = np.argsort(strength)[np.linspace(0, 143, 17).round().astype(int)].tolist()
    chosen += [i for i in np.argsort([-outcome.values["yielded_fraction"] for outcome in ours]) if i not in chosen][:3]
    apart = []
    for index, theirs in zip(chosen, in_opensees(SOLVER.reference, [analyses[index] for index in chosen]), strict=True):
        if not _compare(f"sample {index + 1}", ours[index], theirs):
            peak = 0.02 * max(outcome.arrays["displacement"].argmax() for outcome in (ours[index], theirs))
            apart.append(cut(analyses[index], 0, np.ceil(peak + 0.5)))
    report("share of 20 samples that agree", 1 - len(apart) / 20, ">= 0.9")
    finer = replace(SOLVER, time_step=0.01)
    for analysis, *outcomes in zip(apart, solved(finer, apart), solved(finer.reference, apart), strict=True):
        _compare(f"sample {analysis.motion.name} at 0.01 s, to {analysis.motion.duration:g} s", *outcomes)


def _compare(name, ours, theirs):
    (moved, yielded), (other, also) = (
        [o.values[key] for key in ("max_displacement", "yielded_fraction")] for o in (ours, theirs)
    )
    print(
        f"{name}: {moved:.4f} m, {other:.4f} m ({moved / other - 1:+.1e}); yielded {yielded:.3f}, {also:.3f}",
        flush=True,
    )
    return abs(moved / other - 1) <= 0.02 and abs(yielded - also) <= 0.02


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    SOLVER.prepare(print)
    for name in sys.argv[1:] or ["histories", "small_displacements", "audit", "limit_loads", "scaling"]:
        globals()[name]()
