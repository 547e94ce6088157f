"""Running an experiment's method: its analyses go to the cache and the workers, and the solver's audit follows."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from methods.plugin import Result, Study
from runner.cache.caching import Caching
from runner.cache.store import Store
from runner.config.build import Experiment
from runner.config.unused import SolverUse, UnusedKeys
from runner.execution.audit import with_audit
from runner.execution.batches import Batches
from runner.execution.groups import Grouping
from runner.execution.recorder import Recorder
from runner.executors import RunBatch

GIGABYTE = 1e9  # bytes


class Computation:
    """`stated` has the keys that the user set. `unused` is told of those that turn out to have no effect."""

    def __init__(self, experiment: Experiment, stated: Sequence[str], unused: UnusedKeys) -> None:
        settings = experiment.settings
        self._experiment = experiment
        self._stated = stated
        self._unused = unused
        self._store = Store(Path(settings.cache_dir).expanduser(), GIGABYTE * settings.cache_limit)

    @property
    def can_resume(self) -> bool:
        """Whether it has put any analysis in the cache."""
        return self._store.stored > 0

    def run(self, solver_log: Path, recorder: Recorder) -> tuple[Result, Batches]:
        """The method's result with the audit's findings, and the batches, which know what failed."""
        experiment = self._experiment
        give_up = experiment.settings.max_failed_share < 1
        with self._workers() as run_batch:
            batches = Batches(run_batch, experiment.solver, solver_log, recorder.begin, give_up)
            recorder.provenance["analyses"] = batches.counts
            solver_use = SolverUse(experiment.solver, batches.analyse)
            result = experiment.method.run(self._study(batches, solver_use))
            result = with_audit(result, batches.audit())
        solver_use.tell(self._unused)
        return result, batches

    @contextmanager
    def _workers(self) -> Iterator[RunBatch]:
        with ExitStack() as stack:
            stack.callback(self._store.close)
            run_batch: RunBatch = Grouping(stack.enter_context(self._experiment.executor.start()))
            if self._experiment.settings.cache:
                run_batch = Caching(run_batch, self._store)
            yield run_batch

    def _study(self, batches: Batches, solver_use: SolverUse) -> Study:
        return Study(
            model=self._experiment.model,
            uncertainty=self._experiment.uncertainty,
            seed=self._experiment.settings.seed,
            analyse=solver_use.analyse,
            plan=batches.plan,
            tally=batches.tally,
            unused=self._unused.add,
            stated=self._stated,
        )
