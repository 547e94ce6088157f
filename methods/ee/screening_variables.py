"""The paper's radial design, on named variables in place of members."""

from functools import partial

import numpy as np

from methods.ee import effects, figures
from methods.ee.terms import VARIABLE_TERMS
from methods.general.sensitivity import UnitCube
from methods.plugin import Result, Study, Table
from methods.schemas import count, flag, frame_of, number, share, table, text
from models.arrays import Array

TAIL = 0.005  # of the probability, cut from each end, so that every variable has a highest value
VARIABLES = table(
    variable=text(), mu=number(0), sigma=number(0), importance=share(gaps=True), important=flag(), blocks=count(2)
)


def screen_variables(study: Study, trial_blocks: int, blocks: int, threshold: float, ideal: float | None) -> Result:
    """An effect is the size of the change over a variable's range, in standard deviations of the response."""
    cube = UnitCube(study)
    size = len(cube.names)
    cube.require_room(blocks * (size + 1), "method.formal_blocks")
    study.plan(trial_blocks * (size + 2), trial_blocks + blocks * (size + 1))

    def response(points: Array) -> Array:
        return cube(TAIL + (1 - 2 * TAIL) * points)

    bases = effects.base_points(size, blocks, 1.0, study.seed)
    cube.require_spread(first := response(bases[:trial_blocks]))
    spread = first.std(ddof=1)
    found = effects.screen(
        lambda points: response(points) / spread, bases, trial_blocks, np.arange(size), 1.0, threshold, True
    )
    ideal = ideal or effects.round_figure_above(float(found.mean.max()))
    importance = np.where(found.important, effects.closeness(found.mean, found.std, ideal), np.nan)
    columns = (cube.names, found.mean, found.std, importance, found.important, found.pairs)
    rows = frame_of(VARIABLES, *columns).sort_values("mu", ascending=False)
    important = rows["variable"][rows["important"]].tolist()
    leading = ", ".join(important[:10]) or "none"
    return Result(
        {"important_variables": len(important), "ideal_mean": ideal, **cube.state.counts},
        {"response": cube.response, "important": ", ".join(important)},
        {"variables": Table(rows, VARIABLES)},
        {
            "mu_sigma": partial(
                figures.mu_sigma_plane, cube.names, found, threshold, unit=f"standard deviations of {cube.response}"
            )
        },
        answer=f"{len(important)} of {size} variables matter to {cube.response}: {leading}.",
        assumptions=["The variables are independent."],
        terms=VARIABLE_TERMS,
    )
