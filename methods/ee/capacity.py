"""The response of damaged structures, from the runner's analyses."""

import hashlib
from collections import Counter

import numpy as np

from methods.ee.terms import TERMS
from methods.plugin import Result, Study, merged
from methods.reporting.wording import frame_assumptions
from models.analysis import LimitLoad, Outcome, Static, Status
from models.arrays import Array
from models.errors import AnalysisError, InputError, warn
from models.structure import Structure

MOST_LOSSES = 2e8  # analyses times members, which a batch holds in memory: 1.6 GB
LEAST_CAPACITY = 0.1  # of the loads; less is taken for a mistake in the model


class Capacity:
    """A `Response` that solves no point twice. `kind` is `limit_load`, or `stiffness`: one over the deflection."""

    def __init__(self, study: Study, structure: Structure, kind: str) -> None:
        self._study, self._structure, self._kind = study, structure, kind
        self._known: dict[bytes, float] = {}
        self.endings: Counter[str] = Counter()
        self.intact = self._intact()

    def __call__(self, points: Array) -> Array:
        keys = [hashlib.sha256(point.tobytes()).digest() for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in self._known}
        self._known.update(zip(new, map(self._value, self._solve(list(new.values()))), strict=True))
        return np.array([self._known[key] for key in keys]) / self.intact

    def framing(self, result: Result) -> Result:
        """`result`, with the intact capacity before it, and the count of analyses and the assumptions after it."""
        counts = {"analyses": self.endings.total(), "failed": self.endings["failed"]}
        endings = ", ".join(f"{count} {name}" for name, count in self.endings.most_common())
        most = f"{100 * self._study.uncertainty.max_loss:g}%"
        assumptions = [
            f"Each member has lost up to {most} of its wall, independently of the others.",
            *frame_assumptions(self._structure),
        ]
        return merged(
            Result({"intact_capacity": self.intact}),
            result,
            Result(counts, {"response": self._kind, "endings": endings}, assumptions=assumptions, terms=TERMS),
        )

    def _solve(self, points: list[Array] | list[None]) -> list[Outcome]:
        make = LimitLoad if self._kind == "limit_load" else Static
        outcomes = self._study.analyse([make(self._structure, losses=point) for point in points])
        self.endings.update(o.message or "ok" if o.status is Status.OK else o.status.value for o in outcomes)
        return outcomes

    def _value(self, outcome: Outcome) -> float:
        if outcome.status is not Status.OK:
            return 0.0 if outcome.status is Status.COLLAPSED else np.nan
        return (
            outcome.values["limit_load_factor"]
            if self._kind == "limit_load"
            else 1 / outcome.values["max_displacement"]
        )

    def _intact(self) -> float:
        if not self._structure.loads[~np.array([node.fixed for node in self._structure.nodes])].any():
            raise InputError("method=ee measures the capacity for the model's loads, and this model has none.")
        (outcome,) = self._solve([None])
        value = self._value(outcome)
        if np.isnan(value):
            raise AnalysisError(f"The intact structure could not be analysed: {outcome.message}.")
        if value == 0 or (self._kind == "limit_load" and value < LEAST_CAPACITY):
            said = f"fails at {value:.2g} times its loads" if value else "collapses under its loads"
            raise InputError(
                f"The intact structure {said}. Check the model's loads, sections and units with method=response."
            )
        if self._kind == "limit_load" and value < 1:
            warn(f"Even the intact structure fails at {value:.3g} times its loads.")
        return value
