import json
import os
import random

import psutil
import pytest

from runner.executors.local import LocalExecutor
from tests.conftest import analyses_logged, free_port, listens, wait_until
from tests.examples import TINY_DOME
from tests.plugin.outside import Nap, Napper

pytestmark = pytest.mark.usefixtures("undrawn")

NAPS = "method=naps", "method.count=60", "method.seconds=0.1", "tracking.enabled=false", "hydra.run.dir=out"


def busy_workers(process):
    """The processes that run analyses have no children of their own."""
    family = psutil.Process(process.pid).children(recursive=True)
    return [child for child in family if "spawn_main" in " ".join(child.cmdline()) and not child.children()]


@pytest.mark.guard
def test_one_worker_two_workers_and_dask_give_the_same_numbers(run):
    """With the audit, so that both solvers run on each."""
    study = "method=pdem", *TINY_DOME, "uncertainty.points=13", "uncertainty.duration=2", "uncertainty.length=5"
    study += ("solver.audit=2",)
    runs = [run(*study, "cache=false", f"executor.workers={count}") for count in (1, 2)] + [
        run(*study, "executor=dask")
    ]
    assert runs[0].result == runs[1].result == runs[2].result and runs[0].metrics["audit_samples"] == 2
    assert runs[0].table("samples").equals(runs[2].table("samples"))
    assert run(*study, "executor=dask").analyses[0] == 0


@pytest.mark.guard
def test_killing_local_workers_changes_nothing(run, start, plugin, tmp_path):
    process = start(*plugin, *NAPS)
    for done in (5, 20, 35):
        wait_until(lambda done=done: analyses_logged(tmp_path / "out") >= done)
        random.Random(done).choice(busy_workers(process)).kill()
    assert process.wait(200) == 0 and "crashed" in (tmp_path / "out/solver.log").read_text()
    unbroken = run(*plugin, "method=naps", "method.count=60")
    assert json.loads((tmp_path / "out/result.json").read_text()) == unbroken.result


@pytest.mark.guard
def test_a_users_cluster_with_no_shared_disk_survives_the_loss_of_a_worker(run, start, plugin, tmp_path):
    """The workers start in another folder, where the user's module is not."""
    port, elsewhere = free_port(), tmp_path / "elsewhere"
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    elsewhere.mkdir()
    start("scheduler", "--port", port, *local, module="dask", cwd=elsewhere)
    wait_until(lambda: listens(port))
    process = start(*plugin, *NAPS, "executor=dask", f"executor.address={address}")
    doomed = start("worker", address, "--nthreads", 2, *local, module="dask", cwd=elsewhere)
    wait_until(lambda: analyses_logged(tmp_path / "out") >= 5)
    os.killpg(doomed.pid, 9)
    survivor = start("worker", address, "--nthreads", 2, *local, module="dask", cwd=elsewhere)
    assert process.wait(200) == 0, (tmp_path / "process1.log").read_text()
    unbroken = run(*plugin, "method=naps", "method.count=60")
    assert json.loads((tmp_path / "out/result.json").read_text()) == unbroken.result
    assert len(busy_workers(survivor)) == 1  # Dask's own; those of the run have gone


def test_an_unreachable_scheduler(run, plugin, dead_port):
    address = f"tcp://127.0.0.1:{dead_port}"
    refused = run(*plugin, "method=naps", "executor=dask", f"executor.address={address}", "executor.connect_limit=1")
    refused.assert_refused("executor.address", address)


@pytest.mark.parametrize(("after", "workers"), [(2, 3), (None, 1)])
def test_workers_are_recycled_on_request_and_else_only_if_they_grow(after, workers):
    with LocalExecutor(workers=1, recycle_after=after).start() as run_batch:
        done = list(run_batch(Napper(), [Nap(n, 0) for n in range(6 if after else 250)]))
    assert len({finished.outcome.values["worker"] for finished in done}) == workers


def test_a_study_whose_first_analyses_all_fail_stops_at_once(run, plugin, tmp_path):
    (tmp_path / "spoiler").touch()
    done = run(*plugin, "method=naps", "method.count=5000", "method.spoilt=5000")
    assert done.code == 1 and "first 10 nap analyses all failed" in done.err and done.analyses[0] < 2500
