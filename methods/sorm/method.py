"""`method=sorm`: FORM, corrected for each limit state's curvature."""

from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.form import Form
from methods.glossary import Term
from methods.limit_states.design_points import DesignPoint, StandardSpace
from methods.limit_states.probability import beta_of, system_probability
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
    """`pf` is Hohenbichler's."""

    name: ClassVar[str] = "sorm"

    def design_points(self, space: StandardSpace) -> list[DesignPoint]:
        if space.state.size > MOST_VARIABLES:
            raise InputError(
                f"method=sorm takes {MOST_VARIABLES} variables at most: it costs their square in analyses."
            )
        return Form.design_points(self, space)

    def _indices(self, space: StandardSpace, points: list[DesignPoint]) -> tuple[Array, Result]:
        state, step = space.state, 1e-3 if space.state.is_instant else 0.25
        bends = [curvatures(partial(space.finite, component=i), point, step) for i, point in enumerate(points)]
        found = pd.DataFrame([probabilities(point.beta, bend) for point, bend in zip(points, bends, strict=True)])
        if found["hohenbichler"].isna().any():
            raise AnalysisError(
                f"{state.names[found['hohenbichler'].isna().argmax()]} curves so strongly towards the median that the "
                "point found is no single design point. Use method=subset or method=mc."
            )
        betas = {name: found[name].map(beta_of).to_numpy() for name in found.dropna(axis=1)}
        betas["form"], directions = np.array([point.beta for point in points]), np.array([p.direction for p in points])
        metrics = {f"pf_{name}": system_probability(own, directions, state.system) for name, own in betas.items()}
        rows = [(name, value) for name, bend in zip(state.names, bends, strict=True) for value in bend]
        return betas["hohenbichler"], Result(
            metrics | {"beta_form": beta_of(metrics["pf_form"])},
            tables={"curvatures": Table(pd.DataFrame(rows, columns=list(CURVATURES.columns)), CURVATURES)},
            assumptions=["Each limit state is taken as a paraboloid at the one design point that the search found."],
            terms=TERMS,
        )
