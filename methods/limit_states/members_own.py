"""What a method refuses where each member draws its own value of a variable."""

from methods.limit_states.first_yield import NO_BAR_BUCKLES, NO_BAR_IS_SQUASHED
from methods.limit_states.limit_state import LimitState
from methods.limit_states.parts import members_named
from models.errors import InputError
from models.uncertainty.variables.inputs import RandomInputs

MOST_SLOPES = 2000  # values, for a method that takes the slope along each
MOST_FOR_POINTS = 100  # values, for density evolution
OF_THE_WEAKEST = (
    "max_stress_ratio",
    "max_buckling_ratio",
    "yielded_fraction",
    "limit_load_factor",
    "ultimate_load_factor",
)


def refuse_many_values(inputs: RandomInputs, most: int, analyses: str, instead: str = "mc or subset") -> None:
    """Raise an `InputError` if `each: member` makes over `most` values. `analyses` is how many those would need."""
    if inputs.members and len(inputs.names) > most:
        raise InputError(
            f"uncertainty.variables: each: member makes {len(inputs.names):,} values, for which this method would need "
            f"{analyses} analyses. It takes {most:,} such values at most. Use method={instead}."
        )


def refuse_for_points(inputs: RandomInputs) -> None:
    """Among so many values, representative points are no better than random ones."""
    refuse_many_values(inputs, MOST_FOR_POINTS, "about 100 / pf")


def require_slopes(state: LimitState) -> None:
    """Refuse a study that the slopes at one point for each limit state cannot answer."""
    refuse_many_values(state.inputs, MOST_SLOPES, f"over {4 * state.size:,}")
    varying = [name for name, members in state.inputs.members.items() if len(members) > 1]
    weakest = [condition for condition in state.conditions if _is_of_the_weakest(condition.metric, state)]
    if varying and weakest:
        raise InputError(
            f"Each member has its own {varying[0]}, so any of them may be the one that decides {weakest[0]}. This "
            "method would follow one member alone, and give too low a pf. Use method=subset or mc. Or give each member "
            "that matters its own limits, as in stress_ratio.MEMBER<1 and buckling_ratio.MEMBER<1."
        )


def _is_of_the_weakest(response: str, state: LimitState) -> bool:
    """Whether one member among several decides the response."""
    kind, _, name = response.partition(".")
    if state.structure is None:
        return False
    if kind in ("axial", "stress_ratio", "buckling_ratio"):
        return bool(members_named(state.structure, name, response).sum() > 1)
    if response == NO_BAR_BUCKLES.metric and _only_yield_stresses_differ(state.inputs):
        return False
    if response in (NO_BAR_BUCKLES.metric, NO_BAR_IS_SQUASHED.metric):
        return bool(state.responses.idealisation.bars_of(state.structure).sum() > 1)
    return response in OF_THE_WEAKEST


def _only_yield_stresses_differ(inputs: RandomInputs) -> bool:
    keys = [key for name in inputs.members for key in inputs.by_name[name].stands_for or (name,)]
    return all(key.endswith("yield_stress") for key in keys)
