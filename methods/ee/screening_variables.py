"""The paper's radial design, on named variables in place of members."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from methods.ee import effects, figures
from methods.ee.terms import VARIABLE_TERMS
from methods.limit_states.sensitivity import UnitCube
from methods.plugin import Result, Study, Table
from methods.reporting.schemas import count, flag, frame_of, number, share, table, text
from models.arrays import Array

TAIL = 0.005  # of the probability, cut from each end, so that every variable has a highest value
VARIABLES = table(
    variable=text(), mu=number(0), sigma=number(0), importance=share(gaps=True), important=flag(), blocks=count(2)
)


@dataclass(frozen=True, kw_only=True)
class VariableScreening:
    """An effect is the size of the change over a variable's range, in standard deviations of the response."""

    task: ClassVar[str] = "screens named variables"

    trial_blocks: int
    formal_blocks: int
    threshold: float
    ideal_mean: float | None

    def run(self, study: Study) -> Result:
        cube = UnitCube(study)
        self._note_unused(study)
        blocks = self._plan(study, cube)
        bases = effects.base_points(len(cube.names), blocks, 1.0, study.seed)
        screening = self._screen(cube, bases)
        return self._ranking(cube, screening)

    def _note_unused(self, study: Study) -> None:
        if self.formal_blocks < self.trial_blocks:
            study.unused(["method.formal_blocks"], "the trial alone has more blocks")

    def _plan(self, study: Study, cube: UnitCube) -> int:
        """Gives the number of blocks."""
        size = len(cube.names)
        blocks = max(self.trial_blocks, self.formal_blocks)
        cube.require_room(blocks * (size + 1), "method.formal_blocks")
        study.plan(self.trial_blocks * (size + 2), self.trial_blocks + blocks * (size + 1))
        return blocks

    def _screen(self, cube: UnitCube, bases: Array) -> effects.Screening:
        def response(points: Array) -> Array:
            return cube(TAIL + (1 - 2 * TAIL) * points)

        first = response(bases[: self.trial_blocks])
        cube.require_spread(first)
        spread = first.std(ddof=1)
        every = np.arange(len(cube.names))
        return effects.screen(
            lambda points: response(points) / spread, bases, self.trial_blocks, every, 1.0, self.threshold, True
        )

    def _ranking(self, cube: UnitCube, found: effects.Screening) -> Result:
        ideal = self.ideal_mean or effects.round_figure_above(float(found.mean.max()))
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
                    figures.mu_sigma_plane,
                    cube.names,
                    found,
                    self.threshold,
                    unit=f"standard deviations of {cube.response}",
                )
            },
            answer=f"{len(important)} of {len(cube.names)} variables matter to {cube.response}: {leading}.",
            assumptions=["The variables are independent."],
            terms=VARIABLE_TERMS,
        )
