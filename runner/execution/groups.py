"""Running a batch on a solver that takes many analyses at once, and handing over what it cannot finish."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from models.analysis import GroupSolver, Solver, Status
from runner import console
from runner.executors import Finished, HasWorkers, RunBatch
from runner.executors.worker import GroupOutcome, InGroups


@dataclass(frozen=True)
class Grouping:
    """A `RunBatch` over another, to which each group is one analysis. Other solvers pass straight through."""

    run_batch: RunBatch
    _prepared: list[Solver] = field(default_factory=list, init=False, compare=False)

    def __call__(self, solver: Solver, analyses: Sequence[Any]) -> Iterator[Finished]:
        if not isinstance(solver, GroupSolver):
            yield from self.run_batch(solver, analyses)
            return
        if solver not in self._prepared:
            solver.prepare(console.messages.print)
            self._prepared.append(solver)
        left: list[Finished] = []
        workers = self.run_batch.workers if isinstance(self.run_batch, HasWorkers) else 1
        for finished in self._in_groups(solver, analyses, solver.groups(analyses, workers)):
            if finished.outcome.status is Status.FAILED:
                left.append(finished)
            else:
                yield finished
        for second in self.run_batch(solver.reference, [analyses[first.index] for first in left]) if left else ():
            first = left[second.index]
            yield Finished(
                first.index, replace(second.outcome, handed_over=first.outcome.message), first.log + second.log
            )

    def _in_groups(
        self, solver: GroupSolver, analyses: Sequence[Any], groups: Sequence[Sequence[int]]
    ) -> Iterator[Finished]:
        """A group that crashes or runs out of time is run again one by one, so that the cause costs itself alone."""
        alone: list[list[int]] = []
        for finished in self.run_batch(InGroups(solver), [[analyses[index] for index in group] for group in groups]):
            group = groups[finished.index]
            if not isinstance(finished.outcome, GroupOutcome) and len(group) > 1:
                alone += [[index] for index in group]
                continue
            outcomes = finished.outcome.outcomes if isinstance(finished.outcome, GroupOutcome) else [finished.outcome]
            for index, outcome in zip(group, outcomes, strict=True):
                last = index == group[-1]
                yield Finished(index, outcome, finished.log if last else "", more=not last)
        if alone:
            yield from self._in_groups(solver, analyses, alone)
