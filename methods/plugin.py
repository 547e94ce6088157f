"""The contract between the runner and a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

from models.analysis import Outcome

if TYPE_CHECKING:
    import pandas as pd
    import pandera.pandas as pa
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Needs:
    """The classes or protocols that a method accepts; any one of them will do."""

    model: tuple[type, ...] = (object,)
    uncertainty: tuple[type, ...] = (object,)


@dataclass(frozen=True)
class Study:
    """What a method is given. `analyse` runs a batch and returns the outcomes in the same order.

    A method reads and checks all its input before the first batch, so that bad input costs no analysis.
    """

    model: Any
    uncertainty: Any
    seed: int
    analyse: Callable[[Sequence[Any]], list[Outcome]]
    plan: Callable[[int, int], None] = lambda least, most: None  # tells the user how many analyses are to come


@dataclass(frozen=True, eq=False)
class Table:
    frame: "pd.DataFrame"
    schema: "pa.DataFrameSchema"


Drawing = Callable[["Figure"], None]
"""Draws on an empty figure. It is called when the result is written, and its faults lose nothing else."""


@dataclass(frozen=True, eq=False)
class Result:
    """What a method returns. `bounds` holds the range that failed analyses leave open for a metric."""

    metrics: Mapping[str, float]
    labels: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    figures: Mapping[str, Drawing] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    headline: Sequence[str] = ()  # the metrics to show on the console; all if empty


def merged(*parts: Result) -> Result:
    """One result from its parts. Where names clash, the later part wins."""
    names = ("metrics", "labels", "tables", "figures", "bounds")
    joined: dict[str, Any] = {
        name: {key: value for part in parts for key, value in getattr(part, name).items()} for name in names
    }
    return Result(**joined, warnings=[warning for part in parts for warning in part.warnings])


@runtime_checkable
class Method(Protocol):
    name: ClassVar[str]
    needs: ClassVar[Needs]

    def run(self, study: Study) -> Result: ...
