"""One worker process, which does one analysis at a time. Both executors run their analyses in these."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Annotated, Any

import psutil
from pebble import ProcessExpired, ProcessPool
from pydantic import Field

from models.analysis import Outcome, Solver, Status
from models.options import Count, Numeric, Positive, options
from runner.executors import worker

LOG_TAIL = 20_000  # bytes kept of each analysis' prints
WEIGH_AFTER = 100  # analyses between looks at a worker's memory, which grows with every model that OpenSees wipes
GROWTH = 10e6  # bytes of growth, past which the worker is replaced


@options
class Limits:
    """The options that every executor has.

    Attributes:
        workers: The number of processes; None for one on each core.
        time_limit: The time (s) for one analysis, after which it counts as failed.
        recycle_after: The number of analyses after which a worker is replaced; None for when its memory has grown.
        retries: The number of further tries of an analysis whose worker crashed or was killed.
    """

    workers: Annotated[Count, Field(le=1024)] | None = None
    time_limit: Positive = 7200.0
    recycle_after: Count | None = None
    retries: Annotated[int, Field(ge=0, le=10), Numeric] = 2


def _crash_message(crash: Exception, printed: str) -> str:
    """OpenSees ends its process on some faults of a model, after it has printed the reason."""
    message = f"the worker crashed with exit code {getattr(crash, 'exitcode', 'unknown')}"
    lines = [" ".join(line.split()) for line in printed.splitlines() if line.strip()]
    if lines:
        message += f", after it printed: {'; '.join(lines[-3:])[-400:]}"
    return message


class Slot:
    """Each has a pool of its own: a worker that is killed can leave its pool's pipes locked, and so costs the pool."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lock = threading.Lock()
        self._closed = False
        self._pool: ProcessPool | None = None
        self._running: Future[Any] | None = None
        self._done = 0  # analyses, by the present worker
        self._first_size = 0  # bytes of its memory, after its first analysis
        self._folder: Path  # for the worker's prints and its temporary files, which it cannot remove once killed

    @property
    def _log(self) -> Path:
        return self._folder / "prints.log"

    def solve(self, solver: Solver, analysis: Any, on_start: Callable[[], None] = lambda: None) -> tuple[Outcome, str]:
        """The outcome, and what was printed. A crash is tried again, since the cause may lie outside the analysis.

        `on_start` is called once the worker's process exists.
        """
        log = ""
        for _ in range(1 + self._limits.retries):
            try:
                running = self._submit(solver, analysis)
                on_start()
                outcome, process = running.result()
            except TimeoutError:
                message = f"stopped after executor.time_limit, {self._limits.time_limit:g} s"
                return Outcome(Status.FAILED, message=message), log + self._dismiss()
            except (ProcessExpired, BrokenProcessPool) as crash:
                printed = self._dismiss()
                message = _crash_message(crash, printed)
                log += f"{printed}{message}\n"
            else:
                if self._is_spent(process):
                    return outcome, log + self._dismiss()
                return outcome, log + self._take_log()
        return Outcome(Status.FAILED, message=message), log

    def close(self) -> None:
        """From any thread. It stops the analysis that is running."""
        with self._lock:
            self._closed = True
            if self._running:
                self._running.cancel()
        self._dismiss()

    def _submit(self, solver: Solver, analysis: Any) -> Future[Any]:
        with self._lock:
            if self._closed:
                raise InterruptedError
            if self._pool is None:
                folder = tempfile.mkdtemp(prefix="solver-")
                self._pool = ProcessPool(1, initializer=worker.prepare, initargs=[folder], context=_spawning())
                self._folder = Path(folder)
                self._done = 0
            try:
                arguments = [solver, analysis, str(self._log)]
                self._running = self._pool.schedule(worker.serve, arguments, timeout=self._limits.time_limit)
            except RuntimeError as error:  # the worker died while it was idle
                raise BrokenProcessPool from error
            return self._running

    def _is_spent(self, process: int) -> bool:
        """Count one more analysis, and say whether the worker is due to be replaced."""
        self._done += 1
        if self._limits.recycle_after:
            return self._done >= self._limits.recycle_after
        if self._done > 1 and self._done % WEIGH_AFTER:
            return False
        try:
            size = psutil.Process(process).memory_info().rss
        except psutil.Error:
            return True
        if self._done == 1:
            self._first_size = size
        return size > self._first_size + GROWTH

    def _dismiss(self) -> str:
        """End the worker, and give its last prints."""
        with self._lock:
            pool = self._pool
            self._pool = None
        if pool is None:
            return ""
        pool.stop()
        joining = threading.Thread(target=pool.join, daemon=True)  # a pipe left half full can hold it up for good
        joining.start()
        joining.join(5)
        log = self._take_log()
        shutil.rmtree(self._folder, ignore_errors=True)
        return log

    def _take_log(self) -> str:
        with suppress(OSError), self._log.open("r+b") as stream:
            if size := stream.seek(0, os.SEEK_END):
                stream.seek(max(0, size - LOG_TAIL))
                tail = stream.read()
                stream.truncate(0)
                return tail.decode(errors="replace")
        return ""


def _spawning() -> Any:
    """The way to start workers. A fork would copy MLflow's threads and locks."""
    if multiprocessing.get_start_method(allow_none=True) not in (None, *multiprocessing.get_all_start_methods()):
        multiprocessing.set_start_method("spawn", force=True)  # in a job of joblib's, whose own way a child lacks
    if os.name == "posix" and threading.current_thread() is not threading.main_thread():
        resource_tracker.ensure_running()  # which would undo the next line
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # or Ctrl-C prints a traceback as a worker starts
    return multiprocessing.get_context("spawn")


class Slots:
    """A slot for each thread that asks."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lock = threading.Lock()
        self._closed = False
        self._slots: dict[int, Slot] = {}

    def solve(self, solver: Solver, analysis: Any, on_start: Callable[[], None] = lambda: None) -> tuple[Outcome, str]:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise InterruptedError
            if thread not in self._slots:
                self._slots[thread] = Slot(self._limits)
        return self._slots[thread].solve(solver, analysis, on_start)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        closing = [threading.Thread(target=slot.close) for slot in self._slots.values()]
        for thread in closing:
            thread.start()
        for thread in closing:
            thread.join()
