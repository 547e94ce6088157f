"""The response of damaged structures, from the runner's analyses."""

import hashlib
from collections import Counter

import numpy as np

from methods.ee.terms import TERMS
from methods.plugin import DisplacedShape, Result, Study, merged
from methods.reporting.shapes import deformed_shape, failure_mode
from methods.reporting.wording import frame_assumptions
from methods.ultimate import to_collapse
from methods.unmodelled import Yielding
from models.analysis import LimitLoad, Outcome, Static, Status
from models.arrays import Array
from models.errors import AnalysisError, InputError, warn
from models.structure import Structure

MOST_LOSSES = 2e8  # analyses times members, which a batch holds in memory: 1.6 GB
LEAST_CAPACITY = 0.1  # of the loads; less is taken for a mistake in the model
LOAD_FACTORS = {"limit_load": "limit_load_factor", "ultimate": "ultimate_load_factor"}  # by the kind of capacity
CAPACITIES = ("intact_capacity", "capacity", "capacity_p05")  # the metrics that are one


class Capacity:
    """The capacity of a damaged structure over that of the intact one: a `Response` that solves no point twice.

    `kind` is `limit_load`, `ultimate`, or `stiffness`: one over the largest displacement under the loads.
    """

    def __init__(self, study: Study, structure: Structure, kind: str) -> None:
        self._study = study
        self._structure = structure
        self._kind = kind
        self._known: dict[bytes, float] = {}
        self.endings: Counter[str] = Counter()
        self._intact_outcome = self._solve_intact()
        self.intact = self._intact()

    def __call__(self, points: Array) -> Array:
        keys = [hashlib.sha256(point.tobytes()).digest() for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in self._known}
        outcomes = self._solve(list(new.values()))
        for key, outcome in zip(new, outcomes, strict=True):
            self._known[key] = self._value(outcome)
        return np.array([self._known[key] for key in keys]) / self.intact

    def framing(self, result: Result) -> Result:
        """`result`, with the intact capacity before it, and the count of analyses and the assumptions after it."""
        counts = {"analyses": self.endings.total(), "failed": self.endings["failed"]}
        endings = ", ".join(f"{count} {name}" for name, count in self.endings.most_common())
        max_loss = f"{100 * self._study.uncertainty.max_loss:g}%"
        assumptions = [
            f"Each member has lost up to {max_loss} of its section, independently of the others.",
            *frame_assumptions(self._structure),
        ]
        framed = merged(
            Result({"intact_capacity": self.intact}, shapes=self._shapes()),
            result,
            Result(counts, {"response": self._kind, "endings": endings}, assumptions=assumptions, terms=TERMS),
        )
        return merged(framed, self._caveat(framed))

    def _shapes(self) -> dict[str, DisplacedShape]:
        arrays = self._intact_outcome.arrays
        if "mode" in arrays:
            return {"Failure mode of the intact structure": failure_mode(arrays)}
        if "displacements" in arrays:
            return {"Deformed shape of the intact structure": deformed_shape(self._structure, arrays)}
        return {}

    def _caveat(self, result: Result) -> Result:
        yielding = Yielding(self._structure)
        if self._kind in LOAD_FACTORS:
            return yielding.of_strength(result, CAPACITIES)
        return yielding.of_displacements()

    def _analysis(self, losses: Array | None) -> LimitLoad | Static:
        if self._kind in LOAD_FACTORS:
            return LimitLoad(self._structure, losses, detailed=losses is None, ultimate=self._kind == "ultimate")
        return Static(self._structure, losses=losses, detailed=losses is None)

    def _solve(self, points: list[Array] | list[None]) -> list[Outcome]:
        outcomes = self._study.analyse([self._analysis(point) for point in points])
        if self._kind == "ultimate":
            outcomes = to_collapse(self._study, outcomes)
        self.endings.update(_ending(outcome) for outcome in outcomes)
        return outcomes

    def _value(self, outcome: Outcome) -> float:
        if outcome.status is Status.COLLAPSED:
            return 0.0
        if outcome.status is not Status.OK:
            return np.nan
        if self._kind in LOAD_FACTORS:
            return outcome.values[LOAD_FACTORS[self._kind]]
        return 1 / outcome.values["max_displacement"]

    def _solve_intact(self) -> Outcome:
        if not self._structure.is_loaded:
            raise InputError("method=ee measures the capacity for the model's loads, and this model has none.")
        return self._solve([None])[0]

    def _intact(self) -> float:
        outcome = self._intact_outcome
        value = self._value(outcome)
        if np.isnan(value):
            raise AnalysisError(f"The intact structure could not be analysed: {outcome.message}.")

        advice = "Check the model's loads, sections and units with method=response."
        if value == 0:
            raise InputError(f"The intact structure collapses under its loads. {advice}")
        if self._kind in LOAD_FACTORS:
            if value < LEAST_CAPACITY:
                raise InputError(f"The intact structure fails at {value:.2g} times its loads. {advice}")
            if value < 1:
                warn(f"Even the intact structure fails at {value:.3g} times its loads.")
        return value


def _ending(outcome: Outcome) -> str:
    """How an analysis ended, in the solver's words if it finished."""
    if outcome.status is Status.OK:
        return outcome.message or "ok"
    return outcome.status.value
