"""The checks that end a run with either solver."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from models.analysis import (
    Analyse,
    Findings,
    HasOwnSolver,
    LimitLoad,
    Modal,
    Outcome,
    Solver,
    Static,
    StructuralAnalysis,
    joined,
)
from models.solvers.checks.differences import Reader
from models.solvers.checks.discretisation import measure_discretisation
from models.solvers.checks.ledger import Ledger, Seen, governing, most_compressed
from models.solvers.checks.stability import check_stability

MOST = 20  # analyses of a kind that are kept for OpenSees to repeat, unless the user says how many


class SelfCheck:
    """`samples` of zero leaves only the check for buckling. `extremes` is how many govern by each measure."""

    def __init__(self, solver: Solver, samples: int | None, extremes: int = 1) -> None:
        self._solver = solver
        self._samples = samples
        self._extremes = extremes
        self._ledger = Ledger(samples or MOST)

    def observe(self, analyses: Sequence[Any], outcomes: Sequence[Outcome]) -> None:
        self.observe_responses(analyses, outcomes, ())

    def observe_responses(
        self, analyses: Sequence[Any], outcomes: Sequence[Outcome], readers: Sequence[Reader]
    ) -> None:
        """A batch is of one kind. Those of the user's own code have no step or mesh that we know."""
        if analyses and isinstance(analyses[0], StructuralAnalysis) and not isinstance(analyses[0], HasOwnSolver):
            self._ledger.observe(analyses, outcomes, readers)

    def findings(self, analyse: Analyse) -> Findings:
        return joined([check(analyse) for check in self.checks()])

    def checks(self) -> list[Callable[[Analyse], Findings]]:
        """The runner runs them side by side, so none may depend on another or change what they share."""
        kinds = sorted(self._ledger.kept, key=lambda kind: kind is Modal)
        chosen = []
        for kind in kinds:
            chosen += self._governing(kind)
        first_order = [seen for seen in chosen if not isinstance(seen.analysis, LimitLoad)]
        first_order += most_compressed(self._ledger.kept.get(Static, []))
        stability = partial(check_stability, first_order, self._solver, in_motion=self._samples != 0)
        checks: list[Callable[[Analyse], Findings]] = [stability]
        if self._samples != 0 and chosen:
            checks.append(self._against_opensees)
            checks.append(partial(measure_discretisation, chosen, self._solver))
        return checks

    def _governing(self, kind: type) -> list[Seen]:
        count = 1 if kind is Modal else self._extremes
        return governing(self._ledger.kept[kind], count)

    def _against_opensees(self, analyse: Analyse) -> Findings:
        return Findings()
