"""Gathering the warnings of a run."""

from collections.abc import Iterator
from contextlib import contextmanager

from models.errors import redirected_warnings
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
    with redirected_warnings(notices.add):
        yield notices
