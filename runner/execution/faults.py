"""What the user is told when a run ends in an exception."""

import traceback
from contextlib import suppress
from pathlib import Path

from models.errors import AnalysisError, InputError
from runner.exit_codes import ExitCode
from runner.output.run_folder import ERROR_LOG
from runner.output.whole_files import write_whole


def exit_code_of(error: Exception) -> ExitCode:
    if isinstance(error, InputError):
        return ExitCode.BAD_INPUT
    return ExitCode.FAILED


def explained(error: Exception, folder: Path) -> str:
    """One message. The traceback of a fault that we did not foresee goes to a file in the run's folder."""
    if isinstance(error, InputError):
        return str(error)
    notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
    if isinstance(error, AnalysisError):
        return f"{error}{notes} The run's folder is {folder}"
    if isinstance(error, OSError):
        return f"{error.filename or folder}: {error.strerror or error}.{notes}"
    with suppress(OSError):
        write_whole(folder / ERROR_LOG, "".join(traceback.format_exception(error)))
    return f"{type(error).__name__}: {error}.{notes} The traceback is in {folder / ERROR_LOG}"
