"""Recording a run in MLflow. A fault here becomes a warning, and never costs the result."""

import json
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from models.errors import warn
from runner.config.settings import Tracking
from runner.output.run_folder import RunFolder
from runner.output.tracking_keys import as_tag_key, keyed
from runner.output.tracking_store import artifact_location, connect

LONGEST_VALUE = 6000
PARENT = "mlflow.parentRunId"
DEFAULT_EXPERIMENT = "Default"  # the one that the UI opens on
KIND = "mlflow.experimentKind"
KIND_WITH_RUNS = "custom_model_development"  # "Machine learning" in the UI, as opposed to GenAI


def _warn_of(reason: str) -> None:
    later = "`python -m runner log FOLDER` adds it later"
    warn(f"MLflow could not record this run, which is whole on disk; {later}. The fault: {reason}")


class Tracker:
    """MLflow takes seconds to import, so nothing happens until `start`."""

    def __init__(self, settings: Tracking, working_folder: Path, on_fault: Callable[[str], None] = _warn_of) -> None:
        self._settings = settings
        self._working_folder = working_folder.absolute()
        self._on_fault = on_fault
        self._wanted = settings.enabled
        self.run_id: str | None = None

    @cached_property
    def _client(self) -> Any:
        return connect(self._working_folder)

    def start(self, provenance: Mapping[str, Any], parent: str | None = None) -> None:
        """Open the run, once."""
        if not self._wanted:
            return
        self._wanted = False
        with self._faults():
            if self.run_id is None:
                tags = {PARENT: parent} if parent else {}
                run = self._client.create_run(self._experiment_id, tags=tags, run_name=provenance["name"])
                self.run_id = run.info.run_id
            self._log_missing(provenance)
            self._mark_experiment()

    def _mark_experiment(self) -> None:
        """As one of runs, unless it has a kind. A user who may add runs but not edit the experiment loses nothing."""
        from mlflow.exceptions import MlflowException

        with suppress(MlflowException):
            if KIND not in self._client.get_experiment(self._experiment_id).tags:
                self._client.set_experiment_tag(self._experiment_id, KIND, KIND_WITH_RUNS)

    def mend(self, provenance: Mapping[str, Any]) -> bool:
        """Give a run that has ended the parameters that it lacks, and say whether there were any."""
        with self._faults():
            return self._log_missing(provenance)
        return False

    def _log_missing(self, provenance: Mapping[str, Any]) -> bool:
        from mlflow.entities import Param

        logged = self._client.get_run(self.run_id).data.params
        parameters = keyed(provenance["config"]) | keyed(provenance["choices"])
        missing = [Param(key, _as_text(value)) for key, value in parameters.items() if key not in logged]
        if missing:
            self._client.log_batch(self.run_id, params=missing, tags=_tags({"version": provenance["versions"]}))
        return bool(missing)

    def resume(self, run_id: str | None) -> str | None:
        """Take up a run that was opened earlier, and give its status; None if this store has no such run."""
        with self._faults():
            client = self._client
            from mlflow.exceptions import MlflowException

            if not run_id:
                return None
            try:
                info = client.get_run(run_id).info
                if info.lifecycle_stage == "active":
                    self.run_id = run_id
                    return str(info.status)
            except MlflowException as error:
                if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                    raise
        return None

    def finish(self, status: str, folder: RunFolder, metrics: Mapping[str, float], tags: Mapping[str, Any]) -> None:
        """`status` is FINISHED, FAILED or KILLED. A fault leaves the run open, for `log` to complete."""
        if self.run_id is None:
            return
        with self._faults():
            from mlflow.entities import Metric

            now = int(1000 * time.time())
            logged = [Metric(key, value, now, 0) for key, value in keyed(metrics).items()]
            try:
                self._client.log_batch(self.run_id, metrics=logged, tags=_tags(tags))
                for name in folder.artifacts():
                    subfolder = name.rpartition("/")[0] or None
                    self._client.log_artifact(self.run_id, str(folder.path / name), subfolder)
            except KeyboardInterrupt:
                self._client.set_terminated(self.run_id, "KILLED")
                raise
            self._client.set_terminated(self.run_id, status)

    def kill_children(self) -> None:
        """Those still open when a sweep ends were stopped with their launcher's processes."""
        if self.run_id is None:
            return
        with self._faults():
            still_open = f"tags.`{PARENT}` = '{self.run_id}' and attributes.status = 'RUNNING'"
            for child in self._client.search_runs([self._experiment_id], still_open):
                self._client.set_terminated(child.info.run_id, "KILLED")

    @staticmethod
    def places(folder: RunFolder, provenance: Mapping[str, Any]) -> dict[str, str]:
        """The tags that say where the run's folder and its input files are."""
        return {"run_folder": str(folder.path), **input_tags(provenance.get("inputs", {}))}

    @cached_property
    def _experiment_id(self) -> str:
        """From the first that is set: `tracking.experiment`, MLFLOW_EXPERIMENT_NAME, MLFLOW_EXPERIMENT_ID."""
        if self._settings.experiment:
            return self._experiment_named(self._settings.experiment)
        name = os.environ.get("MLFLOW_EXPERIMENT_NAME")
        number = os.environ.get("MLFLOW_EXPERIMENT_ID")
        if number and not name:
            return self._experiment_numbered(number)
        found = self._experiment_named(name or DEFAULT_EXPERIMENT)
        if number and number != found:
            warn(f"MLFLOW_EXPERIMENT_ID={number} is not used: MLFLOW_EXPERIMENT_NAME={name} is experiment {found}.")
        return found

    def _experiment_numbered(self, number: str) -> str:
        from mlflow.exceptions import MlflowException

        try:
            return str(self._client.get_experiment(number).experiment_id)
        except MlflowException as error:
            raise LookupError(f"MLFLOW_EXPERIMENT_ID={number}: {error}") from error

    def _experiment_named(self, name: str) -> str:
        if existing := self._client.get_experiment_by_name(name):
            return str(existing.experiment_id)
        try:
            return str(self._client.create_experiment(name, artifact_location(self._working_folder)))
        except Exception:
            if existing := self._client.get_experiment_by_name(name):  # another run was quicker
                return str(existing.experiment_id)
            raise

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._on_fault(" ".join(str(error).split())[:300])


def input_tags(hashes: Mapping[str, str]) -> dict[str, str]:
    """MLflow's keys allow few characters, so a file's name is in the value. `run.json` has every file."""
    return {f"input.{number}": f"sha256:{digest} {path}" for number, (path, digest) in enumerate(hashes.items(), 1)}


def _as_text(value: Any) -> str:
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False)
    return str(value[:LONGEST_VALUE])


def _tags(values: Mapping[str, Any]) -> list[Any]:
    from mlflow.entities import RunTag

    return [RunTag(key, _as_text(value)) for key, value in keyed(values, as_tag_key).items()]
