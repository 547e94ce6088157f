"""How a run ended, for the files that tell of it: its report, a sweep's summary, and those for CI."""

from dataclasses import dataclass, field
from typing import Any

from methods.glossary import Term


@dataclass(frozen=True)
class Check:
    """One `require` condition."""

    condition: str
    met: bool
    verdict: str


@dataclass
class RunEnding:
    """How a run ended. It is plain data, since a sweep's runs may be in other processes.

    Attributes:
        name: The run's name.
        code: Its exit code.
        error: The message of its fault, if it had one.
        metrics: Those that have a finite value.
        headline: The names of the metrics that the console and the summaries show.
        checks: The verdict on each condition in `require`.
        warnings: Each distinct warning once.
        answer: The result in a sentence.
        terms: The meaning and the unit of each metric.
        inputs: Each key that had an effect, its value, and its unit or meaning.
        assumptions: What the result rests on, a sentence each.
        title: What was studied, and how.
    """

    name: str
    code: int = 0
    error: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    answer: str = ""
    terms: dict[str, Term] = field(default_factory=dict)
    inputs: list[tuple[str, Any, str]] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    title: str = ""

    @classmethod
    def from_json(cls, parts: dict[str, Any]) -> "RunEnding":
        """As `dataclasses.asdict` gave it."""
        restored: dict[str, Any] = {
            "checks": [Check(**check) for check in parts["checks"]],
            "terms": {name: Term(*term) for name, term in parts["terms"].items()},
            "inputs": list(map(tuple, parts["inputs"])),
        }
        return cls(**parts | restored)
