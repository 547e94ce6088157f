"""Ctrl-C and SIGTERM, which stop a run even if a library swallows the `KeyboardInterrupt`.

Python drops one that is raised in a destructor or in a callback from compiled code, as while numba compiles.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

AGAIN_AFTER = 0.5  # s


@contextmanager
def interruptible() -> Iterator[None]:
    """Within it either signal raises `KeyboardInterrupt`, and does so again until the run is stopping."""
    ended = threading.Event()
    insisting = threading.Lock()

    def insist() -> None:
        while not ended.wait(AGAIN_AFTER):
            _thread.interrupt_main(signal.SIGTERM)

    def interrupt(number: int, _: FrameType | None) -> None:
        if insisting.acquire(blocking=False):
            reminder.start()
        elif ended.is_set() or (number == signal.SIGTERM and _is_stopping()):
            return
        raise KeyboardInterrupt

    reminder = threading.Thread(target=insist, daemon=True)
    numbers = [signal.SIGTERM]
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a job in the background ignores it
        numbers.append(signal.SIGINT)
    before = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    finally:
        ended.set()
        if reminder.is_alive():
            reminder.join()
        for number, handler in before.items():
            signal.signal(number, handler)


def _is_stopping() -> bool:
    """Whether the code that is running cleans up after an interruption."""
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
