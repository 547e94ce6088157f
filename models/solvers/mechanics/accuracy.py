"""The options that both solvers share, so that one can check the other."""

from typing import Annotated, ClassVar

from pydantic import Field

from models.options import Numeric, Positive, options


@options
class Accuracy:
    """How closely a solver works.

    Attributes:
        time_step: Of a time history that names none (s). None takes 1/25 of the fundamental period, up to 0.02 s.
        tolerance: A step has converged when the correction of its displacements is shorter than this (m and rad).
        load_tolerance: How closely a limit load is found, as a share of it.
        audit: Zero turns off the checks that end a run, except that for buckling.
    """

    time_step: Annotated[Positive, Field(ge=1e-5, le=0.1)] | None = None
    tolerance: Annotated[Positive, Field(le=1e-4)] = 1e-7
    load_tolerance: Annotated[Positive, Field(ge=1e-8, le=1e-4)] = 1e-5
    audit: Annotated[int, Field(ge=0), Numeric] | None = None

    not_in_key: ClassVar[tuple[str, ...]] = ("audit", "audit_share")
