"""`method=morris`: classical elementary effects on trajectories, by SALib."""

from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from methods.general.figures import index_bars
from methods.general.limit_state import OR_ON_MOTIONS
from methods.general.sensitivity import UnitCube
from methods.general.terms import SENSITIVITY
from methods.glossary import Term
from methods.plugin import Needs, Result, Study, Table
from methods.schemas import frame_of, number, table, text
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
        """The levels are the middles of equally likely slices, so an unbounded variable has them too."""
        from SALib.analyze.morris import analyze
        from SALib.sample.morris import sample

        cube = UnitCube(study)
        trajectories = self.trajectories or (500 if cube.state.is_instant and len(cube.names) < 200 else 20)
        cube.require_room(total := trajectories * (len(cube.names) + 1), "method.trajectories")
        study.plan(total, total)
        seed = study.seed + 1  # SALib takes zero for no seed
        grid = sample(cube.problem, trajectories, num_levels=self.levels, seed=seed)
        values = cube((grid * (self.levels - 1) + 0.5) / self.levels)
        cube.require_spread(values)
        found = analyze(cube.problem, grid, values, num_levels=self.levels, seed=seed)
        scale = self.levels / (self.levels - 1)  # from the grid's range to that of the probability
        columns = (cube.names, *(scale * np.asarray(found[key]) for key in ("mu", "sigma", "mu_star", "mu_star_conf")))
        rows = frame_of(INDICES, *columns)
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
