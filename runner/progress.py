"""A progress bar with the time left; without a terminal, plain lines."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from models.analysis import Status
from runner.console import messages

LINE_INTERVAL = 15.0  # s


@contextmanager
def progress(kind: str, total: int) -> Iterator[Callable[[Status], None]]:
    """Yields the function to call as each analysis ends."""
    counts: Counter[Status] = Counter()
    started = time.monotonic()
    last_line = started - LINE_INTERVAL / 2
    columns = (TextColumn(f"{kind} analyses"), BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=messages, transient=True, disable=not messages.is_terminal) as bar:
        task = bar.add_task(f"0/{total}", total=total)

        def advance(status: Status) -> None:
            nonlocal last_line
            counts[status] += 1
            now = time.monotonic()
            state = _state(counts, total, now - started)
            bar.update(task, advance=1, description=state)
            if not messages.is_terminal and total > 1 and (now - last_line > LINE_INTERVAL or counts.total() == total):
                messages.print(f"{kind} analyses: {state}")
                last_line = now

        if total > 1:
            messages.print(f"Running {total} {kind} analyses.")
        yield advance


def _state(counts: Counter[Status], total: int, elapsed: float) -> str:
    done = counts.total()
    unusual = [f"{counts[status]} {status}" for status in (Status.COLLAPSED, Status.FAILED) if counts[status]]
    return ", ".join([f"{done}/{total}", *unusual, f"{timedelta(seconds=round(elapsed / done * (total - done)))} left"])
