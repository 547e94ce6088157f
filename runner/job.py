"""One experiment, from its composed configuration to its exit code."""

import traceback
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from methods.plugin import Result, Study
from models.errors import AnalysisError, InputError
from models.files import InputFiles, input_files
from runner import console, gate
from runner.batches import Batches
from runner.build import Experiment, build_experiment
from runner.exit_codes import ExitCode
from runner.notices import Notices, gathering
from runner.provenance import library_versions, run_name
from runner.run_folder import ERROR_LOG, SOLVER_LOG, RunFolder, finite_metrics
from runner.sources import Sources
from runner.tracking import Tracker, input_tags


def run_job(composed: DictConfig) -> ExitCode:
    sources = Sources.of_current_job()
    folder = RunFolder(sources.run_folder)
    with gathering() as notices, input_files(sources.homes()) as files:
        try:
            config = _resolved(composed)
            experiment = build_experiment(config, sources.choices, sources.alternatives)
            return Job(experiment, config, sources, folder, notices, files).run()
        except InputError as error:
            console.error(str(error))
            return ExitCode.BAD_INPUT
        except AnalysisError as error:
            console.error(f"{error} The run's folder is {folder.path}")
        except OSError as error:
            console.error(f"{error.filename or folder.path}: {error.strerror or error}.")
        except Exception as error:
            (folder.path / ERROR_LOG).write_text(traceback.format_exc(), encoding="utf-8")
            console.error(f"{type(error).__name__}: {error}. The traceback is in {folder.path / ERROR_LOG}")
    return ExitCode.FAILED


def _resolved(composed: DictConfig) -> Any:
    try:
        return OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}.") from error


class Job:
    def __init__(
        self,
        experiment: Experiment,
        config: dict[str, Any],
        sources: Sources,
        folder: RunFolder,
        notices: Notices,
        files: InputFiles,
    ) -> None:
        self._experiment, self._folder, self._notices = experiment, folder, notices
        self._tracker = Tracker(experiment.settings.tracking, Path.cwd())
        self._begun = False
        self._provenance: dict[str, Any] = {
            "name": experiment.settings.tracking.run_name or run_name(sources),
            "overrides": sources.overrides,
            "choices": sources.choices,
            "config": config,
            "versions": library_versions(),
            "inputs": files.hashes,
        }

    def run(self) -> ExitCode:
        try:
            result = self._compute()
        except BaseException as error:
            if self._begun or not isinstance(error, InputError | KeyboardInterrupt):
                self._begin()
                self._folder.write_provenance(self._provenance)
                self._track("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED", {}, {"error": str(error)})
            raise
        self._record(result)
        verdicts = gate.judge(self._experiment.conditions, result)
        for verdict in verdicts:
            console.results.print(str(verdict))
        return ExitCode.DONE if all(verdict.met for verdict in verdicts) else ExitCode.REQUIREMENT_NOT_MET

    def _begin(self) -> None:
        """The input has been accepted. A refusal before this leaves no trace and does not wait for MLflow."""
        if not self._begun:
            self._begun = True
            self._folder.clear_earlier_run()
            self._notices.show()
            self._tracker.start(self._provenance)

    def _compute(self) -> Result:
        """With too many failed analyses, the tables and figures are still written, but no result."""
        experiment, settings = self._experiment, self._experiment.settings
        with experiment.executor.start() as run_batch:
            batches = Batches(run_batch, experiment.solver, self._folder.path / SOLVER_LOG, self._begin)
            result = experiment.method.run(
                Study(experiment.model, experiment.uncertainty, settings.seed, batches.analyse, batches.plan)
            )
        self._begin()
        self._folder.write_tables_and_figures(result)
        if too_many := batches.failures(settings.max_failed_share):
            raise AnalysisError(f"{' '.join(too_many)} That is over max_failed_share={settings.max_failed_share:g}.")
        for message in (*batches.failures(), *result.warnings):
            self._notices.add(message)
        return result

    def _record(self, result: Result) -> None:
        metrics, warnings, folder = finite_metrics(result), self._notices.texts, self._folder
        folder.write_provenance({**self._provenance, "mlflow_run_id": self._tracker.run_id})
        folder.write_result(self._experiment.method.name, metrics, result.labels, warnings)
        known = len(warnings)
        self._track("FINISHED", metrics, {**result.labels, "warnings": "\n".join(warnings)})
        if len(warnings) > known:
            folder.write_result(self._experiment.method.name, metrics, result.labels, warnings)
        shown = {name: value for name, value in metrics.items() if name in (result.headline or metrics)}
        console.summary(self._provenance["name"], shown, result.labels)
        console.results.print(f"Results are in {folder.path}")

    def _track(self, status: str, metrics: dict[str, float], tags: dict[str, str]) -> None:
        places = {"run_folder": str(self._folder.path), **input_tags(self._provenance["inputs"])}
        self._tracker.finish(status, self._folder, metrics, tags | places)
