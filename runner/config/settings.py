"""The top-level keys of the configuration."""

from dataclasses import field
from typing import Annotated

from pydantic import Field

from models.conditions import COMPARISONS, Condition, condition_in
from models.errors import InputError
from models.options import Name, Numeric, OneOrMore, Positive, Share, options


@options
class Tracking:
    """The keys under `tracking`.

    Attributes:
        enabled: Whether to record the run in MLflow.
        experiment: The MLflow experiment; None for the one that MLflow's environment variables name, or Default.
        run_name: The run's name; None for one made from the command.
    """

    enabled: bool = True
    experiment: Name | None = None
    run_name: Name | None = None


@options
class Settings:
    """The keys that belong to no group.

    Attributes:
        seed: Decides all randomness.
        max_failed_share: The run fails if a larger share (0 to 1) of any kind of analysis fails.
        cache: Whether to store each finished analysis, so that the same command resumes.
        cache_dir: The cache's folder, from the working folder.
        cache_limit: The size (GB) past which the analyses that were used longest ago are deleted.
        sweep_metric: The metric that a sweep plots; None for the first in `require`, or the method's main one.
        tracking: How the run is recorded in MLflow.
        require: Conditions on metrics, such as "beta>=3.2".
    """

    seed: Annotated[int, Field(ge=0), Numeric] = 0
    max_failed_share: Share = 0.1
    cache: bool = True
    cache_dir: Name = "outputs/cache"
    cache_limit: Positive = 2.0
    sweep_metric: Name | None = None
    tracking: Tracking = field(default_factory=Tracking)
    require: Annotated[tuple[str, ...], OneOrMore] = ()


def parse_condition(text: str) -> Condition:
    if condition := condition_in(text):
        return condition
    raise InputError(
        f"require: {text!r} is not a metric, one of {' '.join(COMPARISONS)}, and a number. "
        "Quote it for the shell, as in 'require=[beta>=3.2]'."
    )
