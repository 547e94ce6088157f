"""Why a run takes place: by itself, as a point of a sweep, or to repeat another."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Occasion:
    """What a run has from being a point of a sweep, or the repeat of another. The defaults are for a run by itself.

    Attributes:
        name: The run's name; empty for one made from the command.
        parent_run_id: The sweep's run in MLflow.
        repeats: Whether it repeats an earlier run.
        homes: The folder in which the earlier run found each relative path; None to look as usual.
        on_begin: Called with the run's provenance, once its input has been accepted.
        stated: The keys that the user set for the earlier run.
    """

    name: str = ""
    parent_run_id: str | None = None
    repeats: bool = False
    homes: Mapping[str, Path] | None = None
    on_begin: Callable[[Mapping[str, Any]], None] = field(default=lambda provenance: None)
    stated: Sequence[str] = ()
