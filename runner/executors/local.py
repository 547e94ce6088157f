"""`executor=local`: worker processes on this machine."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any

from models.analysis import GroupSolver, Outcome, Solver
from models.options import options
from runner.executors import Finished, RunBatch
from runner.executors.slot import LOG_TAIL as LOG_TAIL
from runner.executors.slot import Limits, Slots
from runner.executors.worker import WarmingUp

MOST_WARMED = 4  # workers that start before their work is known; a small study would not use more
AWAKE = 0.2  # s; a wait with no end misses Ctrl-C once a library has set SA_RESTART, as OpenTURNS does
LONGEST_START = 1.0  # s; it takes longer only if it fails, or if the workers are busy already

runs_at_once: ContextVar[int] = ContextVar("runs_at_once", default=1)
"""How many runs of a sweep share this machine."""


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # not on macOS or Windows
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def workers_here(wanted: int | None) -> int:
    """Runs that share the machine share its cores, whatever each asks for."""
    share = max(1, available_cores() // runs_at_once.get())
    if not wanted:
        return share
    if runs_at_once.get() > 1:
        return min(wanted, share)
    return wanted


@options
class LocalExecutor(Limits):
    """Runs analyses in worker processes on this machine. Its options are those of `Limits`."""

    @contextmanager
    def start(self) -> Iterator[RunBatch]:
        workers = workers_here(self.workers)
        slots = Slots(self)
        with ThreadPoolExecutor(workers) as threads:
            try:
                yield _Batches(threads, slots, workers)
            finally:
                slots.close()


@dataclass(frozen=True)
class _Batches:
    threads: ThreadPoolExecutor
    slots: Slots
    workers: int

    def __call__(self, solver: Solver, analyses: Sequence[Any]) -> Iterator[Finished]:
        waiting = iter(range(len(analyses)))
        running: dict[Future[tuple[Outcome, str]], int] = {}

        def fill_the_queue() -> None:
            for index in islice(waiting, 4 * self.workers - len(running)):
                future = self.threads.submit(self.slots.solve, solver, analyses[index])
                running[future] = index

        def as_they_finish() -> Iterator[Finished]:
            while running:
                for future in wait(running, AWAKE, return_when=FIRST_COMPLETED).done:
                    outcome, log = future.result()
                    yield Finished(running.pop(future), outcome, log)
                fill_the_queue()

        fill_the_queue()
        return as_they_finish()

    def warm_up(self, solver: GroupSolver) -> None:
        """It waits until each process exists. Where they start by a fork, OpenBLAS can hang if it is at work then."""
        for _ in range(min(self.workers, MOST_WARMED)):
            exists = threading.Event()
            self.threads.submit(self.slots.solve, WarmingUp(), solver, exists.set)
            exists.wait(LONGEST_START)
