"""`method=sobol`: each variable's share of the response's variance, by Saltelli's scheme in SALib."""

from functools import partial
from typing import Annotated, ClassVar

from pydantic import Field

from methods.glossary import Term
from methods.limit_states.figures import index_bars
from methods.limit_states.limit_state import OR_ON_MOTIONS
from methods.limit_states.sensitivity import UnitCube
from methods.limit_states.terms import SENSITIVITY
from methods.plugin import Needs, Result, Study, Table
from methods.reporting.schemas import frame_of, number, table, text
from methods.sobol.indices import sobol_indices
from models.options import Count, options

INDICES = table(
    variable=text(), first_order=number(), first_order_error=number(0), total=number(0), total_error=number(0)
)
ROUGH = 0.1
TERMS = SENSITIVITY | {
    "first_order_*": Term("share of the response's variance that this variable makes alone"),
    "total_*": Term("share of the variance that this variable makes with its interactions"),
    "mean": Term("of the response"),
    "std": Term("standard deviation of the response"),
    "indices.*_error": Term("either way, at 95%"),
}


@options
class SobolIndices:
    name: ClassVar[str] = "sobol"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    samples: Annotated[Count, Field(ge=8)] | None = None

    def __post_init__(self) -> None:
        if self.samples and self.samples.bit_count() > 1:
            raise ValueError(f"samples must be a power of two, such as {2 ** self.samples.bit_length()}")

    def run(self, study: Study) -> Result:
        from SALib.sample.sobol import sample

        cube = UnitCube(study)
        samples = self.samples or (
            2**14 if cube.state.is_instant and len(cube.names) < 50 else 128 if cube.state.is_slow else 256
        )
        cube.require_room(total := samples * (len(cube.names) + 2), "method.samples", each=len(cube.names) + 2)
        study.plan(total, total)
        seed = study.seed + 1  # SALib takes zero for no seed
        values = cube(sample(cube.problem, samples, calc_second_order=False, seed=seed))
        cube.require_spread(values.reshape(samples, -1)[:, [0, -1]])  # the variance is taken from these two points
        rows = frame_of(INDICES, cube.names, *sobol_indices(values, len(cube.names)).T)
        top, error = rows.loc[rows["total"].idxmax()], rows.filter(like="_error").max(axis=None)
        metrics = {
            f"{kind}_{row['variable']}": row[kind] for kind in ("first_order", "total") for _, row in rows.iterrows()
        }
        labels = {"first_order": "First order: alone", "total": "Total: with its interactions"}
        return Result(
            metrics | {"mean": values.mean(), "std": values.std(ddof=1), **cube.state.counts},
            {"response": cube.response, "most_important": top["variable"]},
            {"indices": Table(rows, INDICES)},
            {"indices": partial(index_bars, rows, labels, f"Share of the variance of {cube.response}")},
            [f"The indices are rough: up to {error:.2f} either way. Raise method.samples."] * bool(error > ROUGH),
            answer=(
                f"{top['variable']} matters most: with its interactions it makes {top['total']:.0%} of the variance of "
                f"{cube.response}, give or take {top['total_error']:.0%}."
            ),
            assumptions=["The variables are independent."],
            terms=TERMS,
        )
