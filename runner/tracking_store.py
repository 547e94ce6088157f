"""Reaching MLflow: the user's server, or a SQLite store that many runs may open for the first time at once."""

import logging
import os
import tempfile
from pathlib import Path
from typing import Any

from filelock import FileLock

SQLITE = "sqlite:///"


def connect(working_folder: Path) -> Any:
    if "MLFLOW_DISABLE_TELEMETRY" not in os.environ and "DO_NOT_TRACK" not in os.environ:
        os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")  # the defaults wait minutes for a dead server
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "30")
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    from mlflow import MlflowClient

    logging.getLogger("alembic").setLevel(logging.ERROR)
    uri = os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}{working_folder / 'mlflow.db'}"
    if uri.startswith(SQLITE) and not set("?%") & set(uri) and ":memory:" not in uri:
        _ready(Path(uri.removeprefix(SQLITE)))
    return MlflowClient(uri)


def _ready(store: Path) -> None:
    """MLflow makes its tables in many steps. Runs that raced, or one that was killed, would leave them half made.

    So one run makes them in another file, which then takes the store's name. A file that is not a database is
    refused here, because MLflow would try it again for minutes.
    """
    from mlflow import MlflowClient

    store.parent.mkdir(parents=True, exist_ok=True)
    if not store.exists():
        with FileLock(f"{store}.lock", timeout=600):
            if not store.exists():
                with tempfile.TemporaryDirectory(
                    prefix=f"{store.name}.", dir=store.parent, ignore_cleanup_errors=True
                ) as folder:
                    MlflowClient(f"{SQLITE}{folder}/new.db").search_experiments()
                    Path(folder, "copy.db").write_bytes(Path(folder, "new.db").read_bytes())  # the first is still open
                    Path(folder, "copy.db").replace(store)
    with store.open("r+b") as stream:
        if stream.read(15) not in (b"SQLite format 3", b""):
            raise OSError(f"{store} is not a SQLite database")
