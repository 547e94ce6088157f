"""The top-level keys of the configuration."""

from dataclasses import field
from typing import Annotated

from pydantic import Field

from models.conditions import COMPARISONS, Condition, condition_in
from models.errors import InputError
from models.options import Name, Numeric, OneOrMore, Positive, Share, options


@options
class Tracking:
    enabled: bool = True
    experiment: Name | None = None
    run_name: Name | None = None


@options
class Settings:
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
