"""Telling one version of the code from another."""

import functools
import hashlib
from contextlib import suppress
from importlib import metadata
from pathlib import Path


def source_digest(path: Path) -> str:
    """SHA-256 of a Python file, or of all those under a folder, whatever their line endings."""
    return _digest(path, path.stat().st_mtime_ns)


@functools.cache
def _digest(path: Path, modified: int) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*.py"), key=Path.as_posix) if path.is_dir() else [path]:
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
