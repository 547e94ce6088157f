"""Calling our analyses from inside OpenTURNS."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from models.installation import require_extra

Wrap = Callable[[Callable[[Any], Any]], Callable[[Any], Any]]


def require_openturns(method: str) -> None:
    require_extra("openturns", "openturns", f"method={method}")


@contextmanager
def openturns() -> Iterator[tuple[Any, Wrap]]:
    """Yields the OpenTURNS module, and a wrapper for the callbacks that are given to it.

    OpenTURNS turns a callback's exception into its own, or swallows it. The wrapper keeps the first one, which is
    raised again when the block ends.
    """
    import openturns as ot

    raised: list[BaseException] = []

    def wrap(callback: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def wrapped(argument: Any) -> Any:
            if not raised:
                try:
                    _take_back_ctrl_c()
                    return callback(argument)
                except BaseException as error:
                    raised.append(error)
            raise _Stop

        return wrapped

    ot.Log.Show(ot.Log.NONE)
    try:
        with _no_traceback_of_stops():
            yield ot, wrap
    except Exception:
        if not raised:
            raise
    if raised:
        raise raised[0]


def _take_back_ctrl_c() -> None:
    """While an algorithm runs, OpenTURNS has its own handler, which would throw a C++ exception through our code."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


class _Stop(Exception):
    """Ends OpenTURNS' work after a callback has raised an exception."""


@contextmanager
def _no_traceback_of_stops() -> Iterator[None]:
    """OpenTURNS prints a callback's traceback through `sys.excepthook`."""
    usual = sys.excepthook

    def hook(kind: type[BaseException], *details: Any) -> None:
        if kind is not _Stop:
            usual(kind, *details)

    sys.excepthook = hook
    try:
        yield
    finally:
        sys.excepthook = usual
