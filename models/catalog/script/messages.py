"""What OpenSees says while a script runs. Its exceptions hold no reason; that goes to Python's error stream."""

import contextlib
import re
import sys
from collections.abc import Iterator
from typing import Any, TextIO

KEPT = 2000  # characters
UNREAD_FILE = re.compile(r"Series.{0,100}?could not open file:? *([^\n]+)\n", re.DOTALL)


class Messages:
    """An error stream that passes everything on, and keeps the end of it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._end = ""
        self.unread_file = ""  # the first that a time series could not open

    def write(self, text: str) -> int:
        self._end = (self._end + text)[-KEPT:]
        if "\n" in text and not self.unread_file and (unread := UNREAD_FILE.search(self._end)):
            self.unread_file = unread[1].strip()
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def last_words(self) -> str:
        lines = [" ".join(line.split()) for line in self._end.splitlines() if line.strip()]
        return "; ".join(lines[-4:])[-400:]


@contextlib.contextmanager
def listening() -> Iterator[Messages]:
    messages = Messages(sys.stderr)
    with contextlib.redirect_stderr(messages):
        yield messages
