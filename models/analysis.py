"""What a method may ask of a solver, and what it gets back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Protocol, runtime_checkable

from numpy.typing import NDArray

from models.motion.motions import Motion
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


@dataclass(frozen=True)
class Modal:
    """The lowest modes of the unloaded structure.

    Arrays: `omega` [mode], and `shapes` [mode, node, 3].
    """

    structure: Structure
    modes: int = 12


@dataclass(frozen=True)
class Static:
    """Stable equilibrium under the loads times a factor, with large displacements and yielding.

    Values: `max_displacement`, `yielded_fraction`. Arrays: `displacements`, `reactions` [node, 6],
    `positions` [node, 3] before loading, `member_forces` [member, 5] (see `frame.stresses`) and
    `yielded` [member]. A collapsed outcome has none of them.
    """

    structure: Structure
    load_factor: float = 1.0


@dataclass(frozen=True, eq=False)
class TimeHistory:
    """The response to one ground motion.

    Values: `max_displacement`, `yielded_fraction`, `time_step`. Arrays: `displacement` [step], the largest
    at any joint, from time zero. With `detailed` also `peak_displacements` [node], `yielded` [member] and the
    envelope `member_forces` [member, 5]. A collapsed outcome holds what was reached when it was stopped,
    or nothing if it collapsed under gravity.
    """

    structure: Structure
    motion: Motion
    detailed: bool = False


@runtime_checkable
class Solver(Protocol):
    """Turns one analysis into its outcome. It is pickled to the workers."""

    def solve(self, analysis: Any) -> Outcome: ...
