"""Reaching MLflow: the user's server, or a SQLite store that many runs may open for the first time at once."""

import logging
import os
import tempfile
from pathlib import Path
from typing import Any

from filelock import FileLock

SQLITE = "sqlite:///"
DATABASES = ("sqlite", "postgresql", "mysql", "mssql")  # with these the client, and no server, places the artifacts
ARTIFACTS = "mlruns"


def connect(working_folder: Path) -> Any:
    if "MLFLOW_DISABLE_TELEMETRY" not in os.environ and "DO_NOT_TRACK" not in os.environ:
        os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")  # the defaults wait minutes for a dead server
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "30")
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    from mlflow import MlflowClient

    logging.getLogger("alembic").setLevel(logging.ERROR)
    uri = os.environ.get("MLFLOW_TRACKING_URI") or _sqlite_uri(working_folder / "mlflow.db")
    if uri.startswith(SQLITE):
        from sqlalchemy.engine import make_url

        url = make_url(uri)
        if url.database and not url.query and ":memory:" not in url.database:
            store = working_folder / url.database
            _ready(store, working_folder)
            uri = _sqlite_uri(store)
    return MlflowClient(uri)


def artifact_location(working_folder: Path) -> str | None:
    """For a new experiment. None leaves it to MLflow.

    MLflow takes `mlruns` in the folder where the process is, and later reads that path as a URL.
    """
    location = (working_folder / ARTIFACTS).as_uri()
    by_the_client = (os.environ.get("MLFLOW_TRACKING_URI") or SQLITE).startswith(DATABASES)
    if by_the_client and location != f"file://{Path.cwd() / ARTIFACTS}":
        return location
    return None


def _sqlite_uri(store: Path) -> str:
    """SQLAlchemy escapes a path from version 2.1. Before that it has no way to write a question mark."""
    from sqlalchemy.engine import URL, make_url

    uri = URL.create("sqlite", database=str(store)).render_as_string()
    if make_url(uri).database != str(store):
        raise OSError(f"{store} cannot be written as a URL. Install SQLAlchemy 2.1, or set MLFLOW_TRACKING_URI")
    return uri


def _ready(store: Path, working_folder: Path) -> None:
    """MLflow makes its tables in many steps. Runs that raced, or one that was killed, would leave them half made.

    So one run makes them in another file, which then takes the store's name. A file that is not a database is
    refused here, because MLflow would try it again for minutes.
    """
    artifacts = artifact_location(working_folder) or ARTIFACTS
    store.parent.mkdir(parents=True, exist_ok=True)
    if not store.exists():
        with FileLock(f"{store}.lock", timeout=600):
            if not store.exists():
                with tempfile.TemporaryDirectory(
                    prefix=f"{store.name}.", dir=store.parent, ignore_cleanup_errors=True
                ) as folder:
                    _new_store(Path(folder), artifacts).replace(store)
    with store.open("r+b") as stream:
        if stream.read(15) not in (b"SQLite format 3", b""):
            raise OSError(f"{store} is not a SQLite database")


def _new_store(folder: Path, artifacts: str) -> Path:
    """An empty store in this folder. It goes to the disk once, and not after each of MLflow's hundreds of steps."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore
    from sqlalchemy import Engine, event

    def in_memory(connection: Any, _: Any) -> None:
        connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY;")

    draft = folder / "draft.db"
    event.listen(Engine, "connect", in_memory)
    try:
        SqlAlchemyStore(_sqlite_uri(draft), artifacts)
    finally:
        event.remove(Engine, "connect", in_memory)
    copy = folder / "copy.db"  # the draft is still open
    with copy.open("wb") as stream:
        stream.write(draft.read_bytes())
        stream.flush()
        os.fsync(stream.fileno())
    return copy
