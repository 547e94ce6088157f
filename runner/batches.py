"""Serving a method's batches: progress, the solver's log, and the count of failures."""

import re
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from models.analysis import Outcome, Solver, Status
from models.errors import warn
from runner.executors import Finished, RunBatch
from runner.progress import Estimate, progress


class Batches:
    """Its `analyse` is what a method's `Study` gets. `on_start` is called before each batch."""

    def __init__(self, run_batch: RunBatch, solver: Solver, log: Path, on_start: Callable[[], None]) -> None:
        self._run_batch, self._solver, self._log, self._on_start = run_batch, solver, log, on_start
        self._estimate: Estimate | None = None
        self._done: Counter[str] = Counter()
        self._failed: Counter[str] = Counter()
        self._first_failure: dict[str, str] = {}

    def plan(self, least: int, most: int) -> None:
        self._estimate = Estimate(least, most)

    def analyse(self, analyses: Sequence[Any]) -> list[Outcome]:
        if not len(analyses):
            return []
        self._on_start()
        kind = re.sub(r"(?<!^)(?=[A-Z])", " ", type(analyses[0]).__name__).lower()
        outcomes: dict[int, Outcome] = {}
        if self._estimate:
            self._estimate.announce()
        started = time.monotonic()
        with progress(kind, len(analyses)) as advance:
            for finished in self._run_batch(self._solver, analyses):
                outcomes[finished.index] = finished.outcome
                self._record(kind, finished)
                advance(finished.outcome.status)
                if self._estimate:
                    self._estimate.count(len(outcomes), len(analyses), time.monotonic() - started)
        return [outcomes[index] for index in range(len(analyses))]

    def failures(self, above_share: float = 0.0) -> list[str]:
        """A sentence for each kind of analysis of which more than this share failed."""
        return [
            f"{failed} of {self._done[kind]} {kind} analyses failed (first: {self._first_failure[kind]}). "
            f"See {self._log.name}."
            for kind, failed in self._failed.items()
            if failed / self._done[kind] > above_share
        ]

    def _record(self, kind: str, finished: Finished) -> None:
        outcome = finished.outcome
        self._done[kind] += 1
        if outcome.status is Status.FAILED:
            self._failed[kind] += 1
            self._first_failure.setdefault(kind, outcome.message)
        for message in outcome.warnings:
            warn(message)
        with self._log.open("a", encoding="utf-8") as log:
            log.write(f"== {kind} {finished.index + 1}: {outcome.status} {outcome.message}\n{finished.log}")
