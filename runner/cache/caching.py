"""Serving a batch from the cache where it can, and storing each new outcome as it comes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from models.analysis import Solver, Status
from models.errors import warn
from runner.cache.keys import Keys
from runner.cache.store import AT_ONCE, Store
from runner.executors import Finished, RunBatch


@dataclass(frozen=True)
class Caching:
    """A `RunBatch` over another. A failed analysis is not stored, so the next run tries it again."""

    run_batch: RunBatch
    store: Store

    def __call__(self, solver: Solver, analyses: Sequence[Any]) -> Iterator[Finished]:
        try:
            keys = list(map(Keys(solver), analyses))
        except TypeError as error:  # `NotSerialisable`, or a solver with no attributes to read
            warn(f"These analyses are not cached, because {error}.")
            yield from self.run_batch(solver, analyses)
            return
        missing: dict[bytes, list[int]] = {}  # a batch may ask for one analysis several times
        for start in range(0, len(keys), AT_ONCE):
            some_keys = keys[start : start + AT_ONCE]
            known = self.store.get(some_keys)
            for index, key in enumerate(some_keys, start):
                if key in known:
                    yield Finished(index, known[key], "", cached=True)
                else:
                    missing.setdefault(key, []).append(index)
        if missing:
            yield from self._computed(solver, analyses, missing)

    def _computed(self, solver: Solver, analyses: Sequence[Any], missing: dict[bytes, list[int]]) -> Iterator[Finished]:
        """Run and store each missing analysis once. `missing` has its indices in the batch, by its key."""
        keys = list(missing)
        distinct = [analyses[indices[0]] for indices in missing.values()]
        for together in _together(self.run_batch(solver, distinct)):
            sound = [finished for finished in together if finished.outcome.status is not Status.FAILED]
            self.store.put_all({keys[finished.index]: finished.outcome for finished in sound})
            for finished in together:
                first, *repeats = missing[keys[finished.index]]
                for index in repeats:
                    yield Finished(index, finished.outcome, "", more=True)
                yield replace(finished, index=first)


def _together(analyses: Iterator[Finished]) -> Iterator[list[Finished]]:
    """In lists of those that finished at the same time."""
    together = []
    for finished in analyses:
        together.append(finished)
        if not finished.more:
            yield together
            together = []
    if together:
        yield together
