"""What a method may ask of a solver, and what it gets back."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.structure import Structure


class Status(StrEnum):
    OK = "ok"
    COLLAPSED = "collapsed"  # a result, which counts against reliability
    FAILED = "failed"  # a numerical fault, a crash or a time-out: neither safe nor collapsed


@dataclass(frozen=True, eq=False)
class Outcome:
    """The end of one analysis. Each kind of analysis lists the values and arrays that it gives."""

    status: Status
    values: Mapping[str, float] = field(default_factory=dict)
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    message: str = ""  # why it collapsed or failed
    warnings: tuple[str, ...] = ()
    handed_over: str = ""  # why the chosen solver left this analysis to its reference


@dataclass(frozen=True)
class Modal:
    """The lowest modes of the unloaded structure.

    Arrays: `omega` [mode], and `shapes` [mode, node, 3].
    """

    structure: Structure
    modes: int = 12


@dataclass(frozen=True, eq=False)
class Static:
    """Stable equilibrium under the loads times a factor, with yielding and the structure's `geometry`.

    Values: `max_displacement`, `yielded_fraction`. Arrays: `displacements`, `reactions` [node, 6],
    `positions` [node, 3] before loading, `member_forces` [member, 5] (see `frame.stresses`) and
    `yielded` [member]. A collapsed outcome has none of them.
    """

    structure: Structure
    load_factor: float = 1.0
    losses: NDArray[Any] | None = None  # as in `LimitLoad`


@dataclass(frozen=True, eq=False)
class LimitLoad:
    """The factor on the loads at the first critical point of the path, bifurcations included.

    `losses` is the share of each member's section that is lost; one removes it. The imperfection stays that of
    the intact structure. The outcome is ok, and its message says what ends the path: `limit point`, `bifurcation`,
    `displacement limit`, or `mechanism` where a removal leaves one.

    Values: `limit_load_factor`, and there `max_displacement` and `yielded_fraction`. With `detailed`, arrays:
    `elements` and the failure `mode` [element, end, 3]; `member_mode` [member], its largest size along each; and
    `load_factors`, the largest joint's `deflections`, and `critical_deflections` where the mode peaks, all [step].
    """

    structure: Structure
    losses: NDArray[Any] | None = None
    detailed: bool = False


@dataclass(frozen=True, eq=False)
class Motion:
    """Ground acceleration along x, y and z: one to three histories of equal length, each times a factor.

    The factors let many directions and samples share one stored array.
    """

    name: str
    dt: float
    histories: tuple[Array, ...]
    factors: tuple[float, ...] = (1.0, 1.0, 1.0)

    def acceleration(self, direction: int = 0) -> Array:
        """In m/s2, from time zero."""
        return self.factors[direction] * self.histories[direction]

    @property
    def time(self) -> Array:
        return self.dt * np.arange(len(self.histories[0]))

    @property
    def duration(self) -> float:
        return self.dt * (len(self.histories[0]) - 1)


@dataclass(frozen=True, eq=False)
class TimeHistory:
    """The response to one ground motion.

    Values: `max_displacement`, `yielded_fraction`, `time_step`. Arrays: `displacement` [step], the largest
    at any joint, from time zero, and `yielded` [member]. With `detailed` also `peak_displacements` [node] and the
    envelope `member_forces` [member, 5]. A collapsed outcome holds what was reached when it was stopped,
    or nothing if it collapsed under gravity.
    """

    structure: Structure
    motion: Motion
    detailed: bool = False
    time_step: float | None = None  # s, in place of the solver's


@dataclass(frozen=True)
class Flexibility:
    """First-order displacements at some freedoms, each a (node, 0 to 5), under a unit load at each in turn.

    Arrays: `flexibility` [freedom, freedom].
    """

    structure: Structure
    freedoms: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class CableInfluence:
    """How the force in each cable member follows each fabricated cable's length, about the prestressed state.

    Arrays: `influence` [cable member, cable], in N for each metre that the cable is too short. The order is that
    of `cables.layout.Cables`.
    """

    structure: Structure
    prestress_stiffness: bool = True


@dataclass(frozen=True, eq=False)
class CableErrors:
    """The unloaded equilibrium, with large displacements and slack, when the cables are too short by `errors`.

    Arrays: `forces` [case, cable member], for `errors` [case, cable].
    """

    structure: Structure
    errors: NDArray[Any]


StructuralAnalysis = Modal | Static | LimitLoad | TimeHistory | Flexibility | CableInfluence | CableErrors
"""Each has a `structure`."""


def kind_of(analysis: Any) -> str:
    """In words, such as `time history`."""
    return re.sub(r"(?<!^)(?=[A-Z])", " ", type(analysis).__name__).lower()


@runtime_checkable
class Solver(Protocol):
    """Turns one analysis into its outcome. It is pickled to the workers."""

    def solve(self, analysis: Any) -> Outcome: ...


@runtime_checkable
class Versioned(Protocol):
    """A solver that says when its outcomes have changed. The cache keeps those of each version apart."""

    @property
    def version(self) -> str: ...


@runtime_checkable
class HasOptionsOutsideKey(Protocol):
    """A solver with options that change no outcome, which the cache's key then leaves out."""

    not_in_key: ClassVar[tuple[str, ...]]


@runtime_checkable
class HasOwnSolver(Protocol):
    """An analysis that goes to a solver of its own, whichever the user chose. A script's does."""

    @property
    def solver(self) -> Solver: ...


@dataclass(frozen=True)
class Findings:
    """What an audit adds to a run's result."""

    metrics: Mapping[str, float] = field(default_factory=dict)
    summary: str = ""
    rows: Sequence[Mapping[str, Any]] = ()
    warnings: Sequence[str] = ()
    refinements: Sequence[Mapping[str, Any]] = ()  # rows that compare analyses with those on a finer step or mesh


def joined(parts: Sequence[Findings]) -> Findings:
    return Findings(
        {name: value for part in parts for name, value in part.metrics.items()},
        ". ".join(part.summary for part in parts if part.summary),
        [row for part in parts for row in part.rows],
        [warning for part in parts for warning in part.warnings],
        [row for part in parts for row in part.refinements],
    )


Analyse = Callable[[Solver, Sequence[Any]], list[Outcome]]


class Audit(Protocol):
    """Watches a study's batches, and at its end has some of their analyses repeated."""

    def observe(self, analyses: Sequence[Any], outcomes: Sequence[Outcome]) -> None: ...

    def findings(self, analyse: Analyse) -> Findings: ...


@runtime_checkable
class AuditedSolver(Solver, Protocol):
    """A solver that has a run end with checks of its results."""

    def new_audit(self) -> Audit: ...


@runtime_checkable
class GroupSolver(AuditedSolver, Protocol):
    """A solver that is faster on many analyses at once. What it fails on goes to its `reference`."""

    @property
    def reference(self) -> Solver: ...

    def prepare(self, say: Callable[[str], None]) -> None:
        """Do once, before the workers start, what each would otherwise do for itself."""
        ...

    def groups(self, analyses: Sequence[Any], workers: int) -> list[range]:
        """The shares of a batch that go to one worker at a time."""
        ...

    def solve_group(self, analyses: Sequence[Any]) -> list[Outcome]: ...
