"""Where in the other program's file each row of our tables comes from, so that messages name that place."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models.catalog.programs.source import Place
from models.errors import InputError, StudyWarning, warn

FIRST_ROW = 2  # under the header
MENTION = re.compile(
    r"<imported (\w+)>|\brows? (\d+)(?: and (\d+)(?! more))?|(, columns? \w+( \(\w+\))?( and \w+)?)(?=:)"
)


class Origins:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._places: dict[str, list[Place]] = {}

    def name_for(self, table: str, places: list[Place]) -> str:
        """The name under which one of our tables is read. It stands in messages until they are traced."""
        self._places[table] = places
        return f"<imported {table}>"

    @contextmanager
    def tracing(self) -> Iterator[None]:
        """Within this block, errors and warnings about our tables come out as being about the file."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", StudyWarning)
                yield
        except InputError as error:
            raise InputError(self._traced(str(error))) from None
        finally:
            for one in caught:
                if one.category is StudyWarning:
                    warn(self._traced(str(one.message)))
                else:
                    warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)

    def _traced(self, message: str) -> str:
        places: list[Place] = []

        def replacement(found: re.Match[str]) -> str:
            if found[1] in self._places:
                places[:] = self._places[found[1]]
                return str(self._path)
            rows = [int(row) - FIRST_ROW for row in found.group(2, 3) if row]
            if not places or not all(0 <= row < len(places) for row in rows):
                return found[0]
            return " and ".join(str(places[row]) for row in rows)  # our own column means nothing to the user

        return MENTION.sub(replacement, message)
