"""Finding the files that a script needs, by reading it."""

import ast
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from models.errors import InputError
from models.files.locating import LARGEST_FILE, read_bytes, working_folder

WRITING = ("recorder", "write", "save", "to_csv", "logFile", "touch")


def gathered(script: Path, listed: Sequence[Path]) -> dict[str, bytes]:
    """By the name that the script knows each by: itself, its modules beside it, the data they name, and `listed`."""
    home, files, waiting = script.parent, {script.name: read_bytes(script)}, [script]
    while waiting:
        path = waiting.pop()
        tree = syntax_tree(files[_name(path, home)], path)
        for module in _modules(tree, home):
            if _name(module, home) not in files:
                files[_name(module, home)] = _content(module)
                waiting.append(module)
        for text in _names_read(tree):
            with suppress(OSError, ValueError):  # too long for a path
                if found := next(
                    (folder / text for folder in (home, working_folder()) if (folder / text).is_file()), None
                ):
                    files.setdefault(Path(text).as_posix(), _content(found))
    for path in listed:
        files[_name(path, home if path.resolve().is_relative_to(home.resolve()) else working_folder())] = _content(path)
    if sum(map(len, files.values())) > LARGEST_FILE:
        raise InputError(
            f"{script} and its files are over {LARGEST_FILE // 2**20} MB together, the limit for a script."
        )
    return files


def syntax_tree(source: bytes, path: Path) -> ast.Module:
    try:
        return ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path}, line {getattr(error, 'lineno', 1)}: {getattr(error, 'msg', error)}.") from error


def _name(path: Path, home: Path) -> str:
    return Path(os.path.relpath(path, home)).as_posix()


def _content(path: Path) -> bytes:
    return read_bytes(path) if path.stat().st_size > 100 or path.read_bytes().strip() else path.read_bytes()


def _modules(tree: ast.Module, home: Path) -> Iterator[Path]:
    """A package beside the script is taken whole."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module or ""]
            for top in filter(None, (name.partition(".")[0] for name in names)):
                yield from (
                    path for path in [home / f"{top}.py", *sorted((home / top).rglob("*.py"))] if path.is_file()
                )


def _names_read(tree: ast.Module) -> Iterator[str]:
    """Texts that could be relative paths, less those that a writing call uses, itself or through a variable."""
    written: set[object] = set()
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        function, parts = getattr(call.func, "attr", getattr(call.func, "id", "")), list(ast.walk(call))
        modes = {part.value for part in parts if isinstance(part, ast.Constant)} & {
            "w",
            "a",
            "wb",
            "ab",
            "w+",
            "a+",
            "x",
        }
        if function.startswith(WRITING) or (function == "open" and modes):
            written.update(
                getattr(part, "id", None) or getattr(part, "value", None)
                for part in parts
                if isinstance(part, ast.Name | ast.Constant)
            )
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and any(getattr(target, "id", 0) in written for target in node.targets):
            written.update(part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
    for node in ast.walk(tree):
        text = node.value if isinstance(node, ast.Constant) else None
        if isinstance(text, str) and text not in written and not os.path.isabs(text):
            yield text
