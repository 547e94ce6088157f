"""The faults that are reported as one message, without a traceback."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the key, or the file, row and column, and the way out."""


class AnalysisError(RuntimeError):
    """The input was accepted, but no trustworthy result could be computed."""


class StudyWarning(UserWarning):
    """Something the reader of a result should know. The runner adds it to the result's warnings."""


def warn(message: str) -> None:
    """Issue `message` as a `StudyWarning`, which the runner adds to the result."""
    warnings.warn(message, StudyWarning, stacklevel=3)


@contextmanager
def redirected_warnings(receive: Callable[[str], None]) -> Iterator[None]:
    """Within it, `receive` is given the text of every `StudyWarning`. Other warnings go their usual way."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def take(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, StudyWarning):
                receive(str(message))
            else:
                usual(message, category, *place, **more)

        warnings.simplefilter("always", StudyWarning)
        warnings.showwarning = take
        yield


def suggestion(word: str, known: Iterable[str]) -> str:
    """Offer the known word that is nearest to a misspelt one.

    Args:
        word: What the user wrote. Its case does not matter.
        known: The words that are allowed.

    Returns:
        A sentence with a space before it, to end a message with. Empty if no word is near.
    """
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if not nearest:
        return ""
    return f" Did you mean {by_lower_case[nearest[0]]}?"
