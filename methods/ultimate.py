"""An analysis of the ultimate load that did not reach collapse is a failed one."""

from methods.plugin import Study
from models.analysis import Outcome, Status

STOPPED_SHORT = "the load path could not be followed to collapse"


def to_collapse(study: Study, outcomes: list[Outcome]) -> list[Outcome]:
    """The outcomes, with those that lack `ultimate_load_factor` as failed. They count towards `max_failed_share`."""
    short = [outcome.status is Status.OK and "ultimate_load_factor" not in outcome.values for outcome in outcomes]
    study.tally("ultimate load", len(outcomes), sum(short), STOPPED_SHORT)
    failed = Outcome(Status.FAILED, message=STOPPED_SHORT)
    return [failed if is_short else outcome for is_short, outcome in zip(short, outcomes, strict=True)]
