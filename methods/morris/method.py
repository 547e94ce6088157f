"""`method=morris`: elementary effects on trajectories."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import stdtrit

from methods.glossary import Term, Terms
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import OR_ON_MOTIONS
from methods.limit_states.sensitivity import OF_THE_SCATTER, UnitCube
from methods.limit_states.terms import SENSITIVITY
from methods.morris.trajectories import Trajectories
from methods.plugin import Needs, Result, Study, Table, merged
from methods.reporting.schemas import frame_of, number, table, text
from methods.shaking import shaking_result
from models.arrays import Array
from models.options import Count, options

INDICES = table(variable=text(), mu=number(), sigma=number(0), mu_star=number(0), mu_star_error=number(0))
TERMS = SENSITIVITY | {
    "mu_star_*": Term(
        "mean size of this variable's effect over its range, in the response's unit", name="Mean effect of *"
    ),
    "indices.mu": Term("mean effect, with its sign"),
    "indices.sigma": Term("its standard deviation, which shows curvature or interaction"),
    "indices.mu_star": Term("its mean size"),
    "indices.mu_star_error": Term("either way, at 95%"),
}


@options
class Morris:
    """Morris' screening of which variables matter.

    Attributes:
        trajectories: How many. Each costs one analysis more than there are variables. None for 500 on a formula of
            under 200 variables, and else 20.
        levels: The equally likely slices of each variable, among which the trajectories' starts are shared; even.
    """

    name: ClassVar[str] = "morris"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    trajectories: Annotated[Count, Field(ge=2, le=100_000)] | None = None
    levels: Annotated[Count, Field(ge=2, le=100, multiple_of=2)] = 4

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return TERMS

    def run(self, study: Study) -> Result:
        cube = UnitCube(study)
        variables = len(cube.names)
        count = self.trajectories or _default_trajectories(cube)
        total = count * (variables + 1)
        cube.require_room(total, "method.trajectories", each=variables + 1)
        study.plan(total, total)

        trajectories = Trajectories.drawn(count, variables, self.levels, study.seed)
        values = cube(trajectories.points())
        cube.require_spread(values)
        result = _result(cube, _indices(cube.names, trajectories.effects(values)))
        return replace(merged(result, shaking_result(cube.state.motions)), headline=result.headline)


def _default_trajectories(cube: UnitCube) -> int:
    if cube.state.is_instant and len(cube.names) < 200:
        return 500
    return 20


def _indices(names: list[str], effects: Array) -> pd.DataFrame:
    """From the effects [trajectory, variable]. The error of mu* is Student's, at 95%."""
    count = len(effects)
    sizes = np.abs(effects)
    error = stdtrit(count - 1, 0.975) * sizes.std(axis=0, ddof=1) / np.sqrt(count)
    return frame_of(INDICES, names, effects.mean(axis=0), effects.std(axis=0, ddof=1), sizes.mean(axis=0), error)


def _result(cube: UnitCube, rows: pd.DataFrame) -> Result:
    top = rows.loc[rows["mu_star"].idxmax()]
    metrics = {f"mu_star_{row.variable}": row.mu_star for row in rows.itertuples()}
    legend = {"sigma": "sigma: its spread", "mu_star": "mu*: its mean size"}
    axis = f"Effect on {cube.response} over a variable's whole range"
    return Result(
        metrics | cube.state.counts,
        labels={"response": cube.response, "most_important": top["variable"]},
        tables={"indices": Table(rows, INDICES)},
        figures={"indices": partial(index_bars, rows, legend, axis)},
        answer=(
            f"{top['variable']} matters most: over its range it moves {cube.response} by {top['mu_star']:.3g} on "
            f"average, give or take {top['mu_star_error']:.2g}."
        ),
        assumptions=["The variables are independent.", OF_THE_SCATTER],
        terms=TERMS,
    )
