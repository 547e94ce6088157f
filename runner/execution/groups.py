"""Running a batch on a solver that takes many analyses at once, and handing over what it cannot finish."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from models.analysis import GroupSolver, Outcome, Solver, Status
from runner import console
from runner.executors import Finished, HasWorkers, RunBatch
from runner.executors.parcel import Parcel
from runner.executors.worker import GroupOutcome, InGroups


@dataclass(frozen=True)
class Grouping:
    """A `RunBatch` over another, to which each group is one analysis. Other solvers pass straight through.

    `meanwhile` is called with each batch once it has been handed on, before its outcomes are awaited.
    """

    run_batch: RunBatch
    meanwhile: Callable[[Sequence[Any]], None] = lambda analyses: None
    _prepared: list[Solver] = field(default_factory=list, init=False, compare=False)
    _preparing: threading.Lock = field(default_factory=threading.Lock, init=False, compare=False)

    def __call__(self, solver: Solver, analyses: Sequence[Any]) -> Iterator[Finished]:
        if not isinstance(solver, GroupSolver):
            under_way = self.run_batch(solver, analyses)
            self.meanwhile(analyses)
            yield from under_way
            return
        self.prepare(solver)
        failed: list[Finished] = []
        workers = self.run_batch.workers if isinstance(self.run_batch, HasWorkers) else 1
        for group in self._in_groups(solver, analyses, solver.groups(analyses, workers)):
            failed += [finished for finished in group if finished.outcome.status is Status.FAILED]
            sound = [finished for finished in group if finished.outcome.status is not Status.FAILED]
            if sound:
                yield from sound[:-1]
                yield replace(sound[-1], more=False)
        if failed:
            yield from self._handed_over(solver.reference, analyses, failed)

    def prepare(self, solver: GroupSolver) -> None:
        """Once for each solver."""
        with self._preparing:
            if solver not in self._prepared:
                solver.prepare(console.messages.print)
                self._prepared.append(solver)

    def _handed_over(self, reference: Solver, analyses: Sequence[Any], failed: list[Finished]) -> Iterator[Finished]:
        """A second try of each failed analysis, by the reference solver."""
        for second in self.run_batch(reference, [analyses[first.index] for first in failed]):
            first = failed[second.index]
            outcome = replace(second.outcome, handed_over=first.outcome.message)
            yield Finished(first.index, outcome, first.log + second.log)

    def _in_groups(
        self, solver: GroupSolver, analyses: Sequence[Any], groups: Sequence[Sequence[int]]
    ) -> Iterator[list[Finished]]:
        """A group that crashes or runs out of time is run again one by one, so that the cause costs itself alone."""
        grouped = [Parcel(analyses[index] for index in group) for group in groups]
        alone: list[list[int]] = []
        under_way = self.run_batch(InGroups(solver), grouped)
        self.meanwhile(analyses)
        for finished in under_way:
            group = groups[finished.index]
            if isinstance(finished.outcome, GroupOutcome):
                yield list(_one_by_one(group, finished.outcome.outcomes, finished.log))
            elif len(group) > 1:
                alone += [[index] for index in group]
            else:
                yield list(_one_by_one(group, [finished.outcome], finished.log))
        if alone:
            yield from self._in_groups(solver, analyses, alone)


def _one_by_one(group: Sequence[int], outcomes: Sequence[Outcome], log: str) -> Iterator[Finished]:
    """The analyses of a finished group. The last one carries the group's log."""
    for index, outcome in zip(group, outcomes, strict=True):
        if index == group[-1]:
            yield Finished(index, outcome, log)
        else:
            yield Finished(index, outcome, "", more=True)
