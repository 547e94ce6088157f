"""`method=morris`: elementary effects on trajectories."""

from functools import partial
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import stdtrit

from methods.glossary import Term
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import OR_ON_MOTIONS
from methods.limit_states.sensitivity import UnitCube
from methods.limit_states.terms import SENSITIVITY
from methods.morris.trajectories import Trajectories
from methods.plugin import Needs, Result, Study, Table
from methods.reporting.schemas import frame_of, number, table, text
from models.arrays import Array
from models.options import Count, options

INDICES = table(variable=text(), mu=number(), sigma=number(0), mu_star=number(0), mu_star_error=number(0))
TERMS = SENSITIVITY | {
    "mu_star_*": Term("mean size of this variable's effect over its range, in the response's unit"),
    "indices.mu": Term("mean effect, with its sign"),
    "indices.sigma": Term("its standard deviation, which shows curvature or interaction"),
    "indices.mu_star": Term("its mean size"),
    "indices.mu_star_error": Term("either way, at 95%"),
}


@options
class Morris:
    name: ClassVar[str] = "morris"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    trajectories: Annotated[Count, Field(ge=2, le=100_000)] | None = None
    levels: Annotated[Count, Field(ge=2, le=100, multiple_of=2)] = 4

    def run(self, study: Study) -> Result:
        cube = UnitCube(study)
        variables = len(cube.names)
        count = self.trajectories or (500 if cube.state.is_instant and variables < 200 else 20)
        cube.require_room(total := count * (variables + 1), "method.trajectories", each=variables + 1)
        study.plan(total, total)
        trajectories = Trajectories.drawn(count, variables, self.levels, study.seed)
        values = cube(trajectories.points())
        cube.require_spread(values)
        rows = _indices(cube.names, trajectories.effects(values))
        top = rows.loc[rows["mu_star"].idxmax()]
        labels = {"sigma": "sigma: its spread", "mu_star": "mu*: its mean size"}
        return Result(
            {f"mu_star_{row.variable}": row.mu_star for row in rows.itertuples()} | cube.state.counts,
            {"response": cube.response, "most_important": top["variable"]},
            {"indices": Table(rows, INDICES)},
            {"indices": partial(index_bars, rows, labels, f"Effect on {cube.response} over a variable's whole range")},
            answer=(
                f"{top['variable']} matters most: over its range it moves {cube.response} by {top['mu_star']:.3g} on "
                f"average, give or take {top['mu_star_error']:.2g}."
            ),
            assumptions=["The variables are independent."],
            terms=TERMS,
        )


def _indices(names: list[str], effects: Array) -> pd.DataFrame:
    """From the effects [trajectory, variable]. The error of mu* is Student's, at 95%."""
    count, sizes = len(effects), np.abs(effects)
    error = stdtrit(count - 1, 0.975) * sizes.std(axis=0, ddof=1) / np.sqrt(count)
    return frame_of(INDICES, names, effects.mean(axis=0), effects.std(axis=0, ddof=1), sizes.mean(axis=0), error)
