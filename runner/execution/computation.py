"""Running an experiment's method: its analyses go to the cache and the workers, and the solver's audit follows."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

from methods.plugin import Result, Study
from models.errors import AnalysisError, InputError
from runner.cache.store import Store
from runner.config.build import Experiment
from runner.config.unused import SolverUse, UnusedKeys
from runner.execution.audit import with_audit
from runner.execution.batches import Batches
from runner.execution.recorder import Recorder
from runner.execution.workers import Workers, started
from runner.output.run_folder import SOLVER_LOG, RunFolder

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

    def run(self, folder: RunFolder, recorder: Recorder) -> tuple[Result, Batches]:
        """The method's result with the audit's findings, and the batches, which know what failed.

        While the workers are busy, the run is opened in MLflow, and during the audit its figures are drawn.
        """
        experiment = self._experiment
        give_up = experiment.settings.max_failed_share < 1
        with self._workers(recorder.open_in_mlflow) as workers:
            log = folder.path / SOLVER_LOG
            batches = Batches(workers.run_batch, experiment.solver, log, recorder.begin, give_up, experiment.conditions)
            recorder.provenance["analyses"] = batches.counts
            solver_use = SolverUse(experiment.solver, batches.analyse)
            try:
                result = experiment.method.run(self._study(batches, solver_use, workers))
            except (AnalysisError, InputError) as error:  # as when a search cannot start from a mean that collapses
                error.args = (" ".join([str(error), *batches.collapses.sentences([str(error)])]),)
                raise
            recorder.begin()  # if no batch has done so
            findings = workers.audit(batches.checks(), spare_work=partial(folder.draw_figures, result))
        solver_use.tell(self._unused)
        return with_audit(result, findings), batches

    def _workers(self, once_busy: Callable[[], None]) -> AbstractContextManager[Workers]:
        store = self._store if self._experiment.settings.cache else None
        return started(self._experiment.executor, store, once_busy)

    def _study(self, batches: Batches, solver_use: SolverUse, workers: Workers) -> Study:
        return Study(
            model=self._experiment.model,
            uncertainty=self._experiment.uncertainty,
            seed=self._experiment.settings.seed,
            analyse=solver_use.analyse,
            plan=batches.plan,
            tally=batches.tally,
            unused=self._unused.add,
            stated=self._stated,
            warm_up=partial(workers.warm_up, self._experiment.solver),
            unaudited=batches.unaudited,
            comparing=batches.comparing,
        )
