"""The faults that are reported as one message, without a traceback."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the key, or the file, row and column, and the way out."""


class AnalysisError(RuntimeError):
    """The input was accepted, but no trustworthy result could be computed."""


class StudyWarning(UserWarning):
    """Something the reader of a result should know. The runner adds it to the result's warnings."""


def warn(message: str) -> None:
    warnings.warn(message, StudyWarning, stacklevel=3)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to a misspelt one, or nothing."""
    by_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_case, n=1)
    return f" Did you mean {by_case[nearest[0]]}?" if nearest else ""
