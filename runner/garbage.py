"""Python's cycle collector, set for a process that spends its first seconds importing large libraries."""

import atexit
import gc

NEW_OBJECTS = 20_000  # between collections; Python's own 700 has it search the libraries' objects over and over


def collect_seldom() -> None:
    """For a process of our own. The last collection, at exit, would free only what the system is about to."""
    gc.set_threshold(NEW_OBJECTS)
    atexit.register(gc.freeze)
