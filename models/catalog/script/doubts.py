"""What can make a script's results wrong without any exception: an error code that it ignores, or a file unseen."""

import functools
import os
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CODE = (".py", ".pyc", ".so", ".pyd", ".dll")
OF_THE_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr", "/System", "/Library")

_watching: list["Doubts"] = []


class Doubts:
    """Of one evaluation of the `script`, which runs in `folder`. The cache's key covers the `known` files."""

    def __init__(self, script: str, folder: Path, known: Collection[str]) -> None:
        self._script = script
        self._folder = folder
        self._known = known
        self._read: dict[str, None] = {}
        self._written: set[str] = set()
        self._last_code = 0

    @contextmanager
    def watching(self, ops: Any) -> Iterator[None]:
        """`ops` is OpenSeesPy's module, or None if the script does not use it."""
        _listen_to_opened_files()
        usual = {name: getattr(ops, name) for name in ("analyze", "timeSeries") if ops}
        if ops:
            ops.analyze = functools.partial(self._analyze, usual["analyze"])
            ops.timeSeries = functools.partial(self._time_series, usual["timeSeries"])
        _watching.append(self)
        try:
            yield
        finally:
            _watching.remove(self)
            for name, command in usual.items():
                setattr(ops, name, command)

    def _analyze(self, analyze: Callable[..., int], *arguments: Any) -> int:
        self._last_code = analyze(*arguments)
        return self._last_code

    def _time_series(self, time_series: Callable[..., Any], *arguments: Any) -> Any:
        self._read.update(dict.fromkeys(argument for argument in arguments if isinstance(argument, str)))
        return time_series(*arguments)

    def opened(self, path: str, flags: int) -> None:
        if flags & (os.O_WRONLY | os.O_CREAT):
            self._written.add(path)
        elif not path.endswith(CODE):
            self._read[path] = None

    def warnings(self, has_collapsed: bool) -> list[str]:
        found = []
        if self._last_code and not has_collapsed:
            found.append(
                f"{self._script} returned results although its last call of analyze did not converge. They may be "
                "those of a part of the load or of the motion, and so too safe. Raise an exception there, or return "
                "collapsed: True."
            )
        unseen = [path for path in self._read if path not in self._written and self._is_unseen(Path(path))]
        if unseen:
            found.append(
                f"{self._script} reads files in {Path(unseen[0]).parent} under names that it computes. If they change, "
                "the cache still gives the old results. List them in model.files."
            )
        return found

    def _is_unseen(self, path: Path) -> bool:
        """Whether it is a file of the user's. Libraries read their own, their settings and their caches."""
        if not path.is_absolute() or not os.path.isfile(path):
            return False
        if any(Path(name).name == path.name for name in self._known):
            return False
        libraries = [entry for entry in sys.path if entry.endswith("-packages")]
        places = (self._folder, sys.prefix, sys.base_prefix, *libraries, *OF_THE_SYSTEM)
        is_hidden = any(part.startswith(".") and part != ".." for part in path.parts)
        return not is_hidden and not any(path.is_relative_to(str(place)) for place in places)


@functools.cache
def _listen_to_opened_files() -> None:
    """Once, since an audit hook cannot be removed."""

    def hook(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and _watching and not isinstance(details[0], int):
            _watching[-1].opened(os.fsdecode(details[0]), details[2])

    sys.addaudithook(hook)
