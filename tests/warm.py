"""What a worker spends its first seconds on. The tests' workers are forked from a process that has done it."""

import models.solvers.opensees.solver  # noqa: F401
import runner.executors.worker  # noqa: F401
from models.solvers.ensemble.solver import compile_kernels

compile_kernels(print)
