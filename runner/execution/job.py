"""One experiment, from its composed configuration to its exit code."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from methods.plugin import Result, Study
from models.errors import AnalysisError, InputError
from models.files.locating import InputFiles, input_files, working_folder
from models.structure import StructureModel
from runner import console
from runner.cache.caching import Caching
from runner.cache.store import Store
from runner.config.build import Experiment, build_experiment
from runner.config.descriptions import described_inputs
from runner.config.sources import Sources, nearby
from runner.config.stated import stated_in
from runner.config.unused import SolverUse, UnusedKeys
from runner.console.notices import Notices, gathering
from runner.execution.audit import with_audit
from runner.execution.batches import Batches
from runner.execution.faults import explained
from runner.execution.groups import Grouping
from runner.executors import RunBatch
from runner.exit_codes import ExitCode
from runner.output import gate
from runner.output.ci_files import write_ci_files
from runner.output.ending import Check, RunEnding
from runner.output.provenance import library_versions, run_name
from runner.output.report.cells import metric_term
from runner.output.report.page import Page, command, write_report
from runner.output.run_folder import SOLVER_LOG, RunFolder, finite_metrics
from runner.output.tracking import Tracker


@dataclass(frozen=True)
class Occasion:
    """What a run has from being a point of a sweep, or the repeat of another."""

    name: str = ""
    parent_run_id: str | None = None
    repeats: bool = False
    homes: Mapping[str, Path] | None = None
    on_begin: Callable[[Mapping[str, Any]], None] = field(default=lambda provenance: None)
    stated: Sequence[str] = ()  # the keys that the user set for the run that this repeats


def run_job(composed: DictConfig) -> ExitCode:
    """The running Hydra job."""
    return ExitCode(run_config(composed, Sources.of_current_job(), Occasion()).code)


def run_config(config: DictConfig | dict[str, Any], sources: Sources, occasion: Occasion) -> RunEnding:
    folder, ending = RunFolder(sources.run_folder), RunEnding(occasion.name or run_name(sources))
    with gathering() as notices, input_files(sources.homes() if occasion.homes is None else occasion.homes) as files:
        try:
            resolved = _resolved(config) if isinstance(config, DictConfig) else config
            experiment = build_experiment(resolved, sources.choices, sources.alternatives)
            Job(experiment, resolved, sources, folder, notices, files, occasion, ending).run()
        except Exception as error:
            ending.code = ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.FAILED
            ending.error = explained(error, folder.path)
            console.error(ending.error)
            with suppress(OSError):
                write_ci_files(folder.path, [ending])
    return ending


def _resolved(composed: DictConfig) -> Any:
    try:
        return OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        if isinstance(error, MissingMandatoryValue):
            raise InputError(f"{error.full_key} needs a value.") from error
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}.") from error


class Job:
    """Fills in `ending` as it goes."""

    def __init__(
        self,
        experiment: Experiment,
        config: dict[str, Any],
        sources: Sources,
        folder: RunFolder,
        notices: Notices,
        files: InputFiles,
        occasion: Occasion | None = None,
        ending: RunEnding | None = None,
    ) -> None:
        self._experiment, self._folder, self._notices = experiment, folder, notices
        self._sources = sources
        self._occasion, self._ending = occasion or Occasion(), ending or RunEnding(run_name(sources))
        settings = experiment.settings
        self._tracker = Tracker(settings.tracking, working_folder())
        self._store = Store(Path(settings.cache_dir).expanduser(), 1e9 * settings.cache_limit)
        self._begun = False
        if settings.tracking.run_name:
            self._ending.name = f"{settings.tracking.run_name} {self._occasion.name}".strip()
        # Now, since the YAML files may be edited while a long study runs.
        self._ending.inputs = described_inputs(config, sources.files(), sources.choices)
        self._stated = stated_in(sources, self._occasion.stated)
        self._unused = UnusedKeys(config, sources.choices, self._stated, notices.add)
        for key, reason in experiment.unused_keys.items():
            self._unused.add([key], reason)
        self._provenance: dict[str, Any] = {
            "name": self._ending.name,
            "overrides": sources.overrides,
            "choices": sources.choices,
            "stated": self._stated.keys,
            "config": config,
            "versions": library_versions(),
            "inputs": files.hashes,
            "homes": files.found_in,
        }

    def run(self) -> ExitCode:
        try:
            result = self._compute()
            misspelt = self._write(result)
        except BaseException as error:
            if self._store.stored:
                error.add_note("The finished analyses are in the cache, and the same command resumes from them.")
            if self._begun or not isinstance(error, InputError | KeyboardInterrupt):
                self._begin()
                with suppress(OSError):
                    self._write_provenance()
                self._track("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED", {"error": str(error)})
            raise
        self._show(result)
        self._finish(result)
        if misspelt:
            raise misspelt
        return ExitCode(self._ending.code)

    def _begin(self) -> None:
        """The input has been accepted. A refusal before this leaves no trace and does not wait for MLflow."""
        if not self._begun:
            self._begun = True
            self._folder.clear_earlier_run()
            self._occasion.on_begin(self._provenance)
            self._notices.show()
            self._tracker.start(self._provenance, self._occasion.parent_run_id)
            self._write_provenance()

    @contextmanager
    def _workers(self) -> Iterator[RunBatch]:
        with ExitStack() as stack:
            stack.callback(self._store.close)
            run_batch = Grouping(stack.enter_context(self._experiment.executor.start()))
            yield Caching(run_batch, self._store) if self._experiment.settings.cache else run_batch

    def _compute(self) -> Result:
        """With too many failed analyses, the tables and figures are still written, but no result."""
        experiment, settings = self._experiment, self._experiment.settings
        with self._workers() as run_batch:
            log, give_up = self._folder.path / SOLVER_LOG, settings.max_failed_share < 1
            batches = Batches(run_batch, experiment.solver, log, self._begin, give_up)
            self._provenance["analyses"] = batches.counts
            solver_use = SolverUse(experiment.solver, batches.analyse)
            study = Study(
                experiment.model,
                experiment.uncertainty,
                settings.seed,
                solver_use.analyse,
                batches.plan,
                batches.tally,
                self._unused.add,
                self._stated.keys,
            )
            result = with_audit(experiment.method.run(study), batches.audit())
        solver_use.tell(self._unused)
        self._begin()
        if result.structure is None and isinstance(experiment.model, StructureModel):
            result = replace(result, structure=experiment.model.structure())
        self._folder.write_tables_and_figures(result)
        if too_many := batches.failures(settings.max_failed_share):
            raise AnalysisError(f"{' '.join(too_many)} That is over max_failed_share={settings.max_failed_share:g}.")
        for message in (*batches.handings_over(), *batches.failures(), *result.warnings):
            self._notices.add(message)
        return result

    def _write(self, result: Result) -> InputError | None:
        """A condition on a metric that does not exist is raised later, so that it does not cost the result."""
        ending, misspelt = self._ending, None
        ending.metrics, ending.warnings = finite_metrics(result), self._notices.texts
        shown = [name for name in ending.metrics if name not in result.unshown]
        ending.headline = [name for name in shown if name in (result.headline or shown)]
        ending.answer, ending.assumptions = result.answer, list(result.assumptions)
        ending.terms = {name: metric_term(name, result.terms, result.bounds) for name in ending.metrics}
        ending.inputs = [row for row in ending.inputs if row[0] not in self._unused]
        try:
            verdicts = gate.judge(self._experiment.conditions, result)
            ending.checks = [Check(str(verdict.condition), verdict.met, str(verdict)) for verdict in verdicts]
        except InputError as error:
            misspelt = error
        ending.code = ExitCode.DONE if all(check.met for check in ending.checks) else ExitCode.REQUIREMENT_NOT_MET
        write_ci_files(self._folder.path, [ending])
        write_report(self._folder, self._page(result))
        self._write_provenance()
        self._folder.write_result(self._experiment.method.name, ending.metrics, result.labels, ending.warnings)
        return misspelt

    def _page(self, result: Result) -> Page:
        sources = self._sources
        commands = [command([*sources.flags, *sources.overrides])] * (not self._occasion.repeats)
        commands.append(command(["repeat", nearby(self._folder.path)]))
        return Page(self._ending, result, commands, self._ending.inputs, self._provenance)

    def _show(self, result: Result) -> None:
        ending = self._ending
        labels = {name: text for name, text in result.labels.items() if name not in result.unshown}
        console.summary(ending.name, {name: ending.metrics[name] for name in ending.headline}, labels)
        for line in filter(None, (result.answer, *(check.verdict for check in ending.checks))):
            console.results.print(line)
        console.results.print(f"Results are in {self._folder.path}")

    def _finish(self, result: Result) -> None:
        """A fault of MLflow's is one more warning in the result."""
        ending, known = self._ending, len(self._ending.warnings)
        verdicts = {"require": "\n".join(check.verdict for check in ending.checks)} if ending.checks else {}
        self._track("FINISHED", {**result.labels, "warnings": "\n".join(ending.warnings), **verdicts})
        if len(ending.warnings) > known:
            self._folder.write_result(self._experiment.method.name, ending.metrics, result.labels, ending.warnings)

    def _write_provenance(self) -> None:
        self._folder.write_provenance({**self._provenance, "mlflow_run_id": self._tracker.run_id})

    def _track(self, status: str, tags: dict[str, str]) -> None:
        metrics = self._ending.metrics if status == "FINISHED" else {}
        self._tracker.finish(status, self._folder, metrics, tags | self._tracker.places(self._folder, self._provenance))
