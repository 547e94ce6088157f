"""`python -m runner clear-cache [CACHE_DIR]`."""

from pathlib import Path

from runner import console
from runner.cache.store import Store
from runner.config.settings import Settings
from runner.exit_codes import ExitCode


def run(path: str | None) -> ExitCode:
    store = Store(Path((path or Settings().cache_dir).removeprefix("cache_dir=")).expanduser(), float("inf"))
    count = store.clear()
    store.close()
    console.results.print(
        f"Cleared {count} analyses from {store.path}" if store.path.exists() else f"There is no {store.path}"
    )
    return ExitCode.DONE
