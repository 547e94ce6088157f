"""The options that both solvers share, so that one can check the other."""

from typing import Annotated, ClassVar

from pydantic import Field

from models.options import Numeric, Positive, options


@options
class Accuracy:
    time_step: Annotated[Positive, Field(ge=1e-5, le=0.1)] | None = None
    tolerance: Annotated[Positive, Field(le=1e-4)] = 1e-7
    load_tolerance: Annotated[Positive, Field(ge=1e-8, le=1e-4)] = 1e-5
    audit: Annotated[int, Field(ge=0), Numeric] | None = None

    not_in_key: ClassVar[tuple[str, ...]] = ("audit", "audit_share")
