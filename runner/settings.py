"""The top-level keys of the configuration."""

from dataclasses import field
from typing import Annotated

from pydantic import Field

from models.options import Numeric, OneOrMore, Share, options


@options
class Tracking:
    enabled: bool = True
    experiment: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)] | None = None
    run_name: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)] | None = None


@options
class Settings:
    seed: Annotated[int, Field(ge=0), Numeric] = 0
    max_failed_share: Share = 0.1
    tracking: Tracking = field(default_factory=Tracking)
    require: Annotated[tuple[str, ...], OneOrMore] = ()
