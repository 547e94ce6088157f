"""python -m tests.benchmarks.runner [cached] [overhead] [dask]"""

import sys
import tempfile
import warnings
from pathlib import Path

from methods.ee.effects import base_points
from models.analysis import LimitLoad
from models.ensemble.solver import EnsembleSolver
from runner.batches import Batches
from runner.cache.caching import Caching
from runner.cache.store import Store
from runner.executors.local import LocalExecutor
from runner.groups import Grouping
from tests.benchmarks.measure import command_cost, report, seconds
from tests.conftest import ROOT
from tests.examples import dome

NAPS = "--config-dir", ROOT / "tests/plugin/conf", "method=naps", "tracking.enabled=false"


def cached():
    """From the method's request to its outcomes, for 256 limit loads on the quicker solver."""
    structure = dome("dome40")
    analyses = [LimitLoad(structure, losses) for losses in base_points(408, 256, 0.5, 0)]
    with tempfile.TemporaryDirectory() as folder:

        def study():
            with LocalExecutor().start() as run_batch:
                caching = Caching(Grouping(run_batch), store := Store(Path(folder), 1e9))
                Batches(caching, EnsembleSolver(), Path(folder, "log"), lambda: None).analyse(analyses)
                store.close()

        first, again = seconds(study), seconds(study)
    report("a cached study over its first run", again / first, "<= 0.05", f"{again:.2f} s, {first:.1f} s")


def overhead():
    """Analyses that take no time, each stored in the cache. The method keeps every outcome, with an array of 400 B."""
    path = {"PYTHONPATH": str(ROOT / "tests/plugin")}
    (base, _), (_, small), (time, large) = (
        command_cost(*NAPS, f"method.count={n}", **path) for n in (2, 10_000, 100_000)
    )
    report("the runner's ms for each of 100,000 analyses", (time - base) / 100, "<= 2")
    report(
        "kB of memory for each further one, its outcome included",
        (large - small) / 0.09,
        "<= 2",
        f"{small:.2f} GB, {large:.2f} GB",
    )


def dask():
    local, cluster = (command_cost("method=pdem", f"executor={name}")[0] for name in ("local", "dask"))
    report("the default PDEM study on Dask, over local", cluster / local, "<= 1.15", f"{cluster:.0f} s, {local:.0f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or ["cached", "overhead", "dask"]:
        globals()[name]()
