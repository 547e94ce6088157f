"""Recording a run in MLflow. A fault here becomes a warning, and never costs the result."""

import json
import logging
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from models.errors import warn
from runner.flatten import flatten
from runner.run_folder import RunFolder
from runner.settings import Tracking

LONGEST_VALUE = 6000
DEFAULT_EXPERIMENT = "Default"  # the one that the UI opens on


class Tracker:
    """MLflow takes seconds to import, so nothing happens until `start`."""

    def __init__(self, settings: Tracking, working_folder: Path) -> None:
        self._settings, self._working_folder = settings, working_folder
        self._wanted = settings.enabled
        self._client: Any = None
        self.run_id: str | None = None

    def start(self, provenance: Mapping[str, Any]) -> None:
        """Open the run, once."""
        if not self._wanted:
            return
        self._wanted = False
        with _faults_as_warnings():
            self._client = _client(self._working_folder)
            self.run_id = self._client.create_run(self._experiment_id(), run_name=provenance["name"]).info.run_id
            from mlflow.entities import Param

            parameters = flatten(provenance["config"]) | provenance["choices"]
            self._client.log_batch(
                self.run_id,
                params=[Param(key, _as_text(value)) for key, value in parameters.items()],
                tags=_tags({f"version.{name}": version for name, version in provenance["versions"].items()}),
            )

    def finish(self, status: str, folder: RunFolder, metrics: Mapping[str, float], tags: Mapping[str, Any]) -> None:
        """`status` is FINISHED, FAILED or KILLED."""
        if self.run_id is None:
            return
        with _faults_as_warnings():
            from mlflow.entities import Metric

            now = int(1000 * time.time())
            try:
                self._client.log_batch(
                    self.run_id,
                    metrics=[Metric(name, value, now, 0) for name, value in metrics.items()],
                    tags=_tags(tags),
                )
                for name in folder.artifacts():
                    self._client.log_artifact(self.run_id, str(folder.path / name), name.rpartition("/")[0] or None)
            finally:
                self._client.set_terminated(self.run_id, status)

    def _experiment_id(self) -> str:
        name = self._settings.experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT
        existing = self._client.get_experiment_by_name(name)
        return existing.experiment_id if existing else self._client.create_experiment(name)


def input_tags(hashes: Mapping[str, str]) -> dict[str, str]:
    """MLflow's keys allow few characters, so a file's name is in the value. `run.json` has every file."""
    return {f"input.{number}": f"sha256:{digest} {path}" for number, (path, digest) in enumerate(hashes.items(), 1)}


def _client(working_folder: Path) -> Any:
    if "MLFLOW_DISABLE_TELEMETRY" not in os.environ and "DO_NOT_TRACK" not in os.environ:
        os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")  # the default waits minutes for a dead server
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    from mlflow import MlflowClient

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return MlflowClient(os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{working_folder / 'mlflow.db'}")


@contextmanager
def _faults_as_warnings() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        warn(f"MLflow could not record this run, which is whole on disk: {' '.join(str(error).split())[:300]}")


def _as_text(value: Any) -> str:
    return (value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))[:LONGEST_VALUE]


def _tags(values: Mapping[str, Any]) -> list[Any]:
    from mlflow.entities import RunTag

    return [RunTag(key, _as_text(value)) for key, value in values.items()]
