"""Where analyses run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from models.analysis import GroupSolver, Outcome, Solver


@dataclass(frozen=True)
class Finished:
    """One analysis of a batch that has ended.

    Attributes:
        index: Its position in the batch, from 0.
        outcome: What the solver found, or why it failed.
        log: What the solver printed.
        more: Whether others finished with it, and follow at once.
        cached: Whether the outcome came from the cache.
    """

    index: int
    outcome: Outcome
    log: str
    more: bool = False
    cached: bool = False


RunBatch = Callable[[Solver, Sequence[Any]], Iterator[Finished]]
"""Yields every analysis of a batch once, as it finishes. A crash or a time-out is a failed outcome."""


@runtime_checkable
class HasWorkers(Protocol):
    """A `RunBatch` that says how many analyses it runs at once, which decides the size of a `GroupSolver`'s groups."""

    @property
    def workers(self) -> int: ...


@runtime_checkable
class WorksAhead(Protocol):
    """A `RunBatch` that leaves the runner free for other work.

    It starts on a batch when it is called, before the first outcome is asked for. Several threads may each give it a
    batch at the same time.
    """

    def warm_up(self, solver: GroupSolver) -> None:
        """Start some workers and have them load the solver, without waiting for that."""
        ...


@runtime_checkable
class Executor(Protocol):
    """What the group `executor` builds: the place where analyses run."""

    def start(self) -> AbstractContextManager[RunBatch]:
        """Make the workers ready.

        Returns:
            A context manager that gives the function which runs a batch. Workers live until its block ends.
        """
        ...
