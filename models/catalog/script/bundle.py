"""Running a script from its text, so that it needs no disk in common with the user's."""

import contextlib
import os
import sys
import tempfile
import traceback
import types
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models.catalog.script.doubts import Doubts
from models.catalog.script.gathering import ELSEWHERE
from models.catalog.script.messages import Messages, listening
from models.errors import InputError, warn
from models.evaluation import EvaluationFailed
from models.solvers.opensees.library import opensees


@dataclass(frozen=True)
class Bundle:
    """Each evaluation runs the script anew, in an empty folder with copies of its files.

    So workers do not overwrite each other's recorder files, and no sample sees what another left behind.
    """

    name: str
    files: Mapping[str, bytes]
    constants: Mapping[str, Any]
    origin: str = ""  # the user's folder; `__file__` points there if the worker can see it

    def evaluate(self, **inputs: Any) -> Any:
        uses_opensees = any(b"opensees" in text for name, text in self.files.items() if name.endswith(".py"))
        if uses_opensees:
            opensees().wipe()
        with self._own_folder() as folder, listening() as said:
            module = types.ModuleType("user_script")
            module.__file__ = str(self._home(folder) / self.name)
            sys.modules["user_script"] = module
            known = [*self.files, *self.files.get(ELSEWHERE, b"").decode().splitlines()]
            doubts = Doubts(self.name, folder, known)
            try:
                # The script's own filters of warnings end with it, or they would hide ours.
                with doubts.watching(opensees() if uses_opensees else None), warnings.catch_warnings():
                    exec(compile(self.files[self.name], str(folder / self.name), "exec"), vars(module))
                    has_function = callable(getattr(module, "evaluate", None))
                    results = module.evaluate(**{**self.constants, **inputs}) if has_function else None
            except (Exception, SystemExit, KeyboardInterrupt) as error:
                raise EvaluationFailed(self._explained(error, folder, said)) from _with_its_lines(error)
            finally:
                if uses_opensees:
                    opensees().wipe()  # which closes its recorders' files
        if not has_function:
            raise no_function(self.name)
        if said.unread_file:  # OpenSees may go on without it, with no load
            raise EvaluationFailed(f"{self.name}: OpenSees could not read its input{self._hint(said.unread_file)}")
        for doubt in doubts.warnings(has_collapsed=isinstance(results, Mapping) and bool(results.get("collapsed"))):
            warn(doubt)
        return results

    def _home(self, folder: Path) -> Path:
        """The folder that the script's `__file__` names."""
        if self.origin and Path(self.origin, self.name).is_file():
            return Path(self.origin)
        return folder

    def _write_files(self, root: Path) -> Path:
        """Returns the script's folder, which is so deep in `root` that a name like `../data.csv` stays inside."""
        depth = max(Path(name).parts.count("..") for name in self.files)
        folder = root
        for _ in range(depth):
            folder /= "in"
        for name, content in self.files.items():
            (folder / name.rpartition("/")[0]).mkdir(parents=True, exist_ok=True)
            if not name.endswith("/"):
                (folder / name).write_bytes(content)
        return folder

    def _own_modules(self) -> set[str]:
        """The names of the top-level modules and packages that come with the script."""
        sources = [name for name in self.files if name.endswith(".py") and name != self.name]
        return {Path(name).parts[0].removesuffix(".py") for name in sources}

    @contextlib.contextmanager
    def _own_folder(self) -> Iterator[Path]:
        """A temporary folder with the files, which is the working folder and the first place for imports."""
        with tempfile.TemporaryDirectory(prefix="script-", ignore_cleanup_errors=True) as root:
            folder = self._write_files(Path(root))
            own = self._own_modules()
            hidden = _forget(own)  # the user's `models.py`, say, is not ours
            sys.path.insert(0, str(folder))
            try:
                with contextlib.chdir(folder):
                    yield folder
            finally:
                sys.path.remove(str(folder))
                sys.path_importer_cache.pop(str(folder), None)
                _forget(own)
                sys.modules.update(hidden)

    def _explained(self, error: BaseException, folder: Path, said: Messages) -> str:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(str(folder))
        ]
        place = self.name
        if frames:
            place = f"{Path(frames[-1].filename).relative_to(folder)}, line {frames[-1].lineno} ({frames[-1].line})"
        if isinstance(error, SystemExit):
            return f"{place}: it exited with {error.code}"
        message = f"{place}: {type(error).__name__}: {error}"
        if type(error).__name__ == "OpenSeesError" and said.last_words:
            message = f"{place}: OpenSees says: {said.last_words}"
        if missing := said.unread_file or _missing_file(error):
            message += self._hint(missing)
        return message

    def _hint(self, name: str) -> str:
        """What to do about a file that the script did not find."""
        if self.origin and os.path.isfile(Path(self.origin, name)):
            return f". The script runs in a folder of its own, which lacks {name}: list it in model.files"
        return (
            f". There is no {name}. If the script reads it, list it in model.files; "
            "if it writes it, make its folder first with os.makedirs"
        )


def no_function(script: object) -> InputError:
    return InputError(f"{script} has no function evaluate. Put its analysis in `def evaluate(**inputs):`.")


def _missing_file(error: BaseException) -> str:
    """The name of the file, if the error is that of a missing one. NumPy has it in the text alone."""
    if not isinstance(error, FileNotFoundError):
        return ""
    return str(error.filename or str(error).removesuffix(" not found."))


def _with_its_lines(error: BaseException) -> BaseException:
    """Formatting a traceback reads its lines into memory, which must happen before the folder goes."""
    traceback.format_exception(error)
    return error


def _forget(packages: set[str]) -> dict[str, Any]:
    """Take these packages and their submodules out of `sys.modules`, and return what was taken."""
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}
