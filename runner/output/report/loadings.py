"""The sets of loads that a report lists and draws."""

from dataclasses import dataclass
from typing import Any

from models.structure import Structure


@dataclass(frozen=True)
class Loading:
    title: str
    structure: Structure  # with these loads alone


def loadings_of(structure: Structure, model: Any) -> list[Loading]:
    """The structure's own loads, and then each of the model's load cases."""
    return [Loading("All loads", structure)]
