"""`method=sorm`: FORM, corrected for each limit state's curvature."""

from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtr

from methods.glossary import Term, Terms
from methods.limit_states.design_points import DesignPoints, Search, approximation_result
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.probability import PROBABILITY
from methods.plugin import Needs, Result, Study, Table
from methods.reliability.check import reach_of
from methods.reliability.estimate import beta_of, system_probability
from methods.reliability.form import DesignPoint
from methods.reliability.sorm import curvatures, probabilities
from methods.reporting.schemas import number, table, text
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.options import options

MOST_VARIABLES = 200
LESSER = 0.25  # of the likeliest design point's probability
CURVATURES = table(limit_state=text(), curvature=number())
TERMS = {
    "pf_breitung": Term("pf by Breitung's formula"),
    "pf_hohenbichler": Term("pf by Hohenbichler and Rackwitz's, which is the one reported"),
    "pf_tvedt": Term("pf by Tvedt's formula"),
    "pf_form": Term("pf with no curvature"),
    "beta_form": Term("beta with no curvature"),
    "curvatures.curvature": Term("in standard normal space; positive makes failure less likely"),
}


@options
class Sorm(Search):
    """The second-order reliability method (SORM). `pf` is Hohenbichler's. Its options are those of `Search`."""

    name: ClassVar[str] = "sorm"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY | TERMS

    def run(self, study: Study) -> Result:
        state = LimitState(study, in_branches=True)
        size = state.size
        if size > MOST_VARIABLES:
            raise InputError(
                f"method=sorm takes {MOST_VARIABLES} variables at most: it costs their square in analyses, "
                f"which is {size**2:,} for these {size:,}. Use method=form or subset."
            )
        found = self.design_points(state, study.seed)
        with found.space.explaining():
            bends = [_curvatures_at(found, point) for point in found.points]
        betas = _betas_by_formula(found, bends)
        metrics = {f"pf_{name}": system_probability(own, found.alphas, state.system) for name, own in betas.items()}
        metrics["beta_form"] = beta_of(metrics["pf_form"])
        paraboloids = Result(
            metrics,
            tables={"curvatures": _curvature_table(found.names, bends)},
            assumptions=["Each limit state is taken as a paraboloid at each design point that the search found."],
            terms=TERMS,
        )
        return approximation_result(study, found, betas["hohenbichler"], paraboloids)


def _curvatures_at(found: DesignPoints, point: DesignPoint) -> Array:
    """They are zero where the failure has no gradient, as a collapse has none, and where it is too remote to count."""
    state = found.space.state
    is_remote = state.system == "series" and point.beta > reach_of(found.betas.min()) and not state.is_vectorised
    if point.tangent_at is None or is_remote:
        return np.zeros(state.size - 1)
    return curvatures(found.space.margin(point.part), point, _step(state))


def _step(state: LimitState) -> float:
    """In standard deviations. An analysis is noisier than a formula, and an ultimate load noisier still."""
    if state.is_vectorised:
        return 1e-3
    if state.is_ultimate:
        return 1.0
    return 0.25


def _betas_by_formula(found: DesignPoints, bends: list[Array]) -> dict[str, Array]:
    """Each limit state's index, by FORM and by every second-order formula that holds for all of them.

    A lesser design point at which a formula does not hold keeps its plane.
    """
    by_formula = pd.DataFrame(map(probabilities, found.betas, bends))
    is_lesser = (found.betas > reach_of(found.betas.min(), LESSER)) & (found.space.state.system == "series")
    by_formula[is_lesser] = by_formula[is_lesser].apply(lambda pfs: pfs.fillna(pd.Series(ndtr(-found.betas))))
    too_curved = by_formula["hohenbichler"].isna()
    if too_curved.any():
        raise AnalysisError(
            f"{found.names[too_curved.argmax()]} curves so strongly towards the median that the "
            "point found is no single design point. Use method=subset or method=mc."
        )
    betas = {formula: by_formula[formula].map(beta_of).to_numpy() for formula in by_formula.dropna(axis=1)}
    return betas | {"form": found.betas}


def _curvature_table(names: list[str], bends: list[Array]) -> Table:
    rows = []
    for name, bend in zip(names, bends, strict=True):
        rows += [(name, curvature) for curvature in bend]
    return Table(pd.DataFrame(rows, columns=list(CURVATURES.columns)), CURVATURES)
