"""The damage states of a fragility study, and their margins in scaled ground motions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from methods.limit_states.collapse_limits import collapse_limits_for
from methods.limit_states.first_yield import Idealisation
from methods.limit_states.responses import Responses
from methods.plugin import Study
from methods.unmodelled import Yielding
from models.analysis import Motion
from models.arrays import Array
from models.conditions import COMPARISONS, Condition
from models.errors import InputError
from models.structure import Structure

COLLAPSE = "collapse"
DISPLACEMENT = "max_displacement"


def default_states(structure: Structure | None) -> dict[str, Condition]:
    """First yield, where the model can tell it."""
    if structure and Yielding(structure).is_possible and not Yielding(structure).gap:
        return {"first_yield": Condition("max_stress_ratio", "<", 1.0)}
    return {}


@dataclass(frozen=True, eq=False)
class Shaken:
    """The analyses of one batch.

    Attributes:
        responses: [analysis, response], NaN where it collapsed or failed.
        margins: [analysis, state], as shares of the limits. They are negative where the state is exceeded, infinite
            where only that is known, and NaN where the analysis failed.
    """

    responses: Array
    margins: Array


class States:
    """The user's states, and collapse as the last. A condition named `collapse` adds to the model's own collapse."""

    def __init__(self, study: Study, conditions: Mapping[str, Condition], is_structure: bool) -> None:
        self.conditions = dict(conditions)
        self.names = [*(name for name in conditions if name != COLLAPSE), COLLAPSE]
        wanted = [condition.metric for condition in conditions.values()]
        if is_structure or not wanted:
            wanted.append(DISPLACEMENT)
        self.responses = Responses(study, study.model, list(dict.fromkeys(wanted)), limits=[*conditions.values()])
        if is_structure:
            self._check_responses()
        if structure := self.responses.variation.at_the_means:
            limits = collapse_limits_for(structure, conditions.values())
            self.responses.idealise(Idealisation(collapse_limits=limits), structure)

    def _check_responses(self) -> None:
        for name, condition in self.conditions.items():
            reading = self.responses.readings[self.responses.wanted.index(condition.metric)]
            if reading.kind != "loading":
                raise InputError(f"method.states.{name}: {condition.metric} does not depend on the ground motion.")
            if ">" in condition.comparison or condition.limit < 0:
                raise InputError(
                    f"method.states.{name}: {condition} must say what is safe. In ground motion {condition.metric} is "
                    f"a size, so write {Condition(condition.metric, '<', abs(condition.limit))}."
                )

    def shake(self, values: Array, motions: Sequence[Motion]) -> Shaken:
        """One analysis for each row of `values` [analysis, variable] and its motion."""
        responses, collapsed = self.responses(values, motions)
        margins = np.column_stack([self._margins(name, responses) for name in self.names])
        margins[np.isnan(responses).any(axis=1)] = np.nan
        margins[collapsed] = -np.inf
        others = margins[:, :-1]
        others[(margins[:, -1:] < 0) & (others >= 0)] = -np.inf  # collapse exceeds every state
        return Shaken(responses, margins)

    def _margins(self, name: str, responses: Array) -> Array:
        if name not in self.conditions:
            return np.full(len(responses), np.inf)
        condition = self.conditions[name]
        values = responses[:, self.responses.wanted.index(condition.metric)]
        distance = np.abs(values - condition.limit) / (abs(condition.limit) or 1.0)
        is_safe = COMPARISONS[condition.comparison](values, condition.limit)
        return np.where(is_safe, distance, -np.maximum(distance, 1e-300))
