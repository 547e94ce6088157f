"""A structure's loads, its model's load cases and their combinations, as a report lists and draws them."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from models.arrays import Array
from models.errors import StudyWarning
from models.structure import HasLoadCases, Structure

MOST_DRAWN = 12  # load cases
MOST_WORK = 100_000  # the members times the cases that are drawn, since each case builds the structure again
NO_FORCE = 1e-9  # of the largest part of a total


@runtime_checkable
class HasCaseFactors(Protocol):
    """A model that also says which combination of its cases its structure carries."""

    def case_factors(self) -> dict[str, float]:
        """By the case's name. A case that is left out is off."""
        ...


class Loading(NamedTuple):
    title: str
    structure: Structure  # with these loads alone


def loadings_of(structure: Structure, model: Any) -> Iterator[Loading]:
    """The structure's own loads, and then each of the first few load cases, unless there is only one."""
    cases = list(_cases_of(model))
    if len(cases) < 2:
        yield Loading("Supports and loads", structure)
        return
    yield Loading("Supports, and the loads as combined", structure)
    for case in cases[: min(MOST_DRAWN, MOST_WORK // len(structure.members))]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StudyWarning)  # they would be of a combination that nobody asked for
            alone = model.under({case: 1.0}).structure()
        yield Loading(f"Load case {case}", alone)


def load_totals(structure: Structure, model: Any) -> dict[str, list[dict[str, Any]]]:
    """The rows of the tables of loads, under their titles."""
    cases = _cases_of(model)
    if not cases:
        return {"Loads": [{"loads": "all", **_in_kilonewtons(structure.total_load)}]}
    factors = _factors_in(structure, model, cases)
    of_cases = [
        {"case": case, "factor": factors and factors.get(case, 0.0), **_in_kilonewtons(total)}
        for case, total in cases.items()
    ]
    of_combinations = [
        {"combination": name, "factors": _in_words(own), **_in_kilonewtons(_combined(cases, own))}
        for name, own in model.named_combinations().items()
    ]
    together = {"case": "All, as combined", **_in_kilonewtons(structure.total_load)}
    return {"Load cases": [*of_cases, together], "Load combinations": of_combinations}


def _cases_of(model: Any) -> dict[str, Array]:
    return model.load_cases() if isinstance(model, HasLoadCases) else {}


def _factors_in(structure: Structure, model: Any, cases: Mapping[str, Array]) -> dict[str, float] | None:
    """The model's factors, if they give this structure's loads. A method may have set others."""
    if not isinstance(model, HasCaseFactors):
        return None
    factors = model.case_factors()
    gap = np.abs(_combined(cases, factors) - structure.total_load).max()
    if gap > 1e-6 * np.abs(list(cases.values())).max():
        return None
    return factors or None


def _combined(cases: Mapping[str, Array], factors: Mapping[str, float]) -> Array:
    return sum((factors.get(case, 0.0) * total for case, total in cases.items()), np.zeros(3))


def _in_words(factors: Mapping[str, float]) -> str:
    terms = [f"{'-' if factor < 0 else '+'} {abs(factor):g} {case}" for case, factor in factors.items() if factor]
    return " ".join(terms).removeprefix("+ ")


def _in_kilonewtons(total: Array) -> dict[str, float]:
    total = np.where(np.abs(total) < NO_FORCE * np.abs(total).max(), 0.0, total)
    return {f"sum F{axis} (kN)": force / 1000 for axis, force in zip("xyz", total, strict=True)}
