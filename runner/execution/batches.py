"""Serving a method's batches: progress, the solver's log, the audit, and failures, which are kept for `retry`."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from models.analysis import (
    Audit,
    AuditedSolver,
    Delegates,
    Findings,
    HasChecks,
    HasOwnSolver,
    OfManySamples,
    Outcome,
    Solver,
    Status,
    kind_of,
)
from models.conditions import Condition
from models.errors import AnalysisError, InputError, warn
from models.files.locating import locate
from models.solvers.checks.budget import HasBudget
from models.solvers.checks.differences import (
    ComparesResponses,
    ComparesSamples,
    Reader,
    ResponseValue,
    SolvedSamples,
    reported,
)
from runner.cache.serialisation import NotSerialisable, packed, unpacked
from runner.execution.findings import Collapses
from runner.executors import Finished, RunBatch
from runner.output.run_folder import FAILURES
from runner.output.whole_files import write_whole
from runner.progress import Progress

HOPELESS = 10  # a study whose first analyses of a kind all fail, and are this many, is stopped
FORMAT_VERSION = 1


class Batches:
    """Its `analyse` is what a method's `Study` gets. `on_start` is called before each batch.

    `required` has the conditions of `require`. The checks compare any value of an outcome that these name.
    """

    def __init__(
        self,
        run_batch: RunBatch,
        solver: Solver,
        log: Path,
        on_start: Callable[[], None],
        give_up: bool = True,
        required: Sequence[Condition] = (),
        progress: Progress | None = None,
    ) -> None:
        self._run_batch = run_batch
        self._solver = solver
        self._log = log
        self._on_start = on_start
        self._give_up = give_up
        self._required = required
        self._readers: Sequence[Reader] = ()
        self._in_trials = False
        self._is_probing = False
        self.collapses = Collapses()
        self._progress = progress or Progress()
        self._audit: Audit | None = None
        if isinstance(solver, AuditedSolver):
            self._audit = solver.new_audit()
        if isinstance(self._audit, HasBudget):
            self._audit.budget.required.update(condition.metric for condition in required)
        # Each of these is by the kind of analysis.
        self._done: Counter[str] = Counter()
        self._failed: Counter[str] = Counter()
        self._failed_early: Counter[str] = Counter()
        self._handed_over: Counter[str] = Counter()
        self._first_failure: dict[str, str] = {}
        self._first_handing_over: dict[str, str] = {}

        self.counts: Counter[str] = Counter(computed=0, cached=0)
        self._counting = threading.Lock()

    def analyse(self, analyses: Sequence[Any]) -> list[Outcome]:
        """Analyses that name a `solver` of their own, as a user's script does, go to that one."""
        if not len(analyses):
            return []
        first = analyses[0]
        chosen = first.solver if isinstance(first, HasOwnSolver) else self._solver
        solver = delegate_of(chosen, first)
        self._on_start()
        kind, sizes = _kind_and_sizes(analyses)
        earlier = list(accumulate(sizes, initial=self._done[kind]))
        self._progress.begin_batch(kind, sum(sizes))

        def record(finished: Finished) -> None:
            index = finished.index
            self._progress.advance(finished.outcome.status, sizes[index], finished.cached)
            if self._is_probing:
                return
            self._count(kind, finished.outcome, sizes[index])
            if finished.outcome.status is Status.FAILED:
                self._keep_failure(kind, range(earlier[index], earlier[index + 1]), chosen, analyses[index], finished)

        outcomes = self._run(kind, solver, analyses, sizes, record)
        if not self._in_trials:
            self._observe(analyses, outcomes)
        return outcomes

    def _observe(self, analyses: Sequence[Any], outcomes: Sequence[Outcome]) -> None:
        self.collapses.observe(outcomes)
        if isinstance(self._audit, ComparesResponses):
            readers = self._readers or [reported] * len(analyses)
            if self._required:
                readers = [partial(_with_required, self._required, read) for read in readers]
            self._audit.observe_responses(analyses, outcomes, readers)
        elif self._audit:
            self._audit.observe(analyses, outcomes)

    def sampled(self, samples: SolvedSamples) -> None:
        """Show the audit and the tally of collapses what a method took from blocks of samples."""
        if self._in_trials:
            return
        self.collapses.past_critical_load(samples.collapsed)
        if isinstance(self._audit, ComparesSamples):
            self._audit.observe_samples(samples)

    @contextmanager
    def unaudited(self) -> Iterator[None]:
        """Neither the audit nor the tally of collapses sees what is analysed within it."""
        before, self._in_trials = self._in_trials, True
        try:
            yield
        finally:
            self._in_trials = before

    @contextmanager
    def probing(self) -> Iterator[None]:
        """As `unaudited`. Nor do the warnings and the failures of what is analysed within it count."""
        before, self._is_probing = self._is_probing, True
        try:
            with self.unaudited():
                yield
        finally:
            self._is_probing = before

    @contextmanager
    def comparing(self, readers: Sequence[Reader]) -> Iterator[None]:
        """The checks compare what these give, one for each analysis of the batch within it."""
        before, self._readers = self._readers, readers
        try:
            yield
        finally:
            self._readers = before

    def tally(self, kind: str, done: int, failed: int, reason: str) -> None:
        """Count work that a method did by itself. `reason` is why the first of it failed."""
        if self._is_probing:
            return
        self._done[kind] += done
        if not self.counts.total():  # or it is a further step on analyses that have been counted
            self._progress.begin_batch(kind, done)
            self._progress.advance(Status.OK, done)
        if failed:
            self._failed[kind] += failed
            self._first_failure.setdefault(kind, reason)

    def checks(self) -> list[Callable[[], Findings]]:
        """The parts of the audit, which may run at the same time. Their own failures are no failures of the study."""
        if not self._audit:
            return []
        checks = self._audit.checks() if isinstance(self._audit, HasChecks) else [self._audit.findings]
        return [partial(check, self._analyse_for_audit) for check in checks]

    @property
    def time_limit(self) -> float:
        """Of the `checks`, in s, once they are known."""
        return self._audit.budget.time_limit if isinstance(self._audit, HasBudget) else math.inf

    def _analyse_for_audit(self, solver: Solver, analyses: Sequence[Any]) -> list[Outcome]:
        if not len(analyses):
            return []
        _, sizes = _kind_and_sizes(analyses)
        return self._run("audit", delegate_of(solver, analyses[0]), analyses, sizes, lambda _: None)

    def failures(self, above_share: float = 0.0) -> list[str]:
        """A sentence for each kind of analysis of which more than this share failed."""
        sentences = []
        for kind, failed in self._failed.items():
            if failed / self._done[kind] > above_share:
                sentence = (
                    f"{failed} of {self._done[kind]} {kind} analyses failed (first: {self._first_failure[kind]})."
                )
                if kind in self._failed_early:  # it has every kind whose failures were kept, and none from `tally`
                    sentence += f" See {self._log.name} and {FAILURES}/."
                sentences.append(sentence)
        return sentences

    def handings_over(self) -> list[str]:
        return [
            f"OpenSees ran {count} of {self._done[kind]} {kind} analyses in place of the ensemble solver "
            f"(first: {self._first_handing_over[kind]})."
            for kind, count in self._handed_over.items()
        ]

    def _run(
        self,
        kind: str,
        solver: Solver,
        analyses: Sequence[Any],
        sizes: Sequence[int],
        record: Callable[[Finished], None],
    ) -> list[Outcome]:
        outcomes: list[Any] = [None] * len(analyses)
        with self._log.open("a", encoding="utf-8", buffering=1) as log:
            for finished in self._run_batch(solver, analyses):
                outcomes[finished.index] = finished.outcome
                with self._counting:
                    self.counts["cached" if finished.cached else "computed"] += sizes[finished.index]
                    log.write(_log_entry(kind, finished, sizes[finished.index]))
                record(finished)
        return outcomes

    def _count(self, kind: str, outcome: Outcome, size: int) -> None:
        self._done[kind] += size
        for message in outcome.warnings:
            warn(message)
        if outcome.handed_over:
            self._handed_over[kind] += size
            self._first_handing_over.setdefault(kind, outcome.handed_over)
        if outcome.status is Status.FAILED:
            self._failed[kind] += size
            self._first_failure.setdefault(kind, outcome.message)

    def _keep_failure(self, kind: str, places: range, solver: Solver, analysis: Any, finished: Finished) -> None:
        """Save it for `retry`, and stop a hopeless study. `places` are its own among the analyses of this kind."""
        self._failed_early[kind] += len(range(places.start, min(places.stop, HOPELESS)))
        keep_failure(self._log.parent, f"{kind.replace(' ', '_')}_{places.start + 1}", solver, analysis, finished)
        if self._give_up and self._failed_early[kind] == HOPELESS:
            raise AnalysisError(
                f"The first {HOPELESS} {kind} analyses all failed, so the study was stopped: "
                f"{self._first_failure[kind]}. See {FAILURES}/."
            )


def delegate_of(solver: Solver, analysis: Any) -> Solver:
    """The solver to which this one leaves such an analysis, or else itself."""
    return solver.solver_for(analysis) if isinstance(solver, Delegates) else solver


def _kind_and_sizes(analyses: Sequence[Any]) -> tuple[str, list[int]]:
    """A block of samples counts as so many static analyses."""
    if isinstance(analyses[0], OfManySamples):
        return "static", [block.count for block in analyses]
    return kind_of(analyses[0]), [1] * len(analyses)


def _with_required(required: Sequence[Condition], read: Reader, outcome: Outcome) -> list[ResponseValue]:
    responses = list(read(outcome))
    named = {one.metric for one in required if one.metric in outcome.values} - {one.name for one in responses}
    return responses + [ResponseValue(name, outcome.values[name]) for name in sorted(named - {"time_step"})]


def _log_entry(kind: str, finished: Finished, size: int) -> str:
    heading = f"== {kind} {finished.index + 1}: {finished.outcome.status} {finished.outcome.message}"
    if size > 1:
        heading += f" ({size:,} samples)"
    if finished.cached:
        heading += " (from the cache)"
    return f"{heading}\n{finished.log}"


def keep_failure(folder: Path, name: str, solver: Solver, analysis: Any, finished: Finished) -> None:
    """`NAME.zip` holds the solver and the analysis, and `NAME.log` what happened."""
    (folder / FAILURES).mkdir(exist_ok=True)
    write_whole(folder / FAILURES / f"{name}.log", f"{finished.outcome.message}\n{finished.log}")
    try:
        content = packed({"format_version": FORMAT_VERSION, "solver": solver, "analysis": analysis}, compress=True)
        write_whole(folder / FAILURES / f"{name}.zip", content)
    except NotSerialisable as error:
        warn(f"The inputs of failed analyses cannot be kept, because {error}.")


def kept_failure(path: str) -> tuple[Solver, Any]:
    """The solver and the analysis in a file that `keep_failure` wrote."""
    content = locate(path).read_bytes()
    try:
        failure = unpacked(content)
        return failure["solver"], failure["analysis"]
    except Exception as error:
        raise InputError(f"{path} is not a .zip file from a run's {FAILURES} folder ({error}).") from error
