"""What runs on a Dask worker. The analysis itself goes to a process of its own, as on the local executor.

That gives it the time limit, keeps its crash from the worker's other tasks, and lets a worker have several threads
although OpenSees has one model for each process.
"""

import multiprocessing
import pickle
import threading
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import models
from models.analysis import Outcome, Solver
from models.errors import AnalysisError
from models.installation import source_digest
from runner.executors.slot import Limits, Slots
from runner.executors.worker import Unpacking

_slots: dict[str, Slots] = {}  # by run
_busy: Counter[str] = Counter()
_lock = threading.Lock()


class Task(NamedTuple):
    run: str
    limits: Limits
    version: str
    work: bytes


def packed(run: str, limits: Limits, solver: Solver, analysis: Any) -> bytes:
    """As bytes, which Dask passes on without looking through them."""
    import cloudpickle

    return pickle.dumps(Task(run, limits, _version(), cloudpickle.dumps((solver, analysis))))


def solve(packed_task: bytes) -> tuple[Outcome, str]:
    task = pickle.loads(packed_task)
    if task.version != _version():
        raise AnalysisError("A Dask worker has another version of this package. Install the same one everywhere.")
    if multiprocessing.current_process().daemon:
        multiprocessing.current_process().daemon = False  # as Dask starts its workers, they may have no children
    with _lock:
        if task.run not in _slots:
            idle = [run for run in _slots if not _busy[run]]  # left by runs that were killed
            for run in idle:
                release(run)
            _slots[task.run] = Slots(task.limits)
        slots = _slots[task.run]
        _busy[task.run] += 1
    try:
        return slots.solve(Unpacking(), task.work)
    finally:
        with _lock:
            _busy[task.run] -= 1


def release(run: str) -> None:
    """End a run's processes on this worker."""
    if slots := _slots.pop(run, None):
        slots.close()


def _version() -> str:
    return source_digest(Path(models.__file__).parent)
