"""Where analyses run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from models.analysis import Outcome, Solver


@dataclass(frozen=True)
class Finished:
    index: int  # in the batch
    outcome: Outcome
    log: str  # what the solver printed
    more: bool = False  # others finished with it, and follow at once
    cached: bool = False


RunBatch = Callable[[Solver, Sequence[Any]], Iterator[Finished]]
"""Yields every analysis of a batch once, as it finishes. A crash or a time-out is a failed outcome."""


@runtime_checkable
class HasWorkers(Protocol):
    """A `RunBatch` that says how many analyses it runs at once, which decides the size of a `GroupSolver`'s groups."""

    @property
    def workers(self) -> int: ...


@runtime_checkable
class Executor(Protocol):
    def start(self) -> AbstractContextManager[RunBatch]:
        """Workers live until the block ends."""
        ...
