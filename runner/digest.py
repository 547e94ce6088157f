"""How a run ended, for the files that tell of it: its report, a sweep's summary, and those for CI."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Check:
    """One `require` condition."""

    condition: str
    met: bool
    verdict: str


@dataclass
class Digest:
    """How a run ended. It is plain data, since a sweep's runs may be in other processes."""

    name: str
    code: int = 0
    error: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
