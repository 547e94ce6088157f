"""`executor=local`: a pool of worker processes on this machine."""

import multiprocessing
import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from pebble import ProcessExpired, ProcessPool
from pydantic import Field

from models.analysis import Outcome, Solver, Status
from models.options import Count, Positive, options
from runner.executors import Finished, RunBatch, worker

LOG_TAIL = 20_000  # bytes kept of each analysis' prints


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@options
class LocalExecutor:
    workers: Annotated[Count, Field(le=1024)] | None = None
    time_limit: Positive = 7200.0
    recycle_after: Count = 100  # OpenSees' memory grows with every model that it wipes

    @contextmanager
    def start(self) -> Iterator[RunBatch]:
        workers = self.workers or available_cores()
        context: Any = multiprocessing.get_context("spawn")  # a fork would copy MLflow's threads and locks
        with tempfile.TemporaryDirectory(prefix="solver-logs-") as logs:
            pool = ProcessPool(workers, self.recycle_after, worker.prepare, context=context)
            try:
                yield partial(self._run_batch, pool, 4 * workers, Path(logs))
            finally:
                pool.stop()
                pool.join()

    def _run_batch(
        self, pool: ProcessPool, in_flight: int, logs: Path, solver: Solver, analyses: Sequence[Any]
    ) -> Iterator[Finished]:
        waiting = iter(range(len(analyses)))
        running: dict[Future[Outcome], int] = {}
        while True:
            for index in islice(waiting, in_flight - len(running)):
                arguments = [solver, analyses[index], str(logs / str(index))]
                running[pool.schedule(worker.solve, arguments, timeout=self.time_limit)] = index
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index = running.pop(future)
                yield Finished(index, self._outcome(future), _take_log(logs / str(index)))

    def _outcome(self, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except TimeoutError:
            return Outcome(Status.FAILED, message=f"stopped after executor.time_limit, {self.time_limit:g} s")
        except ProcessExpired as crash:
            return Outcome(Status.FAILED, message=f"the worker crashed with exit code {crash.exitcode}")


def _take_log(path: Path) -> str:
    if not path.exists():
        return ""
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - LOG_TAIL))
        tail = stream.read()
    path.unlink()
    return tail.decode(errors="replace")
