"""What is installed: the extras, the versions of the libraries, and digests of source code."""

import functools
import hashlib
import importlib.util
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from models.errors import InputError

DISTRIBUTION = "structural-reliability-runner"


def require_extra(module: str, extra: str, feature: str) -> None:
    """Refuse `feature` if `module` is not installed, and name the `extra` that installs it."""
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{feature} needs the extra {extra}. Install it with: pip install '{DISTRIBUTION}[{extra}]' "
            f"(in a clone: pip install '.[{extra}]')"
        )


def source_digest(path: Path) -> str:
    """SHA-256 of a Python file, or of all those under a folder, whatever their line endings."""
    return _digest(path, path.stat().st_mtime_ns)


@functools.cache
def _digest(path: Path, modified: int) -> str:
    """`modified` is only a part of the cache's key, so that an edited file is read again."""
    files = [path]
    if path.is_dir():
        files = sorted(path.rglob("*.py"), key=Path.as_posix)
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@functools.cache
def with_libraries(version: str) -> str:
    """A solver's own version, and those of the numerical libraries that its results rest on."""
    versions = [version]
    for library in ("openseespy", "numpy", "scipy", "numba"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(library))
    return " ".join(versions)
