"""Finding the files that a script needs, by reading it."""

import ast
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path

from models.errors import InputError
from models.files.locating import LARGEST_FILE, read_bytes, working_folder

ELSEWHERE = ".files-elsewhere"  # a line for each file that is named by an absolute path, and so is not copied
WRITING = ("recorder", "write", "save", "to_csv", "logFile", "touch")
OUTPUT_FILE = re.compile(r"[\w./-]+/[\w.-]+\.[a-zA-Z]+")
WRITING_MODES = {"w", "a", "wb", "ab", "w+", "a+", "x"}


def gathered(script: Path, listed: Sequence[Path]) -> dict[str, bytes]:
    """The content of the script, its modules beside it, the data files that they name, and the `listed` files.

    The keys are the relative paths that the script knows them by. One that ends in a slash is an empty folder.
    """
    home = script.parent
    files = {script.name: read_bytes(script)}
    folders: set[str] = set()
    elsewhere: set[str] = set()
    waiting = [script]
    while waiting:
        path = waiting.pop()
        tree = syntax_tree(files[_name(path, home)], path)
        for module in _modules(tree, home):
            if _name(module, home) not in files:
                files[_name(module, home)] = _content(module)
                waiting.append(module)
        for name, content in _data_files(tree, home):
            files.setdefault(name, content)
        folders.update(_folders(tree, home))
        elsewhere.update(_files_elsewhere(tree))
    if elsewhere:
        files[ELSEWHERE] = "\n".join(sorted(elsewhere)).encode()
    for path in listed:
        beside_script = path.resolve().is_relative_to(home.resolve())
        folder = home if beside_script else working_folder()
        files[_name(path, folder)] = _content(path)
    for folder_name in sorted(folders):
        if not any(f"{name}/".startswith(folder_name) for name in files):
            files[folder_name] = b""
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
    """A script may come with an empty file, such as `__init__.py`, which `read_bytes` would refuse."""
    if path.stat().st_size <= 100 and not path.read_bytes().strip():
        return path.read_bytes()
    return read_bytes(path)


def _modules(tree: ast.Module, home: Path) -> Iterator[Path]:
    """The files in `home` that the code imports. A package is taken whole."""
    for name in _imported_names(tree):
        top_level = name.partition(".")[0]
        if top_level:
            candidates = [home / f"{top_level}.py", *sorted((home / top_level).rglob("*.py"))]
            yield from filter(Path.is_file, candidates)


def _imported_names(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


def _data_files(tree: ast.Module, home: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file that the code names, from `home` or else from the working folder."""
    for text in filterfalse(os.path.isabs, _names_read(tree)):
        with suppress(OSError, ValueError):  # too long for a path
            for folder in (home, working_folder()):
                if (folder / text).is_file():
                    yield Path(text).as_posix(), _content(folder / text)
                    break


def _files_elsewhere(tree: ast.Module) -> Iterator[str]:
    """The size, the time of the last change and the path of each, by which the cache's key follows it."""
    for text in _names_read(tree):
        if os.path.isabs(text) and os.path.isfile(text):
            status = os.stat(text)
            yield f"{status.st_size} {status.st_mtime_ns} {text}"


def _names_read(tree: ast.Module) -> Iterator[str]:
    """The strings that could be paths, less those of files that the code writes."""
    written = _used_in(tree, _writes)
    for text in _constants(tree):
        if isinstance(text, str) and text not in written:
            yield text


def _folders(tree: ast.Module, home: Path) -> Iterator[str]:
    """Those that the code expects and does not make: the folders of the files that it writes, and any that it names."""
    written = _used_in(tree, _writes)
    made = {Path(text) for text in _used_in(tree, _makes_folder) if isinstance(text, str)}
    for text in _constants(tree):
        if not isinstance(text, str) or os.path.isabs(text) or len(text) > 200:
            continue
        for folder in (Path(text), Path(text).parent):
            exists = any(os.path.isdir(place / folder) for place in (home, working_folder()))
            holds_output = text in written and folder != Path(text) and OUTPUT_FILE.fullmatch(text)
            is_made = not made.isdisjoint((folder, *folder.parents))
            if folder.name not in ("", "..") and (exists or holds_output) and not is_made:
                yield f"{folder.as_posix()}/"


def _used_in(tree: ast.Module, is_wanted: Callable[[ast.Call], bool]) -> set[object]:
    """The constants and variable names in some of the calls, and the constants assigned to those variables."""
    used: set[object] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and is_wanted(node):
            used.update(_constants(node))
            used.update(part.id for part in ast.walk(node) if isinstance(part, ast.Name))
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            names = [target.id for target in node.targets if isinstance(target, ast.Name)]
            if not used.isdisjoint(names):
                used.update(_constants(node))
    return used


def _writes(call: ast.Call) -> bool:
    function = _function_name(call)
    if function == "open":
        return not WRITING_MODES.isdisjoint(_constants(call))
    return function.startswith(WRITING)


def _makes_folder(call: ast.Call) -> bool:
    return _function_name(call) in ("mkdir", "makedirs")


def _function_name(call: ast.Call) -> str:
    return str(getattr(call.func, "attr", getattr(call.func, "id", "")))


def _constants(tree: ast.AST) -> list[object]:
    return [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
