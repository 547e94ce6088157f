"""How a run ends."""

from enum import IntEnum


class ExitCode(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    REQUIREMENT_NOT_MET = 3
    INTERRUPTED = 130


class RunEnded(Exception):
    """Carries a run's exit code back from a Hydra launcher that runs jobs in other processes."""
