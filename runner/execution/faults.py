"""What the user is told when a run ends in an exception."""

import traceback
from contextlib import suppress
from pathlib import Path

from models.errors import AnalysisError, InputError
from runner.output.run_folder import ERROR_LOG


def explained(error: Exception, folder: Path) -> str:
    if isinstance(error, InputError):
        return str(error)
    notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
    if isinstance(error, AnalysisError):
        return f"{error}{notes} The run's folder is {folder}"
    if isinstance(error, OSError):
        return f"{error.filename or folder}: {error.strerror or error}.{notes}"
    with suppress(OSError):
        (folder / ERROR_LOG).write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return f"{type(error).__name__}: {error}.{notes} The traceback is in {folder / ERROR_LOG}"
