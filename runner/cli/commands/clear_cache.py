"""`python -m runner clear-cache [CACHE_DIR]`."""

from pathlib import Path

from runner import console
from runner.cache.store import Store
from runner.config.settings import Settings
from runner.exit_codes import ExitCode


def run(path: str | None) -> ExitCode:
    folder = (path or Settings().cache_dir).removeprefix("cache_dir=")
    store = Store(Path(folder).expanduser(), limit=float("inf"))
    count = store.clear()
    store.close()
    if store.path.exists():
        console.results.print(f"Cleared {count} analyses from {store.path}")
    else:
        console.results.print(f"There is no {store.path}")
    return ExitCode.DONE
