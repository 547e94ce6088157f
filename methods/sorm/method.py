"""`method=sorm`: FORM, corrected for each limit state's curvature."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from methods.form import Form
from methods.glossary import Term, Terms
from methods.limit_states.design_points import DesignPoint, names_of
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import beta_of, system_probability
from methods.limit_states.standard_space import StandardSpace
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Result, Table
from methods.reporting.schemas import number, table, text
from methods.sorm.curvature import curvatures, probabilities
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.options import options

MOST_VARIABLES = 200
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
class Sorm(Form):
    """The second-order reliability method (SORM). `pf` is Hohenbichler's. Its options are those of `Search`."""

    name: ClassVar[str] = "sorm"

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY | TERMS

    def design_points(self, space: StandardSpace) -> list[DesignPoint]:
        size = space.state.size
        if size > MOST_VARIABLES:
            raise InputError(
                f"method=sorm takes {MOST_VARIABLES} variables at most: it costs their square in analyses, "
                f"which is {size**2:,} for these {size:,}. Use method=form or subset."
            )
        return Form.design_points(self, space)

    def _indices(self, space: StandardSpace, points: list[DesignPoint]) -> tuple[Array, Result]:
        state = space.state
        bends = _curvatures_at(space, points)
        names = names_of(state, points)
        betas = _betas_by_formula(names, points, bends)
        directions = np.array([point.direction for point in points])
        metrics = {f"pf_{name}": system_probability(own, directions, state.system) for name, own in betas.items()}
        metrics["beta_form"] = beta_of(metrics["pf_form"])
        result = Result(
            metrics,
            tables={"curvatures": _curvature_table(names, bends)},
            assumptions=["Each limit state is taken as a paraboloid at each design point that the search found."],
            terms=TERMS,
        )
        return betas["hohenbichler"], result


def _curvatures_at(space: StandardSpace, points: list[DesignPoint]) -> list[Array]:
    step = _step(space.state)
    return [curvatures(partial(space.finite, component=point.component), point, step) for point in points]


def _step(state: LimitState) -> float:
    """In standard deviations. An analysis is noisier than a formula, and an ultimate load noisier still."""
    if state.is_instant:
        return 1e-3
    if state.responses.is_ultimate:
        return 1.0
    return 0.25


def _betas_by_formula(names: list[str], points: list[DesignPoint], bends: list[Array]) -> dict[str, Array]:
    """Each limit state's index, by FORM and by every second-order formula that holds for all of them."""
    found = pd.DataFrame([probabilities(point.beta, bend) for point, bend in zip(points, bends, strict=True)])
    too_curved = found["hohenbichler"].isna()
    if too_curved.any():
        raise AnalysisError(
            f"{names[too_curved.argmax()]} curves so strongly towards the median that the "
            "point found is no single design point. Use method=subset or method=mc."
        )
    betas = {formula: found[formula].map(beta_of).to_numpy() for formula in found.dropna(axis=1)}
    betas["form"] = np.array([point.beta for point in points])
    return betas


def _curvature_table(names: list[str], bends: list[Array]) -> Table:
    rows = []
    for name, bend in zip(names, bends, strict=True):
        rows += [(name, curvature) for curvature in bend]
    return Table(pd.DataFrame(rows, columns=list(CURVATURES.columns)), CURVATURES)
