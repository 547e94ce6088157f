"""Any model's responses at given values of its variables: a formula's, a script's or a structure's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from methods.limit_states.first_yield import STRONGER, kept_elastic
from methods.limit_states.variation import ArrayModel, Variation
from methods.plugin import Study
from models.analysis import LimitLoad, Modal, Motion, Outcome, Static, Status, StructuralAnalysis, TimeHistory
from models.arrays import Array, Mask
from models.errors import AnalysisError, InputError, suggestion
from models.evaluation import with_peak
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
        self._study = study
        self.wanted = list(wanted)
        self.variation = Variation(model, study.uncertainty)
        self.elastic = elastic and self.variation.is_structure
        self.is_instant = isinstance(model, ArrayModel)
        self.analyses = 0
        self.failed = 0
        self.collapsed = 0
        if self.variation.is_structure:
            self._require(OF_A_STRUCTURE)

    def __call__(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        """`motions` has one for each sample, or none at all."""
        if self.is_instant:
            values = self._on_arrays(x)
            collapsed = np.zeros(len(x), dtype=bool)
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
        undefined = np.isnan(values).any(axis=1)
        reason = ""
        if undefined.any():
            reason = f"it has no value at {point_in_words(names, x[undefined.argmax()])}"
        if undefined.all() and not self.analyses:
            raise AnalysisError(f"The formula fails on all of the first samples: {reason}.")
        self.analyses += len(x)
        self._study.tally("formula", len(x), int(np.count_nonzero(undefined)), reason)
        return values

    def _in_batches(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        run = self._of_structures if self.variation.is_structure else self._of_code
        values = np.empty((len(x), len(self.wanted)))
        collapsed = np.empty(len(x), dtype=bool)
        for start in range(0, len(x), AT_ONCE):
            batch = slice(start, start + AT_ONCE)
            values[batch], collapsed[batch] = run(x[batch], motions[batch])
        return values, collapsed

    def _of_code(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        evaluations = [self.variation.evaluation(row, motion) for row, motion in zip(x, motions, strict=True)]
        outcomes = [with_peak(outcome) for outcome in self._analyse(evaluations)]
        values = np.full((len(x), len(self.wanted)), np.nan)
        for row, outcome in enumerate(outcomes):
            if outcome.status is Status.OK:
                self._require(outcome.values)
                values[row] = [outcome.values[name] for name in self.wanted]
        return values, _have_status(outcomes, Status.COLLAPSED)

    def _of_structures(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        samples = [(self.variation.structure(row), motion) for row, motion in zip(x, motions, strict=True)]
        outcomes = {}
        collapsed = np.zeros(len(x), dtype=bool)
        for kind in dict.fromkeys(OF_A_STRUCTURE[name][0] for name in self.wanted):
            outcomes[kind] = self._analyse([self._analysis(kind, structure, motion) for structure, motion in samples])
            collapsed |= _have_status(outcomes[kind], Status.COLLAPSED)
        values = np.column_stack([self._response(name, outcomes) for name in self.wanted])
        return values, collapsed

    def _response(self, name: str, outcomes: Mapping[str, list[Outcome]]) -> Array:
        """[sample], one response of the structure, from the outcomes of each kind of analysis."""
        kind, read = OF_A_STRUCTURE[name]
        ok = _have_status(outcomes[kind], Status.OK)
        values = np.full(len(ok), np.nan)
        values[ok] = [read(outcome) for outcome in outcomes[kind] if outcome.status is Status.OK]
        if np.isnan(values[ok]).any():
            raise InputError(f"This structure has no {name}: it needs tubes or trusses with a yield stress.")
        if self.elastic and name == "max_stress_ratio":
            values *= STRONGER  # over the real yield stress again
        return values

    def _analysis(self, kind: str, structure: Structure, motion: Motion | None) -> StructuralAnalysis:
        if kind == "limit load":
            return LimitLoad(structure)
        if kind == "modal":
            return Modal(structure, 1)
        if self.elastic:
            structure = kept_elastic(structure)
        if motion:
            return TimeHistory(structure, motion, detailed="max_stress_ratio" in self.wanted)
        return Static(structure)

    def _analyse(self, analyses: list[Any]) -> list[Outcome]:
        self.analyses += len(analyses)
        return self._study.analyse(analyses)

    def _require(self, known: Mapping[str, Any]) -> None:
        """Refuse a wanted response that is not among the `known` ones."""
        missing = [name for name in self.wanted if name not in known]
        if not missing:
            return
        name = missing[0]
        if name == "g":
            hint = " Say what is safe, as in 'uncertainty.safe_if=[max_displacement<0.05]'."
        else:
            hint = suggestion(name, known)
        raise InputError(f"The model gives no response {name}, only {', '.join(known)}.{hint}")


def _have_status(outcomes: Sequence[Outcome], status: Status) -> Mask:
    return np.array([outcome.status is status for outcome in outcomes])
