"""python -m tests.benchmarks.file_methods [influence] [own_work] [large_inputs]"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf
from threadpoolctl import threadpool_limits

from methods.plugin import Study
from models.analysis import CableErrors, CableInfluence
from models.catalog.beam.surface import simple_span
from models.files.locating import input_files
from models.solvers.opensees.library import opensees
from models.solvers.opensees.solver import OpenSeesSolver
from runner.config.build import build_experiment
from tests.benchmarks.measure import command_cost, least_seconds, report
from tests.examples import configured

solve = OpenSeesSolver().solve
CONF = Path(__file__).parents[2] / "conf"


def influence():
    structure = configured("model", "stadium_roof").structure()
    ours, rebuilt = least_seconds(
        lambda: solve(CableInfluence(structure)), lambda: solve(CableErrors(structure, 1e-3 * np.eye(74)))
    )
    report("stadium_roof: a model for each cable over ours", rebuilt / ours, ">= 5", f"{rebuilt:.2f} s, {ours:.2f} s")

    ops = opensees()
    algorithm = ops.algorithm
    counts = []
    for once in (True, False):  # OpenSees counts no factorisations, so show what refactorising would cost
        ops.algorithm = algorithm if once else lambda name, *flags: algorithm(name)
        counts += least_seconds(lambda: solve(CableInfluence(structure)))
    ops.algorithm = algorithm
    report("stadium_roof: a factorisation for each cable over ours", counts[1] / counts[0], ">= 1")


def work_of(*overrides):
    """The method's `run`, its reading and its analyses included, as a function."""
    with initialize_config_module("conf", version_base="1.3"):
        config = OmegaConf.to_container(compose("config", list(overrides)), resolve=True)
    with input_files({"../data/plant.csv": CONF / "model"}):
        built = build_experiment(config, {}, dict)
    return lambda: built.method.run(Study(built.model, built.uncertainty, 0, lambda batch: list(map(solve, batch))))


def own_work():
    """Start-up is taken at its least: a run that is refused once its options have been built."""
    for overrides in (["method=fosm", "model=stadium_roof"], ["method=ahp"], ["method=interval"]):
        start_up, _ = command_cost(*overrides, "executor.workers=0", code=2)
        (own,) = least_seconds(work_of(*overrides))
        report(f"{overrides[0]}: own work over start-up", own / start_up, "<= 1", f"{own:.2f} s, {start_up:.1f} s")


def members(path, count):
    random = np.random.default_rng(0)
    types, betas = random.choice(["边柱", "屋架", "檩条"], count), random.normal(3, 0.4, count)
    rows = "".join(f"M{i},{kind},{beta:.5f}\n" for i, (kind, beta) in enumerate(zip(types, betas, strict=True)))
    path.write_text("编号,构件类型,beta\n" + rows, encoding="utf-8")
    return "method=ahp", f"model.members={path}"


def readings(path, count):
    places = np.linspace(0, 2, round(count**0.5) + 2)[1:-1]
    values = 60.8 * simple_span(places[:, None], places, 2.0)
    np.savetxt(path, np.c_[places, values], "%.8g", ",", header=",".join(["mm", *map(str, places)]), comments="")
    return "method=interval", f"model.measurements={path}", "model.steps=[{start:0,end:0.5,ratio:1.1}]"


def large_inputs():
    with tempfile.TemporaryDirectory() as folder:
        for make, count in ((members, 100_000), (readings, 40_000)):
            small, large = make(Path(folder, "small.csv"), count // 4), make(Path(folder, "large.csv"), count)
            quarter, whole = least_seconds(work_of(*small), work_of(*large))
            elapsed, peak = command_cost(*large)
            report(f"{count:,} {make.__name__}: time over a quarter's", whole / quarter, "<= 4.4", f"{whole:.2f} s")
            report(f"{count:,} {make.__name__}: memory of the command (GB)", peak, "<= 1", f"{elapsed:.0f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for name in sys.argv[1:] or ["influence", "own_work", "large_inputs"]:
        globals()[name]()
