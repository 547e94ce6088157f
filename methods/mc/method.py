"""`method=mc`: count the samples that fail."""

import warnings
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from methods.glossary import Term, Terms
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.sampling import Draw, Stopping, sample
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Needs, Result, Study, merged
from models.arrays import Array
from models.options import options
from models.uncertainty.motion.motions import MotionSet

TERMS = {"sampling": Term("how the points are spread")}


@options
class MonteCarlo(Stopping):
    """Monte Carlo simulation. It also takes the options of `Stopping`.

    Attributes:
        sampling: `plain` for independent samples, `lhs` for a Latin hypercube, or `sobol` for a Sobol sequence.
    """

    name: ClassVar[str] = "mc"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    sampling: Literal["plain", "lhs", "sobol"] = "plain"

    def possible_terms(self, model: Any, uncertainty: Any) -> Terms:
        return PROBABILITY

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        motions = _motions_to_pick_from(state)
        draw = self._draw(state, motions, np.random.default_rng(study.seed))
        estimate = sample(state, draw, self)
        notes = Result({}, {"sampling": self.sampling}, assumptions=self._assumptions(motions), terms=TERMS)
        return merged(estimate, notes)

    def _draw(self, state: LimitState, motions: MotionSet | None, random: np.random.Generator) -> Draw:
        """Where there are many motions, one more variable picks among them."""
        size = state.size + 1 if motions else state.size
        normal = self._normal_samples(size, random)

        def draw(count: int) -> tuple[Array, Array, None]:
            u = normal(count)
            x = state.inputs.from_standard(u[:, : state.size])
            if not motions:
                return x, state(x), None
            chosen = np.searchsorted(motions.probabilities.cumsum()[:-1], ndtr(u[:, -1]))
            return x, state(x, [motions.motions[index] for index in chosen]), None

        return draw

    def _assumptions(self, motions: MotionSet | None) -> list[str]:
        notes = []
        if motions:
            notes.append(f"The interval takes these {len(motions.motions)} motions to be all there are.")
        if self.sampling != "plain":
            notes.append(f"The interval is that of plain sampling, which {self.sampling} sampling usually beats.")
        return notes

    def _normal_samples(self, size: int, random: np.random.Generator) -> Callable[[int], Array]:
        """A function that draws standard normal values [sample, variable] of `size` variables."""
        if self.sampling == "plain":
            return lambda count: random.standard_normal((size, count)).T
        from scipy.stats import qmc

        if self.sampling == "sobol":
            engine = qmc.Sobol(size, bits=52, rng=random)
        else:
            engine = qmc.LatinHypercube(size, rng=random)

        def draw(count: int) -> Array:
            with warnings.catch_warnings(action="ignore"):  # SciPy warns of a count that is not a power of two
                return ndtri(np.clip(engine.random(count), 2.0**-53, 1 - 2.0**-53))

        return draw


def _motions_to_pick_from(state: LimitState) -> MotionSet | None:
    if state.motions and len(state.motions.motions) > 1:
        return state.motions
    return None
