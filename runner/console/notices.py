"""Gathering the warnings of a run."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from models.errors import StudyWarning
from runner import console


class Notices:
    """Each distinct warning once. They are held back until `show`, so that a refusal stays one message."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._shown: int | None = None

    def add(self, text: str) -> None:
        if text not in self.texts:
            self.texts.append(text)
            if self._shown is not None:
                self.show()

    def show(self) -> None:
        """Print those so far, and from now on each as it comes."""
        for text in self.texts[self._shown :]:
            console.warning(text)
        self._shown = len(self.texts)


@contextmanager
def gathering() -> Iterator[Notices]:
    """Takes in every `StudyWarning`. Other warnings go their usual way."""
    notices = Notices()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def take(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, StudyWarning):
                notices.add(str(message))
            else:
                usual(message, category, *place, **more)

        warnings.simplefilter("always", StudyWarning)
        warnings.showwarning = take
        yield notices
