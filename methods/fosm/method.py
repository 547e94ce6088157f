"""`method=fosm`: design tolerances for a target beta, or check given ones."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import ndtri

from methods.fosm import design, figures, reliability, tables
from methods.fosm.linearity import check_linearity
from methods.fosm.mean_value import mean_value
from methods.fosm.terms import TERMS
from methods.general.limit_state import ON_VARIABLES
from methods.plugin import Needs, Result, Study
from models.analysis import CableInfluence, Status
from models.arrays import Array, Mask
from models.cables.layout import CableModel, Cables
from models.cables.length_errors import CableLength
from models.errors import AnalysisError, InputError, warn
from models.frame.prestress import refuse_unbalanced
from models.options import Name, OneOrMore, Positive, options


@options
class Fosm:
    name: ClassVar[str] = "fosm"
    needs: ClassVar[Needs] = Needs(model=(CableModel,), uncertainty=(CableLength,), otherwise=ON_VARIABLES)

    mode: Literal["auto", "design", "check"] = "auto"
    allocation: Literal["equal", "intersection", "weighted"] = "equal"
    weights: dict[Name, Positive] | None = None
    allowed_deviation: Annotated[Positive, Field(lt=1)] = 0.05
    failure_probability: Annotated[Positive, Field(lt=0.5)] = 1e-6
    beta_target: Annotated[Positive, Field(le=30)] | None = None
    checked: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = None
    prestress_stiffness: bool = True
    own_error_only: bool = False
    nonlinear_check: bool = True

    def __post_init__(self) -> None:
        if self.weights and self.allocation != "weighted":
            raise ValueError("weights applies to method.allocation=weighted only")

    @property
    def target(self) -> float:
        return self.beta_target or float(-ndtri(self.failure_probability))

    def run(self, study: Study) -> Result:
        if not isinstance(study.uncertainty, CableLength):
            return mean_value(study, self.target)
        structure, errors = study.model.structure(), study.uncertainty
        refuse_unbalanced(structure)
        cables, mode, factor = Cables.of(structure), self._mode(errors), errors.tolerance_factor
        correlation = errors.correlation_matrix(cables)
        errs, checked = correlation.diagonal() > 0, cables.select(self.checked, "method.checked")[cables.owner]
        groups = {name: errs & (np.array(cables.groups) == name) for name in np.array(cables.groups)[errs].tolist()}
        weights = self._weights(list(groups))
        given = errs * errors.given_tolerances(cables) / factor if mode == "check" else None

        (outcome,) = study.analyse([CableInfluence(structure, self.prestress_stiffness)])
        if outcome.status is not Status.OK:
            raise AnalysisError(f"The influence matrix could not be computed: {outcome.message}.")
        whole = outcome.arrays["influence"]
        influence = whole * (cables.owner[:, None] == np.arange(len(errs))) if self.own_error_only else whole
        allowed, shares = self.allowed_deviation * cables.forces, np.array(list(groups.values()), dtype=float)
        ellipses = partial(reliability.ellipses, influence[checked], allowed[checked], correlation)
        owners = np.array(cables.groups)[cables.owner][checked]
        if not np.einsum("fgg->f", ellipses(shares)).max() > 1e-12:
            raise InputError("No error in uncertainty.cables changes a force in method.checked. Name others.")
        sigmas = self._design(ellipses(shares), owners, weights) @ shares if given is None else given

        deviation = reliability.force_deviation(influence, sigmas, correlation)
        betas = reliability.betas(allowed, deviation)
        governing = _first_least(np.where(checked, betas, np.inf))
        cause = cables.owner[governing]
        if not errs[cause]:
            cause = _first_least(-np.abs(influence[governing] * sigmas))
        beta, system = betas[checked].min(), reliability.system_bounds(betas[checked])
        metrics = {
            "beta": beta,
            "beta_target": self.target,
            "sigma": sigmas[cause],
            "tolerance": factor * sigmas[cause],
        }
        metrics |= {"pf_system_low": system[0], "pf_system_high": system[1]}
        metrics |= {"pass_rate": errors.pass_rate, "pass_rate_two_sided": 2 * errors.pass_rate - 1}
        if self.nonlinear_check:
            metrics |= check_linearity(study, structure, cables, whole, factor * sigmas, governing)

        members = [structure.members[index].name for index in cables.members]
        results = {"allowed": allowed, "force_std": deviation, "beta": betas, "meets_target": betas >= self.target}
        rows = tables.cable_rows(members, cables, sigmas, factor, checked=checked, **results)
        box = {name: factor * sigmas[own].max() for name, own in groups.items()}
        return Result(
            metrics,
            {"mode": mode, "verdict": "pass" if beta >= self.target else "fail", "governing_cable": members[governing]},
            tables={
                "influence": tables.influence(members, cables, whole),
                "cables": rows,
                "tolerances": tables.tolerances(rows.frame),
            },
            figures={
                "ellipses": partial(
                    figures.tolerance_box, ellipses(shares * sigmas), owners.tolist(), box, self.target
                ),
                "influence": partial(figures.influence_matrix, whole, members, cables.names),
                "beta": partial(figures.beta_by_cable, rows.frame, self.target),
            },
            warnings=self._simplifications(errs, checked),
            answer=_answer(mode, metrics, members[governing]),
            assumptions=[
                "Length errors are normal with zero mean, and each is spread along its cable.",
                "Forces are linear in the errors about the unloaded, prestressed state.",
                f"A force may stray by {self.allowed_deviation:.1%} of its design value. A tolerance is {factor:.4g} "
                "standard deviations.",
            ],
            colours={"Cable beta": pd.Series(betas, cables.members).reindex(range(len(structure.members))).to_numpy()},
            worst_when_low=["Cable beta"],
            terms=TERMS,
        )

    def _mode(self, errors: CableLength) -> str:
        mode = self.mode if self.mode != "auto" else "check" if errors.states_tolerances else "design"
        if mode == "design" and errors.states_tolerances:
            raise InputError("method.mode=design finds the tolerances, but the uncertainty states them. Use check.")
        if mode == "check" and self.allocation != "equal":
            raise InputError("method.allocation applies to method.mode=design only.")
        return mode

    def _weights(self, groups: list[str]) -> Array:
        if self.weights and set(self.weights) != set(groups):
            raise InputError(f"method.weights needs one weight for each of the groups {', '.join(groups)}.")
        return np.array([self.weights[group] if self.weights else 1.0 for group in groups])

    def _design(self, forms: Array, owners: Array, weights: Array) -> Array:
        if self.allocation == "weighted":
            if not (np.einsum("fgg->fg", forms).max(axis=0) > 1e-12).all():
                raise InputError("method.allocation=weighted has no optimum: a group's error changes no checked force.")
            return design.weighted_optimum(forms, weights, self.target)
        if self.allocation == "intersection":
            crossing = design.intersection(forms, np.unique(owners, return_inverse=True)[1], self.target)
            if crossing is not None:
                return crossing
            warn("The groups' ellipses do not cross at one point, so the design has equal sigmas.")
        return design.equal_sigmas(forms, self.target)

    def _simplifications(self, errs: Mask, checked: Mask) -> list[str]:
        left_out = {
            "some cables have no error": not errs.all(),
            "some cables are not checked": not checked.all(),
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


def _first_least(values: Array) -> int:
    """Among values that symmetry makes equal, rounding does not choose."""
    return int(np.argmax(values <= values.min() + 1e-6 * abs(values.min())))
