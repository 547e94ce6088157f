"""The contract between the runner and a method."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

from methods.glossary import Terms
from models.analysis import Outcome
from models.arrays import Array
from models.structure import Structure

if TYPE_CHECKING:
    import pandas as pd
    import pandera.pandas as pa
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Needs:
    """The classes or protocols that a method accepts; any one of them will do. `otherwise` is another pair."""

    model: tuple[type, ...] = (object,)
    uncertainty: tuple[type, ...] = (object,)
    otherwise: "Needs | None" = None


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
    # For work that a method does by itself: its kind, how many were done and failed, and why the first failed.
    tally: Callable[[str, int, int, str], None] = lambda kind, done, failed, reason: None
    # Names keys that have no effect on this run, as "method.fills" or the whole "model", and says why.
    unused: Callable[[Collection[str], str], None] = lambda keys, reason: None
    stated: Collection[str] = ()  # the keys that the user set, even if to their default values


@dataclass(frozen=True, eq=False)
class Table:
    frame: "pd.DataFrame"
    schema: "pa.DataFrameSchema"
    sort_by: str = ""  # the column that decides which rows a report shows; with a leading minus, the largest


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
    answer: str = ""  # the result in a sentence, with its margin
    assumptions: Sequence[str] = ()
    structure: Structure | None = None  # to show and to export, where the model is not a `StructureModel`
    colours: Mapping[str, Array] = field(default_factory=dict)  # a value for each member, or NaN, under its title
    terms: Terms = field(default_factory=dict)  # what its metrics, labels and columns mean, and their units
    worst_when_low: Sequence[str] = ()  # the titles in `colours` whose least value is shown in red
    unshown: Sequence[str] = ()  # metrics and labels that are stored, but left off the console and the report


def merged(*parts: Result) -> Result:
    """One result from its parts. Where names clash, the later part wins."""
    names = ("metrics", "labels", "tables", "figures", "bounds", "colours", "terms")
    joined: dict[str, Any] = {
        name: {key: value for part in parts for key, value in getattr(part, name).items()} for name in names
    }
    for name in ("warnings", "assumptions", "worst_when_low", "unshown"):
        joined[name] = [text for part in parts for text in getattr(part, name)]
    answer = " ".join(part.answer for part in parts if part.answer)
    return Result(**joined, answer=answer, structure=next((part.structure for part in parts if part.structure), None))


@runtime_checkable
class Method(Protocol):
    name: ClassVar[str]
    needs: ClassVar[Needs]

    def run(self, study: Study) -> Result: ...


@runtime_checkable
class HasUnusedKeys(Protocol):
    """A model, uncertainty, site, solver or method whose own options leave some of its keys without effect.

    The report leaves those keys out of its inputs, and a warning names any that the user set. Where it depends on the
    rest of the study, the method says so as it runs, through `Study.unused`.
    """

    @property
    def unused_keys(self) -> Collection[str]:
        """Without the group's name. A mapping also gives the reason for each, which ends the warning."""
