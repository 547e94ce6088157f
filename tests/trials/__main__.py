"""python -m tests.trials FIRST LAST: every method on the random studies of these seeds, against their truth.

It prints a line for each fault as it goes, and then a table. The exit code is 1 if there was a fault.
"""

import os

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # before NumPy starts its threads
    os.environ.setdefault(name, "1")

import argparse  # noqa: E402
import json  # noqa: E402
import math  # noqa: E402
import shlex  # noqa: E402
import sys  # noqa: E402
from concurrent.futures import ProcessPoolExecutor  # noqa: E402
from contextlib import nullcontext  # noqa: E402
from functools import partial  # noqa: E402
from pathlib import Path  # noqa: E402

from models.solvers.elastic.solver import AutoSolver  # noqa: E402
from tests.trials.changes import changed  # noqa: E402
from tests.trials.harness import METHODS, SECONDS, SLOW, Trial, summary  # noqa: E402


def parsed(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.trials", description=__doc__)
    add = parser.add_argument
    add("first", type=int)
    add("last", type=int)
    add(
        "--methods", help="with commas, or none to fill the cache; else all, or with --changes form, importance, subset"
    )
    add("--every", type=int, default=1, help=f"run {', '.join(SLOW)} only on the seeds that this divides")
    add("--changes", action="store_true", help="compare each answer with that after a change that means nothing")
    add("--workers", type=int, default=1)
    add("--seconds", type=float, default=SECONDS, help="of processor time, for one method on one study")
    add("--cache", type=Path, default=Path("outputs/trials"), help="the folder of the studies and their truth")
    add("--results", type=Path, help="a JSONL file that each result is added to; those that it has are not run again")
    add("--command", action="store_true", help="run nothing, but print each study's command and its truth")
    options = parser.parse_args(arguments)
    usual = ["form", "importance", "subset"] if options.changes else list(METHODS)
    options.methods = [one for one in options.methods.split(",") if one != "none"] if options.methods else usual
    if unknown := set(options.methods) - {*METHODS, "margins"}:
        parser.error(f"--methods: there is no {', '.join(sorted(unknown))}")
    if options.methods and not options.changes and "margins" not in options.methods:
        options.methods.insert(0, "margins")
    return options


def records_of(options, task):
    seed, methods = task
    try:
        trial = Trial(seed, options.cache)
    except ValueError as error:  # so that one seed does not end a run of hours
        fault = f"the frame program finds no truth ({error})"
        return [{"seed": seed, "kind": "unknown", "truth": math.nan, "method": "margins", "fault": fault}]
    return trial.records(methods, options.seconds, options.changes)


def line_of(record):
    what = " ".join(str(record[key]) for key in ("seed", "kind", "method", "change") if key in record)
    got = f"{record['pf']:.3g}" if "pf" in record else "nothing"
    return f"{what}: got {got}, truth {record['truth']:.3g}: {record['fault'][:300]}"


def print_commands(options, seeds):
    for seed in seeds:
        trial = Trial(seed, options.cache)
        truth = trial.truth
        print(
            f"# {seed}, {trial.study.kind}: pf {truth.prior.pf:.4g}, cov {truth.prior.cov:.3f}, beta {truth.beta:.3f}"
        )
        for point, share in zip(truth.points, truth.shares, strict=True):
            if share >= 0.01:
                print(f"#   {share:.0%} about", *map("{}={:.2f}".format, trial.study.variables, point))
        study, folder = (changed(trial.study)[1], "changed") if options.changes else (trial.study, "")
        print("python -m runner", shlex.join(study.arguments(options.methods[-1], trial.folder / folder)))


def main(arguments):
    options = parsed(arguments)
    seeds = range(options.first, options.last + 1)
    if options.command:
        return print_commands(options, seeds)
    wanted = {seed: [one for one in options.methods if one not in SLOW or not seed % options.every] for seed in seeds}
    lines = options.results.read_text().splitlines() if options.results and options.results.exists() else []
    known = {
        (one["seed"], one["method"]): one for one in map(json.loads, lines) if ("change" in one) == options.changes
    }
    records = [known[seed, one] for seed in seeds for one in wanted[seed] if (seed, one) in known]
    tasks = [(seed, [one for one in wanted[seed] if (seed, one) not in known]) for seed in seeds]
    tasks = [task for task in tasks if task[1] or not options.methods]

    def show(records):
        for record in records:
            if record["fault"]:
                print(line_of(record), flush=True)

    show(records)
    if options.methods and tasks:
        AutoSolver().prepare(print)
    with ProcessPoolExecutor(options.workers) if options.workers > 1 else nullcontext() as pool:
        for new in (pool.map if pool else map)(partial(records_of, options), tasks):
            show(new)
            records += new
            if options.results:
                with options.results.open("a") as file:
                    file.writelines(f"{json.dumps(record)}\n" for record in new)
    if records:
        print(f"\n{summary(records)}")
    return int(any(record["fault"] for record in records))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
