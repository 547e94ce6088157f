"""Keys outside `method` that several methods leave unused for the same reason."""

from methods.general.limit_state import LimitState
from methods.plugin import Study
from models.motion.records import Records


def nothing_is_random(study: Study) -> None:
    study.unused(["seed"], "nothing is drawn at random")


def only_motions_are_random(study: Study) -> None:
    if isinstance(study.uncertainty, Records):
        nothing_is_random(study)


def beside_the_limit_state(study: Study, state: LimitState, of_output: bool = False) -> None:
    """With `of_output`, the method studies `uncertainty.output` in place of the margin, where that is given."""
    if not of_output:
        study.unused(["uncertainty.output"], "this method studies the margin")
    elif state.inputs.output:
        study.unused(["uncertainty.safe_if"], "uncertainty.output is studied in place of the margin")
    if len(state.conditions) == 1:
        study.unused(["uncertainty.system"], "there is only one limit state")
    elif state.system != state.inputs.system:
        study.unused(["uncertainty.system"], f"the formula's min or max makes it a {state.system} system")
