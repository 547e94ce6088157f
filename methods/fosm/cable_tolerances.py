"""Design the tolerances of cable lengths for a target beta, or check given ones: the paper's method."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.fosm import design, figures, reliability, tables
from methods.fosm.limit_states import Assessment, LimitStates, Scope
from methods.fosm.linearity import WorstErrors, worst_errors
from methods.fosm.terms import TERMS
from methods.plugin import Drawing, Result, Study, merged
from models.analysis import CableInfluence, Status
from models.arrays import Array
from models.errors import AnalysisError, InputError, warn
from models.solvers.mechanics.prestress import refuse_unbalanced
from models.structure import Structure
from models.uncertainty.cables.layout import Cables
from models.uncertainty.cables.length_errors import CableLength


@dataclass(frozen=True, kw_only=True)
class CableTolerances:
    task: ClassVar[str] = "designs or checks the tolerances of cables"

    mode: str
    allocation: str
    weights: dict[str, float] | None
    allowed_deviation: float
    failure_probability: float
    beta_target: float | None
    checked: tuple[str, ...] | None
    prestress_stiffness: bool
    own_error_only: bool
    nonlinear_check: bool

    @property
    def target(self) -> float:
        return reliability.target_beta(self.failure_probability, self.beta_target)

    def run(self, study: Study) -> Result:
        structure: Structure = study.model.structure()
        errors: CableLength = study.uncertainty
        scope = self._scope(structure, errors)
        self._note_unused(study, scope)
        given = self._given_sigmas(errors, scope)

        states = self._limit_states(study, structure, scope)
        found = states.assess(self._design(states) if given is None else given)
        worst = self._worst_errors(study, structure, states, found)

        drawn = self._figures(states, found, errors.tolerance_factor, worst)
        verdict = self._verdict(errors, scope, found)
        listings = self._listings(structure, states, found, errors.tolerance_factor)
        return merged(verdict, Result(worst.metrics if worst else {}, figures=drawn), listings)

    def _mode(self, errors: CableLength) -> str:
        if self.mode == "design" and errors.states_tolerances:
            raise InputError("method.mode=design finds the tolerances, but the uncertainty states them. Use check.")
        return "check" if self.mode == "check" or errors.states_tolerances else "design"

    def _scope(self, structure: Structure, errors: CableLength) -> Scope:
        refuse_unbalanced(structure)
        cables = Cables.of(structure)
        members = [structure.members[index].name for index in cables.members]
        checked = cables.select(self.checked, "method.checked")[cables.owner]
        return Scope(cables, members, errors.correlation_matrix(cables), checked)

    def _note_unused(self, study: Study, scope: Scope) -> None:
        if self._mode(study.uncertainty) == "check":
            study.unused(["method.allocation", "method.weights"], "the tolerances are checked, and not designed")
        elif self.allocation != "weighted":
            study.unused(["method.weights"], "it is for method.allocation=weighted")
        if len(scope.groups) == 1:
            study.unused(["uncertainty.correlation_between_groups"], "only one group of cables has errors")
        if scope.shares.sum(axis=1).max() == 1:
            study.unused(["uncertainty.correlation"], "no group has two cables with errors")

    def _given_sigmas(self, errors: CableLength, scope: Scope) -> Array | None:
        """None for a design, whose weights are checked here, before any analysis."""
        if self._mode(errors) == "check":
            return scope.errs * errors.given_tolerances(scope.cables) / errors.tolerance_factor
        if self.allocation == "weighted" and self.weights and set(self.weights) != set(scope.groups):
            raise InputError(f"method.weights needs one weight for each of the groups {', '.join(scope.groups)}.")
        return None

    def _limit_states(self, study: Study, structure: Structure, scope: Scope) -> LimitStates:
        (outcome,) = study.analyse([CableInfluence(structure, self.prestress_stiffness)])
        if outcome.status is not Status.OK:
            raise AnalysisError(f"The influence matrix could not be computed: {outcome.message}.")
        whole = counted = outcome.arrays["influence"]
        if self.own_error_only:
            counted = whole * (scope.cables.owner[:, None] == np.arange(len(scope.cables.names)))
        states = LimitStates(scope, whole, counted, self.allowed_deviation * scope.cables.forces)
        if not np.einsum("fgg->f", states.ellipses(scope.shares)).max() > 1e-12:
            raise InputError("No error in uncertainty.cables changes a force in method.checked. Name others.")
        return states

    def _design(self, states: LimitStates) -> Array:
        """Each cable's sigma, from that of its group."""
        scope = states.scope
        return self._group_sigmas(states.ellipses(scope.shares), scope) @ scope.shares

    def _group_sigmas(self, forms: Array, scope: Scope) -> Array:
        if self.allocation == "weighted":
            if not (np.einsum("fgg->fg", forms).max(axis=0) > 1e-12).all():
                raise InputError("method.allocation=weighted has no optimum: a group's error changes no checked force.")
            weights = np.array([(self.weights or {}).get(group, 1.0) for group in scope.groups])
            return design.weighted_optimum(forms, weights, self.target)
        if self.allocation == "intersection":
            crossing = design.intersection(forms, np.unique(scope.checked_groups, return_inverse=True)[1], self.target)
            if crossing is not None:
                return crossing
            warn("The groups' ellipses do not cross at one point, so the design has equal sigmas.")
        return design.equal_sigmas(forms, self.target)

    def _worst_errors(
        self, study: Study, structure: Structure, states: LimitStates, found: Assessment
    ) -> WorstErrors | None:
        if not self.nonlinear_check:
            return None
        tolerances = study.uncertainty.tolerance_factor * found.sigmas
        return worst_errors(study, structure, states.scope.cables, states.whole_influence, tolerances, found.governing)

    def _verdict(self, errors: CableLength, scope: Scope, found: Assessment) -> Result:
        mode = self._mode(errors)
        factor = errors.tolerance_factor
        betas = found.betas[scope.checked]
        system_low, system_high = reliability.system_bounds(betas)
        metrics = {
            "beta": betas.min(),
            "beta_target": self.target,
            "sigma": found.sigmas[found.cause],
            "tolerance": factor * found.sigmas[found.cause],
            "pf_system_low": system_low,
            "pf_system_high": system_high,
            "pass_rate": errors.pass_rate,
            "pass_rate_two_sided": 2 * errors.pass_rate - 1,
        }
        governing = scope.members[found.governing]
        return Result(
            metrics,
            {"mode": mode, "verdict": "pass" if betas.min() >= self.target else "fail", "governing_cable": governing},
            warnings=self._simplifications(scope),
            answer=_answer(mode, metrics, governing),
            assumptions=[
                "Length errors are normal with zero mean, and each is spread along its cable.",
                "Forces are linear in the errors about the unloaded, prestressed state.",
                f"A force may stray by {self.allowed_deviation:.1%} of its design value. A tolerance is {factor:.4g} "
                "standard deviations.",
            ],
            terms=TERMS,
        )

    def _listings(self, structure: Structure, states: LimitStates, found: Assessment, factor: float) -> Result:
        """The tables, and what is drawn from them. `factor` is a tolerance over its sigma."""
        scope, cables = states.scope, states.scope.cables
        rows = tables.cable_rows(
            scope.members,
            cables,
            found.sigmas,
            factor,
            checked=scope.checked,
            allowed=states.allowed,
            force_std=found.force_std,
            beta=found.betas,
            meets_target=found.betas >= self.target,
        )
        by_member = pd.Series(found.betas, cables.members).reindex(range(len(structure.members)))
        return Result(
            {},
            tables={
                "influence": tables.influence(scope.members, cables, states.whole_influence),
                "cables": rows,
                "tolerances": tables.tolerances(rows.frame),
            },
            figures={"beta": partial(figures.beta_by_cable, rows.frame, self.target)},
            colours={"Cable beta": by_member.to_numpy()},
            worst_when_low=["Cable beta"],
        )

    def _figures(
        self, states: LimitStates, found: Assessment, factor: float, worst: WorstErrors | None
    ) -> dict[str, Drawing]:
        scope = states.scope
        box = {name: factor * found.sigmas[own].max() for name, own in scope.groups.items()}
        forms = states.ellipses(scope.shares * found.sigmas)
        return {
            "ellipses": partial(figures.tolerance_box, forms, scope.checked_groups.tolist(), box, self.target),
            "force_error": partial(figures.force_against_error, states, found, factor, worst),
            "influence": partial(figures.influence_matrix, states.whole_influence, scope.members, scope.cables.names),
        }

    def _simplifications(self, scope: Scope) -> list[str]:
        left_out = {
            "some cables have no error": not scope.errs.all(),
            "some cables are not checked": not scope.checked.all(),
            "each cable feels only its own error": self.own_error_only,
        }
        listed = "; ".join(text for text, applies in left_out.items() if applies)
        return [f"This is not the whole answer, and may be unsafe: {listed}."] if listed else []


def _answer(mode: str, metrics: Mapping[str, float], cable: str) -> str:
    tolerance, beta, target = f"{1000 * metrics['tolerance']:.3g} mm", metrics["beta"], metrics["beta_target"]
    if mode == "design":
        return f"The governing cable, {cable}, needs a tolerance of {tolerance} for the target beta of {target:.3f}."
    verdict = "pass" if beta >= target else "fail"
    return (
        f"The tolerances {verdict}: the least beta, that of {cable} at {tolerance}, is {beta:.3f} against {target:.3f}."
    )
