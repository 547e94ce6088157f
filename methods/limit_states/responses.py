"""Any model's responses at given values of its variables: a formula's, a script's or a structure's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from methods.limit_states.first_yield import STRONGER, kept_elastic
from methods.limit_states.variation import ArrayModel, Variation
from methods.plugin import Study
from models.analysis import LimitLoad, Modal, Motion, Outcome, Static, Status, TimeHistory
from models.arrays import Array
from models.errors import AnalysisError, InputError, suggestion
from models.structure import Structure
from models.uncertainty.variables.inputs import point_in_words

AT_ONCE = 1024  # analyses, whose structures and outcomes are all in memory

# A structure's responses, each from an outcome of the kind of analysis that gives it.
OF_A_STRUCTURE: dict[str, tuple[str, Callable[[Outcome], float]]] = {
    "max_displacement": ("loading", lambda outcome: outcome.values["max_displacement"]),
    "yielded_fraction": ("loading", lambda outcome: outcome.values["yielded_fraction"]),
    "max_stress_ratio": ("loading", lambda outcome: np.fmax.reduce(outcome.arrays["member_forces"][:, 4])),
    "limit_load_factor": ("limit load", lambda outcome: outcome.values["limit_load_factor"]),
    "omega_1": ("modal", lambda outcome: outcome.arrays["omega"][0]),
    "period_1": ("modal", lambda outcome: 2 * np.pi / outcome.arrays["omega"][0]),
}


class Responses:
    """Gives [sample, response], with NaN where an analysis failed, and says which samples collapsed.

    With `elastic` a structure does not yield under its loads or in the ground motion (see `first_yield`).
    """

    def __init__(self, study: Study, model: Any, wanted: Sequence[str], elastic: bool = False) -> None:
        self._study, self.wanted, self.variation = study, list(wanted), Variation(model, study.uncertainty)
        self.elastic = elastic and self.variation.is_structure
        self.is_instant = isinstance(model, ArrayModel)
        self.analyses = self.failed = self.collapsed = 0
        if self.variation.is_structure:
            self._require(OF_A_STRUCTURE)

    def __call__(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Array]:
        """`motions` has one for each sample, or none at all."""
        if self.is_instant:
            values, collapsed = self._on_arrays(x), np.zeros(len(x), dtype=bool)
        else:
            values, collapsed = self._in_batches(x, motions or [None] * len(x))
        self.failed += int(np.count_nonzero(np.isnan(values).any(axis=1) & ~collapsed))
        self.collapsed += int(np.count_nonzero(collapsed))
        return values, collapsed

    def _on_arrays(self, x: Array) -> Array:
        names = self.variation.inputs.names
        found = self.variation.model.responses(dict(zip(names, x.T, strict=True)))
        self._require(found)
        values = np.empty((len(x), len(self.wanted)), order="F")
        for column, name in enumerate(self.wanted):
            values[:, column] = found[name]
        undefined, reason = np.isnan(values).any(axis=1), ""
        if undefined.any():
            reason = f"it has no value at {point_in_words(names, x[undefined.argmax()])}"
        if undefined.all() and not self.analyses:
            raise AnalysisError(f"The formula fails on all of the first samples: {reason}.")
        self.analyses += len(x)
        self._study.tally("formula", len(x), int(np.count_nonzero(undefined)), reason)
        return values

    def _in_batches(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Array]:
        run = self._of_structures if self.variation.is_structure else self._of_code
        values, collapsed = np.empty((len(x), len(self.wanted))), np.empty(len(x), dtype=bool)
        for start in range(0, len(x), AT_ONCE):
            batch = slice(start, start + AT_ONCE)
            values[batch], collapsed[batch] = run(x[batch], motions[batch])
        return values, collapsed

    def _of_code(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Array]:
        outcomes = self._analyse([self.variation.evaluation(*pair) for pair in zip(x, motions, strict=True)])
        for outcome in outcomes:
            if outcome.status is Status.OK:
                self._require(outcome.values)
        values = [[o.values[name] if o.status is Status.OK else np.nan for name in self.wanted] for o in outcomes]
        return np.array(values), np.array([outcome.status is Status.COLLAPSED for outcome in outcomes])

    def _of_structures(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Array]:
        structures = [self.variation.structure(row) for row in x]
        make: dict[str, Callable[[Structure, Motion | None], Any]] = {
            "loading": self._loading,
            "limit load": lambda structure, _: LimitLoad(structure),
            "modal": lambda structure, _: Modal(structure, 1),
        }
        kinds = dict.fromkeys(OF_A_STRUCTURE[name][0] for name in self.wanted)
        outcomes = {kind: self._analyse(list(map(make[kind], structures, motions))) for kind in kinds}
        values, collapsed = np.empty((len(x), len(self.wanted))), np.zeros(len(x), dtype=bool)
        for column, (kind, read) in enumerate(map(OF_A_STRUCTURE.__getitem__, self.wanted)):
            whole = np.array([outcome.status is Status.OK for outcome in outcomes[kind]])
            values[:, column] = [
                read(outcome) if ok else np.nan for outcome, ok in zip(outcomes[kind], whole, strict=True)
            ]
            collapsed |= [outcome.status is Status.COLLAPSED for outcome in outcomes[kind]]
            if np.isnan(values[whole, column]).any():
                raise InputError(
                    f"This structure has no {self.wanted[column]}: it needs tubes or trusses with a yield stress."
                )
            if self.elastic and self.wanted[column] == "max_stress_ratio":
                values[:, column] *= STRONGER  # over the real yield stress again
        return values, collapsed

    def _loading(self, structure: Structure, motion: Motion | None) -> Static | TimeHistory:
        if self.elastic:
            structure = kept_elastic(structure)
        if motion:
            return TimeHistory(structure, motion, detailed="max_stress_ratio" in self.wanted)
        return Static(structure)

    def _analyse(self, analyses: list[Any]) -> list[Outcome]:
        self.analyses += len(analyses)
        return self._study.analyse(analyses)

    def _require(self, known: Mapping[str, Any]) -> None:
        for name in (name for name in self.wanted if name not in known):
            way = " Say what is safe, as in 'uncertainty.safe_if=[max_displacement<0.05]'." if name == "g" else ""
            raise InputError(
                f"The model gives no response {name}, only {', '.join(known)}.{way or suggestion(name, known)}"
            )
