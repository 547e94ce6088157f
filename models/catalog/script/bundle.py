"""Running a script from its text, so that it needs no disk in common with the user's."""

import contextlib
import sys
import tempfile
import traceback
import types
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    origin: str = ""  # its folder, which is its `__file__`'s where that can be seen

    def evaluate(self, **inputs: Any) -> Any:
        uses_opensees = any(b"opensees" in text for name, text in self.files.items() if name.endswith(".py"))
        if uses_opensees:
            opensees().wipe()
        with self._own_folder() as folder:
            home = Path(self.origin) if self.origin and Path(self.origin, self.name).is_file() else folder
            module = sys.modules["user_script"] = types.ModuleType("user_script")
            module.__file__ = str(home / self.name)
            try:
                exec(compile(self.files[self.name], str(folder / self.name), "exec"), vars(module))
                return module.evaluate(**{**self.constants, **inputs})
            except (Exception, SystemExit, KeyboardInterrupt) as error:
                raise EvaluationFailed(self._explained(error, folder)) from _with_its_lines(error)
            finally:
                if uses_opensees:
                    opensees().wipe()  # which closes its recorders' files

    @contextlib.contextmanager
    def _own_folder(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="script-", ignore_cleanup_errors=True) as root:
            folder = Path(root, *["in"] * max(Path(name).parts.count("..") for name in self.files))
            for name, content in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            own = {
                Path(name).parts[0].removesuffix(".py")
                for name in self.files
                if name.endswith(".py") and name != self.name
            }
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

    def _explained(self, error: BaseException, folder: Path) -> str:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(str(folder))
        ]
        place = self.name
        if frames:
            place = f"{Path(frames[-1].filename).relative_to(folder)}, line {frames[-1].lineno} ({frames[-1].line})"
        what = f"it exited with {error.code}" if isinstance(error, SystemExit) else f"{type(error).__name__}: {error}"
        hint = "; name the files that it reads in model.files" if isinstance(error, FileNotFoundError) else ""
        return f"{place}: {what}{hint}"


def _with_its_lines(error: BaseException) -> BaseException:
    """Formatting a traceback reads its lines into memory, which must happen before the folder goes."""
    traceback.format_exception(error)
    return error


def _forget(packages: set[str]) -> dict[str, Any]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}
