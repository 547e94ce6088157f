"""The parts of the result of a design or a check of cable tolerances. `factor` is a tolerance over its sigma."""

from functools import partial

import pandas as pd

from methods.fosm import figures, reliability, tables
from methods.fosm.limit_states import Assessment, LimitStates, Scope
from methods.fosm.linearity import WorstErrors
from methods.fosm.terms import TERMS
from methods.plugin import Result
from models.structure import Structure
from models.uncertainty.cables.length_errors import CableLength


def verdict(mode: str, errors: CableLength, scope: Scope, assessment: Assessment, target: float) -> Result:
    """The least beta against its target, with the governing cable and its tolerance (eq. 33)."""
    betas = assessment.betas[scope.checked]
    beta = betas.min()
    system_low, system_high = reliability.system_bounds(betas)
    sigma = assessment.sigmas[assessment.cause]
    tolerance = errors.tolerance_factor * sigma
    governing = scope.members[assessment.governing]
    outcome = "pass" if beta >= target else "fail"

    size = f"{1000 * tolerance:.3g} mm"
    if mode == "design":
        answer = f"The governing cable, {governing}, needs a tolerance of {size} for the target beta of {target:.3f}."
    else:
        answer = (
            f"The tolerances {outcome}: the least beta, that of {governing} at {size}, "
            f"is {beta:.3f} against {target:.3f}."
        )
    return Result(
        metrics={
            "beta": beta,
            "beta_target": target,
            "sigma": sigma,
            "tolerance": tolerance,
            "pf_system_low": system_low,
            "pf_system_high": system_high,
            "pass_rate": errors.pass_rate,
            "pass_rate_two_sided": 2 * errors.pass_rate - 1,
        },
        labels={"mode": mode, "verdict": outcome, "governing_cable": governing},
        answer=answer,
        terms=TERMS,
    )


def qualifications(
    errors: CableLength, scope: Scope, allowed_deviation: float, own_error_only: bool, prestress_stiffness: bool = True
) -> Result:
    """The assumptions, and a warning if the study leaves out any error, force or stiffness."""
    left_out = []
    if not scope.errs.all():
        left_out.append("some cables have no error")
    if not scope.checked.all():
        left_out.append("some cables are not checked")
    if own_error_only:
        left_out.append("each cable feels only its own error")
    if not prestress_stiffness:
        left_out.append("the prestress gives no stiffness")
    warnings = []
    if left_out:
        warnings.append(f"This is not the whole answer, and may be unsafe: {'; '.join(left_out)}.")

    assumptions = [
        "Length errors are normal with zero mean, and each is spread along its cable.",
        "Forces are linear in the errors about the unloaded, prestressed state.",
        f"A force may stray by {allowed_deviation:.1%} of its design value. "
        f"A tolerance is {errors.tolerance_factor:.4g} standard deviations.",
        "Beta is for one member, and for one side of its design value. pf_system_low and pf_system_high count every "
        "member and both sides.",
    ]
    return Result({}, warnings=warnings, assumptions=assumptions)


def nonlinearity(worst: WorstErrors | None) -> Result:
    """The metrics of the nonlinear check, if it was made."""
    if worst is None:
        return Result({})
    return Result(worst.metrics)


def drawings(
    states: LimitStates, assessment: Assessment, worst: WorstErrors | None, factor: float, target: float
) -> Result:
    """The ellipses, the governing force and the influence matrix."""
    scope = states.scope
    tolerances = {group: factor * assessment.sigmas[cables].max() for group, cables in scope.groups.items()}
    forms = states.ellipses(scope.shares * assessment.sigmas)
    return Result(
        {},
        figures={
            "ellipses": partial(figures.tolerance_box, forms, scope.checked_groups.tolist(), tolerances, target),
            "force_error": partial(figures.force_against_error, states, assessment, factor, worst),
            "influence": partial(figures.influence_matrix, states.whole_influence, scope.members, scope.cables.names),
        },
    )


def listings(structure: Structure, states: LimitStates, assessment: Assessment, factor: float, target: float) -> Result:
    """The tables, and what is drawn from them."""
    scope = states.scope
    cables = scope.cables
    rows = tables.cable_rows(
        scope.members,
        cables,
        assessment.sigmas,
        factor,
        checked=scope.checked,
        allowed=states.allowed,
        force_std=assessment.force_std,
        beta=assessment.betas,
        meets_target=assessment.betas >= target,
    )
    beta_by_member = pd.Series(assessment.betas, cables.members).reindex(range(len(structure.members)))
    return Result(
        {},
        tables={
            "influence": tables.influence(scope.members, cables, states.whole_influence),
            "cables": rows,
            "tolerances": tables.tolerances(rows.frame),
        },
        figures={"beta": partial(figures.beta_by_cable, rows.frame, target)},
        colours={"Cable beta": beta_by_member.to_numpy()},
        worst_when_low=["Cable beta"],
    )
