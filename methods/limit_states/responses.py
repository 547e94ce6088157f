"""Any model's responses at given values of its variables: a formula's, a script's or a structure's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from methods.limit_states.checked import Checked, Comparison
from methods.limit_states.first_yield import Idealisation
from methods.limit_states.of_structures import SAY_WHAT_IS_SAFE, Reading, implied_reading, reading_of
from methods.limit_states.variation import ArrayModel, Variation
from methods.plugin import Study
from methods.ultimate import to_collapse
from methods.unmodelled import OF_STRENGTH
from models.analysis import LimitLoad, Modal, Motion, Outcome, Static, Status, StructuralAnalysis, TimeHistory
from models.arrays import Array, Mask
from models.conditions import Condition
from models.errors import AnalysisError, InputError, suggestion
from models.evaluation import with_peak
from models.structure import Structure
from models.uncertainty.variables.inputs import RandomInputs, point_in_words

AT_ONCE = 1024  # analyses, whose structures and outcomes are all in memory

Others = Sequence[str | int]
"""Responses of a structure, each by its name or by its index among the wanted."""


class Batch(NamedTuple):
    """What some samples of a structure gave.

    Attributes:
        values: [sample, response].
        of_members: By the index of a response that is the largest of the members' ratios, those: [sample, member].
        outcomes: Of each sample under its loads or in the ground motion. Empty if no response needs them.
    """

    values: Array
    of_members: dict[int, Array]
    outcomes: list[Outcome]


class Responses:
    """Gives [sample, response], with NaN where an analysis failed, and says which samples collapsed.

    Args:
        study: Gives the variables, and the means to analyse.
        model: What is analysed.
        wanted: The names of the responses. A structure's are checked at once (see `of_structures`).
        comparisons: That of the limit on each, if they have limits.
        limits: The solver's checks take the samples that come nearest to these. None for those of `safe_if`.

    Attributes:
        wanted: The names of the responses.
        readings: How each is read from an outcome. Empty unless the model is a structure.
        idealisation: How a structure is changed under its loads or in the ground motion (see `first_yield`).
    """

    def __init__(
        self,
        study: Study,
        model: Any,
        wanted: Sequence[str],
        comparisons: Sequence[str] = (),
        limits: Sequence[Condition] | None = None,
    ) -> None:
        self._study = study
        self.wanted = list(wanted)
        self.variation = Variation(model, study.uncertainty)
        self.idealisation = Idealisation()
        self.is_instant = isinstance(model, ArrayModel)
        self.analyses = 0
        self.failed = 0
        self.collapsed = 0
        self.readings = self._readings_of(wanted, comparisons)
        if limits is None:
            limits = study.uncertainty.conditions if isinstance(study.uncertainty, RandomInputs) else ()
        sides = zip_longest(wanted, comparisons, fillvalue="")
        self._limits = [_limits_on(name, side, limits) for name, side in sides]
        self._listeners: list[Callable[[Batch], None]] = []

    @contextmanager
    def heard_by(self, listener: Callable[[Batch], None]) -> Iterator[None]:
        """Within it, `listener` is given each batch of a structure's wanted responses, in the order of the samples."""
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    def _readings_of(self, names: Sequence[str], comparisons: Sequence[str] = ()) -> list[Reading]:
        structure = self.variation.at_the_means
        if structure is None:
            return []
        return [reading_of(name, structure, side) for name, side in zip_longest(names, comparisons, fillvalue="")]

    def idealise(self, idealisation: Idealisation, structure: Structure) -> None:
        """From now on analyse the structure so, and give the responses of the implied conditions after the others."""
        self.idealisation = idealisation
        for condition in idealisation.implied:
            self.wanted.append(condition.metric)
            self._limits.append((condition.limit,))
            self.readings.append(implied_reading(condition.metric, idealisation.bars_of(structure)))

    @property
    def is_of_loading(self) -> bool:
        """Whether a structure is analysed under its loads or in ground motion, where it can collapse."""
        return any(reading.kind == "loading" for reading in self.readings)

    @property
    def is_of_strength(self) -> bool:
        """Whether a limit load or an ultimate load is wanted."""
        return any(name in OF_STRENGTH for name in self.wanted)

    @property
    def counts(self) -> dict[str, float]:
        return {"analyses": self.analyses, "failed": self.failed, "collapsed": self.collapsed}

    @property
    def is_ultimate(self) -> bool:
        """Whether a structure's ultimate load is wanted, which is found far less closely than any other response."""
        return self.variation.is_structure and "ultimate_load_factor" in self.wanted

    def __call__(self, x: Array, motions: Sequence[Motion | None], others: Others = ()) -> tuple[Array, Mask]:
        """`motions` has one for each sample, or none at all. A structure can give `others` in place of the wanted."""
        if self.is_instant:
            values = self._on_arrays(x)
            collapsed = np.zeros(len(x), dtype=bool)
        else:
            values, collapsed = self._in_batches(x, motions or [None] * len(x), others)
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

    def _in_batches(self, x: Array, motions: Sequence[Motion | None], others: Others) -> tuple[Array, Mask]:
        run = partial(self._of_structures, others) if self.readings else self._of_code
        values = np.empty((len(x), len(others or self.wanted)))
        collapsed = np.empty(len(x), dtype=bool)
        for start in range(0, len(x), AT_ONCE):
            batch = slice(start, start + AT_ONCE)
            values[batch], collapsed[batch] = run(x[batch], motions[batch])
        return values, collapsed

    def _response(self, other: str | int) -> Checked:
        if isinstance(other, int):
            return Checked(self.wanted[other], self.readings[other], self._limits[other])
        return Checked(other, self._readings_of([other])[0])

    def _of_code(self, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        evaluations = [self.variation.evaluation(row, motion) for row, motion in zip(x, motions, strict=True)]
        self.analyses += len(evaluations)
        outcomes = [with_peak(outcome) for outcome in self._study.analyse(evaluations)]
        values = np.full((len(x), len(self.wanted)), np.nan)
        for row, outcome in enumerate(outcomes):
            if outcome.status is Status.OK:
                self._require(outcome.values)
                values[row] = [outcome.values[name] for name in self.wanted]
        return values, _have_status(outcomes, Status.COLLAPSED)

    def _of_structures(self, others: Others, x: Array, motions: Sequence[Motion | None]) -> tuple[Array, Mask]:
        responses = [self._response(other) for other in others or range(len(self.readings))]
        readings = [response.reading for response in responses]
        structures = [self.variation.structure(row) for row in x]
        outcomes = {}
        collapsed = np.zeros(len(x), dtype=bool)
        for kind in dict.fromkeys(reading.kind for reading in readings):
            of_this_kind = [response for response in responses if response.reading.kind == kind]
            outcomes[kind] = self._outcomes(of_this_kind, structures, motions)
            collapsed |= _have_status(outcomes[kind], Status.COLLAPSED)
        found = [_read(reading, structures, outcomes[reading.kind], motions) for reading in readings]
        values = np.column_stack([np.fmax.reduce(columns, axis=1) for columns in found])
        of_members = {column: found[column] for column, reading in enumerate(readings) if reading.of_members}
        for column in of_members:  # where no member has a ratio, as where none can buckle, the largest is zero
            values[_have_status(outcomes["loading"], Status.OK) & np.isnan(values[:, column]), column] = 0.0
        if not others:
            for listener in self._listeners:
                listener(Batch(values, of_members, outcomes.get("loading", [])))
        return values, collapsed

    def _outcomes(
        self, responses: list[Checked], structures: list[Structure], motions: Sequence[Motion | None]
    ) -> list[Outcome]:
        """Of the one kind of analysis that gives these responses."""
        kind = responses[0].reading.kind
        samples = zip(structures, motions, strict=True)
        analyses = [self._analysis(kind, structure, motion) for structure, motion in samples]
        self.analyses += len(analyses)
        outcomes = Comparison(responses, self.idealisation.restored).analyse(self._study, analyses, structures)
        if kind == "limit load" and self.is_ultimate:
            return to_collapse(self._study, outcomes)
        if kind == "loading":
            return [self.idealisation.restored(outcome) for outcome in outcomes]
        return outcomes

    def _analysis(self, kind: str, structure: Structure, motion: Motion | None) -> StructuralAnalysis:
        if kind == "limit load":
            return LimitLoad(structure, ultimate=self.is_ultimate)
        if kind == "modal":
            return Modal(structure, max((reading.modes for reading in self.readings), default=1))
        structure = self.idealisation.applied_to(structure)
        if motion:
            return TimeHistory(structure, motion, detailed=any(reading.needs_forces for reading in self.readings))
        return Static(structure)

    def _require(self, known: Mapping[str, Any]) -> None:
        """Refuse a wanted response that is not among the `known` ones."""
        missing = [name for name in self.wanted if name not in known]
        if not missing:
            return
        name = missing[0]
        hint = SAY_WHAT_IS_SAFE if name == "g" else suggestion(name, known)
        raise InputError(f"The model gives no response {name}, only {', '.join(known)}.{hint}")


def _limits_on(name: str, comparison: str, conditions: Sequence[Condition]) -> tuple[float, ...]:
    """Those with this `comparison`, if one is given."""
    return tuple(one.limit for one in conditions if one.metric == name and comparison in ("", one.comparison))


def _read(
    reading: Reading, structures: list[Structure], outcomes: list[Outcome], motions: Sequence[Motion | None]
) -> Array:
    """[sample, 1], or [sample, member] for the members' ratios. NaN where an analysis did not end well."""
    width = len(structures[0].members) if reading.of_members else 1
    values = np.full((len(outcomes), width), np.nan)
    for row in np.flatnonzero(_have_status(outcomes, Status.OK)).tolist():
        read = reading.of_members or (motions[row] and reading.peak) or reading.read
        try:
            values[row] = read(structures[row], outcomes[row])
        except KeyError as missing:
            raise InputError(f"The solver's outcomes have no {missing}, which a response here needs.") from None
    return values


def _have_status(outcomes: Sequence[Outcome], status: Status) -> Mask:
    return np.array([outcome.status is status for outcome in outcomes])
