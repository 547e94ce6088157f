"""A run's workers behind its cache, and how the runner does its own work beside theirs."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from typing import Any

from models.analysis import Findings, GroupSolver, Modal, Solver, joined
from runner.cache.caching import Caching
from runner.cache.store import Store
from runner.execution.groups import Grouping
from runner.executors import Executor, RunBatch, WorksAhead
from runner.executors.local import AWAKE

BRIEF = 0.3  # s; other work would only hold up an audit that ends so soon
MOST_CHECKS = 8  # at the same time

SpareWork = Callable[[Callable[[], bool]], None]
"""Work that can be left for later. It is given a function that says when to stop."""


class Workers:
    """`once_busy` is called, in the runner's own thread, whenever they have been given a batch of the study."""

    def __init__(
        self, bare: RunBatch, store: Store | None, threads: ThreadPoolExecutor, once_busy: Callable[[], None]
    ) -> None:
        self._bare = bare
        self._threads = threads
        self._once_busy = once_busy
        self._own_thread = threading.current_thread()
        self._grouping = Grouping(bare, self._meanwhile)
        self.run_batch: RunBatch = self._grouping
        if store:
            self.run_batch = Caching(self._grouping, store)

    def warm_up(self, solver: Solver) -> None:
        """Have them start, and load a compiled solver, ahead of the first batch."""
        if isinstance(solver, GroupSolver) and isinstance(self._bare, WorksAhead):
            self._grouping.prepare(solver)
            self._bare.warm_up(solver)

    def audit(self, checks: Sequence[Callable[[], Findings]], spare_work: SpareWork) -> Findings:
        """The findings of the checks, in their order, whichever ends first."""
        if not isinstance(self._bare, WorksAhead):
            return joined([check() for check in checks])
        running = [self._threads.submit(copy_context().run, check) for check in checks]
        wait(running, timeout=BRIEF)
        spare_work(lambda: all(check.done() for check in running))
        return joined([_awaited(check) for check in running])

    def _meanwhile(self, analyses: Sequence[Any]) -> None:
        """The modes take a moment, and come before a long batch that should not wait."""
        if threading.current_thread() is self._own_thread and not isinstance(analyses[0], Modal):
            self._once_busy()


def _awaited(check: Future[Findings]) -> Findings:
    while not check.done():
        wait([check], AWAKE)
    return check.result()


@contextmanager
def started(executor: Executor, store: Store | None, once_busy: Callable[[], None]) -> Iterator[Workers]:
    """The executor's workers, until the block ends. `store` is None for no cache."""
    with ExitStack() as stack:
        if store:
            stack.callback(store.close)
        threads = stack.enter_context(ThreadPoolExecutor(MOST_CHECKS))  # left after the workers, whom they wait for
        yield Workers(stack.enter_context(executor.start()), store, threads, once_busy)
