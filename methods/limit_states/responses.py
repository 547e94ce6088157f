"""Any model's responses at given values of its variables: a formula's, a script's or a structure's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from methods.limit_states.first_yield import STRONGER, Idealisation
from methods.limit_states.of_structures import OF_A_STRUCTURE, READINGS
from methods.limit_states.variation import ArrayModel, Variation
from methods.plugin import Study
from methods.ultimate import to_collapse
from models.analysis import LimitLoad, Modal, Motion, Outcome, Static, Status, StructuralAnalysis, TimeHistory
from models.arrays import Array, Mask
from models.errors import AnalysisError, InputError, suggestion
from models.evaluation import with_peak
from models.structure import Structure
from models.uncertainty.variables.inputs import point_in_words

AT_ONCE = 1024  # analyses, whose structures and outcomes are all in memory


class Responses:
    """Gives [sample, response], with NaN where an analysis failed, and says which samples collapsed.

    Attributes:
        wanted: The names of the responses.
        idealisation: How a structure is changed under its loads or in the ground motion (see `first_yield`).
    """

    def __init__(self, study: Study, model: Any, wanted: Sequence[str]) -> None:
        self._study = study
        self.wanted = list(wanted)
        self.variation = Variation(model, study.uncertainty)
        self.idealisation = Idealisation()
        self.is_instant = isinstance(model, ArrayModel)
        self.analyses = 0
        self.failed = 0
        self.collapsed = 0
        if self.variation.is_structure:
            self._require(OF_A_STRUCTURE)

    def idealise(self, idealisation: Idealisation) -> None:
        """From now on analyse the structure so, and give the responses of the implied conditions after the others."""
        self.idealisation = idealisation
        self.wanted += [condition.metric for condition in idealisation.implied]

    @property
    def is_of_loading(self) -> bool:
        """Whether a structure is analysed under its loads or in ground motion, where it can collapse."""
        return self.variation.is_structure and any(READINGS[name].kind == "loading" for name in self.wanted)

    @property
    def is_ultimate(self) -> bool:
        """Whether a structure's ultimate load is wanted, which is found far less closely than any other response."""
        return self.variation.is_structure and "ultimate_load_factor" in self.wanted

    def __call__(self, x: Array, motions: Sequence[Motion | None], others: Sequence[str] = ()) -> tuple[Array, Mask]:
        """`motions` has one for each sample, or none at all. A structure can give `others` in place of the wanted."""
        if self.is_instant:
            values = self._on_arrays(x)
            collapsed = np.zeros(len(x), dtype=bool)
        else:
            values, collapsed = self._in_batches(x, motions or [None] * len(x), others or self.wanted)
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

    def _in_batches(self, x: Array, motions: Sequence[Motion | None], names: Sequence[str]) -> tuple[Array, Mask]:
        run = self._of_structures if self.variation.is_structure else self._of_code
        values = np.empty((len(x), len(names)))
        collapsed = np.empty(len(x), dtype=bool)
        for start in range(0, len(x), AT_ONCE):
            batch = slice(start, start + AT_ONCE)
            values[batch], collapsed[batch] = run(x[batch], motions[batch], names)
        return values, collapsed

    def _of_code(self, x: Array, motions: Sequence[Motion | None], names: Sequence[str]) -> tuple[Array, Mask]:
        evaluations = [self.variation.evaluation(row, motion) for row, motion in zip(x, motions, strict=True)]
        outcomes = [with_peak(outcome) for outcome in self._analyse(evaluations)]
        values = np.full((len(x), len(names)), np.nan)
        for row, outcome in enumerate(outcomes):
            if outcome.status is Status.OK:
                self._require(outcome.values)
                values[row] = [outcome.values[name] for name in names]
        return values, _have_status(outcomes, Status.COLLAPSED)

    def _of_structures(self, x: Array, motions: Sequence[Motion | None], names: Sequence[str]) -> tuple[Array, Mask]:
        structures = [self.variation.structure(row) for row in x]
        outcomes = {}
        collapsed = np.zeros(len(x), dtype=bool)
        for kind in dict.fromkeys(READINGS[name].kind for name in names):
            outcomes[kind] = self._outcomes(kind, structures, motions)
            collapsed |= _have_status(outcomes[kind], Status.COLLAPSED)
        columns = [self._response(name, structures, outcomes[READINGS[name].kind]) for name in names]
        return np.column_stack(columns), collapsed

    def _outcomes(self, kind: str, structures: list[Structure], motions: Sequence[Motion | None]) -> list[Outcome]:
        samples = zip(structures, motions, strict=True)
        outcomes = self._analyse([self._analysis(kind, structure, motion) for structure, motion in samples])
        if kind == "limit load" and self.is_ultimate:
            return to_collapse(self._study, outcomes)
        return outcomes

    def _response(self, name: str, structures: list[Structure], outcomes: list[Outcome]) -> Array:
        """[sample], one response, from the outcomes of the kind of analysis that gives it."""
        values = np.full(len(outcomes), np.nan)
        for row in np.flatnonzero(_have_status(outcomes, Status.OK)):
            values[row] = READINGS[name].read(structures[row], outcomes[row])
        if self.idealisation.elastic and name == "max_stress_ratio":
            values *= STRONGER  # over the real yield stress again
        return values

    def _analysis(self, kind: str, structure: Structure, motion: Motion | None) -> StructuralAnalysis:
        if kind == "limit load":
            return LimitLoad(structure, ultimate=self.is_ultimate)
        if kind == "modal":
            return Modal(structure, 1)
        structure = self.idealisation.applied_to(structure)
        if motion:
            return TimeHistory(structure, motion, detailed=any(READINGS[name].needs_forces for name in self.wanted))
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
