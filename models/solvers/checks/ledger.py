"""The few analyses of a study that its checks may want again.

What is kept follows from the study alone, never from a clock, so a run makes the same checks on every machine.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from models.analysis import Outcome, Status, TimeHistory, kind_of

EXTREMES = 6  # the most that are kept of one batch, beside the spread
BATCHES_KEPT = 8  # full shares of a batch, past which all that is kept is thinned to one


class Seen(NamedTuple):
    number: int  # among the study's analyses of its kind, from one
    analysis: Any
    outcome: Outcome

    @property
    def place(self) -> dict[str, str]:
        """The cells that name it in a table."""
        name = str(self.number)
        if isinstance(self.analysis, TimeHistory):
            name = self.analysis.motion.name
        return {"analysis": kind_of(self.analysis), "sample": name}


class Ledger:
    """Of each batch it keeps the extremes, and `spread` others. When those become many, it thins them likewise."""

    def __init__(self, spread: int) -> None:
        self.counts: Counter[type] = Counter()
        self.kept: dict[type, list[Seen]] = defaultdict(list)
        self._spread = spread

    def observe(self, analyses: Sequence[Any], outcomes: Sequence[Outcome]) -> None:
        batch: dict[type, list[Seen]] = defaultdict(list)
        for analysis, outcome in zip(analyses, outcomes, strict=True):
            self.counts[type(analysis)] += 1
            if outcome.status is not Status.FAILED:
                batch[type(analysis)].append(Seen(self.counts[type(analysis)], analysis, outcome))
        for kind, seen in batch.items():
            self.kept[kind] += self._few_of(seen)
            if len(self.kept[kind]) > BATCHES_KEPT * (self._spread + EXTREMES):
                self.kept[kind] = self._few_of(self.kept[kind])

    def _few_of(self, seen: list[Seen]) -> list[Seen]:
        own = [one for one in seen if not one.outcome.handed_over]
        return once(governing(seen, 2) + governing(own, 1) + spread(own, self._spread))


def governing(candidates: list[Seen], count: int) -> list[Seen]:
    """The `count` most yielded and the `count` most heavily loaded, in that order.

    A collapse counts only if all have collapsed, since it shows little of how the response changes.
    """
    standing = [seen for seen in candidates if seen.outcome.status is Status.OK] or candidates
    heaviest = sorted(standing, key=_severity, reverse=True)
    most_yielded = sorted(heaviest, key=_yielded, reverse=True)
    return once(most_yielded[:count] + heaviest[:count])


def spread(candidates: list[Seen], count: int) -> list[Seen]:
    """The most yielded, and others at even steps from it towards the mildest."""
    ranked = sorted(candidates, key=lambda seen: (_yielded(seen), _severity(seen)), reverse=True)
    if count >= len(ranked):
        return ranked
    return [ranked[place * len(ranked) // count] for place in range(count)]


def _severity(seen: Seen) -> float:
    values = seen.outcome.values
    if "limit_load_factor" in values:
        return -values["limit_load_factor"] or -math.inf  # a mechanism needs no solver
    return values.get("max_displacement", math.inf)


def _yielded(seen: Seen) -> float:
    """What has yielded at a limit load says nothing of how heavily the structure is loaded."""
    values = seen.outcome.values
    if "limit_load_factor" in values:
        return 0.0
    return values.get("yielded_fraction", 0.0)


def once(chosen: list[Seen]) -> list[Seen]:
    """Without repeats, in the same order."""
    return list({seen.number: seen for seen in chosen}.values())
