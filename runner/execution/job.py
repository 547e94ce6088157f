"""One experiment, from its composed configuration to its exit code.

`run_config` builds the experiment and turns any fault into a message. `Job.run` has the steps in between.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from omegaconf import DictConfig

from methods.plugin import CompletesModel, Result
from models.errors import AnalysisError, InputError
from models.files.locating import InputFiles, input_files, working_folder
from models.structure import StructureModel
from runner import console
from runner.config.build import Experiment, build_experiment, resolved
from runner.config.descriptions import described_inputs
from runner.config.sources import Sources, nearby
from runner.config.stated import stated_in
from runner.config.unused import UnusedKeys
from runner.console.notices import Notices, gathering
from runner.execution.audit import TERMS as AUDIT_TERMS
from runner.execution.batches import Batches
from runner.execution.computation import Computation
from runner.execution.faults import exit_code_of, explained
from runner.execution.occasion import Occasion as Occasion
from runner.execution.recorder import Recorder
from runner.exit_codes import ExitCode
from runner.garbage import resume_collections
from runner.output import gate
from runner.output.ci_files import write_ci_files
from runner.output.ending import Check, RunEnding
from runner.output.provenance import provenance_of, run_name
from runner.output.report.cells import metric_term
from runner.output.report.heading import title_of
from runner.output.report.page import Page, command, write_report
from runner.output.run_folder import RunFolder, finite_metrics
from runner.output.tracking import Tracker


def run_job(composed: DictConfig) -> ExitCode:
    """Run the present Hydra job."""
    ending = run_config(composed, Sources.of_current_job(), Occasion())
    return ExitCode(ending.code)


def run_config(config: DictConfig | dict[str, Any], sources: Sources, occasion: Occasion) -> RunEnding:
    """Build and run the experiment that `config` describes, and say how it ended. A fault is reported, not raised."""
    folder = RunFolder(sources.run_folder)
    ending = RunEnding(occasion.name or run_name(sources))
    homes = sources.homes() if occasion.homes is None else occasion.homes
    with gathering() as notices, input_files(homes) as files:
        try:
            values = resolved(config)
            experiment = build_experiment(values, sources.choices, sources.alternatives)
            resume_collections()
            gate.refuse_unknown(experiment, AUDIT_TERMS)
            Job(experiment, values, sources, folder, notices, files, occasion, ending).run()
        except Exception as error:
            ending.code = exit_code_of(error)
            ending.error = explained(error, folder.path)
            console.error(ending.error)
            with suppress(OSError):
                write_ci_files(folder.path, [ending])
    return ending


class Job:
    """One run of an experiment that has been built. It fills in `ending` as it goes."""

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
        self._experiment = experiment
        self._sources = sources
        self._folder = folder
        self._notices = notices
        self._occasion = occasion or Occasion()
        self._ending = ending or RunEnding(run_name(sources))

        tracking = experiment.settings.tracking
        if tracking.run_name:
            self._ending.name = f"{tracking.run_name} {self._occasion.name}".strip()
        # The YAML files are read now, since they may be edited while a long study runs.
        self._ending.inputs = described_inputs(config, sources.files(), sources.choices)
        stated = stated_in(sources, self._occasion.stated)
        self._unused = UnusedKeys(config, sources.choices, stated, notices.add)
        for key, reason in experiment.unused_keys.items():
            self._unused.add([key], reason)

        provenance = provenance_of(self._ending.name, config, sources, stated.keys, files)
        self._recorder = Recorder(provenance, folder, Tracker(tracking, working_folder()), notices, self._occasion)
        self._computation = Computation(experiment, stated.keys, self._unused)

    def run(self) -> ExitCode:
        """Compute the result, judge it against `require`, show it, write it, and record it in MLflow."""
        try:
            result = self._compute()
            self._summarise(result)
            unknown_metric = self._judge(result)
            try:
                self._show(result)
            finally:  # a console that cannot be written to must not cost the result
                self._write(result)
        except BaseException as error:
            self._record_fault(error)
            raise
        console.results.print(f"Results are in {self._folder.path}")
        self._record(result)
        if unknown_metric:
            raise unknown_metric
        return ExitCode(self._ending.code)

    def _compute(self) -> Result:
        """The result, once its tables have passed their schemas and are on disk."""
        result, batches = self._computation.run(self._folder, self._recorder)
        result = batches.collapses.added_to(result, self._notices.texts)
        model = self._shown_model()
        if result.structure is None and isinstance(model, StructureModel):
            result = replace(result, structure=model.structure())
        self._folder.write_tables(result, model)
        self._require_few_failures(batches, result)
        for message in (*batches.handings_over(), *batches.failures(), *result.warnings):
            self._notices.add(message)
        return result

    def _shown_model(self) -> Any:
        uncertainty = self._experiment.uncertainty
        if isinstance(uncertainty, CompletesModel):
            return uncertainty.completed(self._experiment.model)
        return self._experiment.model

    def _require_few_failures(self, batches: Batches, result: Result) -> None:
        """With too many failed analyses, the tables and figures are still written, but no result."""
        allowed = self._experiment.settings.max_failed_share
        if too_many := batches.failures(allowed):
            self._folder.draw_figures(result)
            raise AnalysisError(f"{' '.join(too_many)} That is over max_failed_share={allowed:g}.")

    def _summarise(self, result: Result) -> None:
        """Note in `ending` what the report, the console and a sweep say of the result."""
        ending = self._ending
        ending.metrics = finite_metrics(result)
        ending.warnings = self._notices.texts  # the same list, so that later warnings join it
        shown = [name for name in ending.metrics if name not in result.unshown]
        ending.headline = [name for name in shown if name in (result.headline or shown)]
        ending.answer = result.answer
        ending.assumptions = list(result.assumptions)
        ending.terms = {name: metric_term(name, result.terms, result.bounds) for name in ending.metrics}
        ending.inputs = [(key, value, meaning) for key, value, meaning in ending.inputs if key not in self._unused]
        ending.title = self._title()

    def _title(self) -> str:
        if self._experiment.settings.tracking.run_name:
            return self._ending.name
        return title_of(self._experiment.method.name, self._recorder.provenance)

    def _judge(self, result: Result) -> InputError | None:
        """The error of a condition on an unknown metric is returned, to be raised once the result is safe on disk."""
        try:
            verdicts = gate.judge(self._experiment.conditions, result)
        except InputError as error:
            return error
        self._ending.checks = [Check(str(verdict.condition), verdict.met, str(verdict)) for verdict in verdicts]
        all_met = all(verdict.met for verdict in verdicts)
        self._ending.code = ExitCode.DONE if all_met else ExitCode.REQUIREMENT_NOT_MET
        return None

    def _write(self, result: Result) -> None:
        """`result.json` comes last, so a folder that has it is whole."""
        self._folder.draw_figures(result)
        self._recorder.open_in_mlflow()  # before the report, which tells of a fault in it
        model = self._shown_model()
        page = Page(
            self._ending,
            result,
            self._commands_to_repeat(),
            self._ending.inputs,
            self._recorder.provenance,
            model=model,
            account=self._folder.write_account(model),
        )
        write_ci_files(self._folder.path, [self._ending])
        write_report(self._folder, page)
        self._recorder.write_provenance()
        self._write_result(result)

    def _commands_to_repeat(self) -> list[str]:
        from_the_folder = command(["repeat", nearby(self._folder.path)])
        if self._occasion.repeats:
            return [from_the_folder]
        return [command([*self._sources.flags, *self._sources.overrides]), from_the_folder]

    def _write_result(self, result: Result) -> None:
        ending = self._ending
        self._folder.write_result(self._experiment.method.name, ending.metrics, result.labels, ending.warnings)

    def _show(self, result: Result) -> None:
        ending = self._ending
        metrics = {name: ending.metrics[name] for name in ending.headline}
        labels = {name: text for name, text in result.labels.items() if name not in result.unshown}
        console.summary(ending.name, metrics, labels)
        if result.answer:
            console.results.print(result.answer)
        for check in ending.checks:
            console.results.print(check.verdict)

    def _record(self, result: Result) -> None:
        """A fault of MLflow's is one more warning in the result."""
        warning_count = len(self._ending.warnings)
        self._recorder.finish(self._ending, result.labels)
        if len(self._ending.warnings) > warning_count:
            self._write_result(result)

    def _record_fault(self, error: BaseException) -> None:
        if self._computation.can_resume:
            error.add_note("The finished analyses are in the cache, and the same command resumes from them.")
        self._recorder.fail(error)
