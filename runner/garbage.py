"""Python's cycle collector, set for a process that spends its first seconds importing large libraries."""

import atexit
import gc

NEW_OBJECTS = 20_000  # between collections; Python's own 700 has it search the libraries' objects over and over
AT_THE_START = 500_000  # more than the first imports make


def collect_seldom() -> None:
    """For a process of our own. The last collection, at exit, would free only what the system is about to."""
    gc.set_threshold(NEW_OBJECTS)
    atexit.register(gc.freeze)


def hold_collections() -> None:
    """As `collect_seldom`, but with none until `resume_collections`."""
    collect_seldom()
    gc.set_threshold(AT_THE_START)


def resume_collections() -> None:
    """The first imports are done. What they made lives as long as the process, so it is never searched."""
    if gc.get_threshold()[0] == AT_THE_START:
        gc.freeze()
        gc.set_threshold(NEW_OBJECTS)
