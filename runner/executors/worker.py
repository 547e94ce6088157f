"""What runs in a worker process. It imports neither Hydra nor MLflow."""

import ctypes
import os
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from models.analysis import Outcome, Solver, Status
from models.errors import AnalysisError, InputError

PR_SET_PDEATHSIG = 1


def prepare() -> None:
    """One thread, no console, and no life after the runner's."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    threadpool_limits(1)
    _send_output_to(os.devnull)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def solve(solver: Solver, analysis: Any, log: str) -> Outcome:
    """Faults of the input or the installation stop the run. Any other costs this analysis alone."""
    with _output_in(log):
        try:
            return solver.solve(analysis)
        except (InputError, AnalysisError):
            raise
        except (Exception, SystemExit) as error:
            traceback.print_exc()
            return Outcome(Status.FAILED, message=f"{type(error).__name__}: {error}")


@contextmanager
def _output_in(path: str) -> Iterator[None]:
    _send_output_to(path)
    try:
        yield
    finally:
        _send_output_to(os.devnull)


def _send_output_to(path: str) -> None:
    """At the level of file descriptors, where OpenSees prints."""
    sys.stdout.flush()
    sys.stderr.flush()
    with open(path, "ab") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
