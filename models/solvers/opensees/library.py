"""The one place that imports OpenSeesPy."""

import contextlib
import ctypes
import functools
import importlib.util
import os
import platform
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from models.errors import AnalysisError


@functools.cache
def opensees() -> Any:
    """The `openseespy.opensees` module. It holds one model for the whole process."""
    _load_bundled_blas()
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError, OSError) as error:
        raise AnalysisError(
            f"OpenSeesPy does not load on {platform.system()} {platform.machine()} with Python "
            f"{platform.python_version()} ({error}). It has builds for Linux x86-64, for macOS, and for "
            "Windows with Python 3.12; there is none for Linux ARM. Methods that need no solver still run."
        ) from error
    return ops


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Drop what OpenSees prints meanwhile, whether through Python's error stream or the system's."""
    kept = os.dup(2)
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stderr(nowhere):
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(kept, 2)
            os.close(kept)


def _load_bundled_blas() -> None:
    """The 3.7 wheel for Linux ships a BLAS but finds only the system's, which a fresh machine lacks."""
    if sys.platform != "linux":
        return
    package = importlib.util.find_spec("openseespylinux")
    if package and package.origin:
        with contextlib.suppress(OSError):
            ctypes.CDLL(str(Path(package.origin).parent / "lib" / "libblas.so.3"), ctypes.RTLD_GLOBAL)
