"""`method=mc`: count the samples that fail."""

import warnings
from collections.abc import Callable
from typing import ClassVar, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from methods.glossary import Term
from methods.limit_states.limit_state import OR_ON_MOTIONS, LimitState
from methods.limit_states.sampling import Stopping, sample
from methods.plugin import Needs, Result, Study, merged
from models.arrays import Array
from models.options import options

TERMS = {"sampling": Term("how the points are spread")}


@options
class MonteCarlo(Stopping):
    name: ClassVar[str] = "mc"
    needs: ClassVar[Needs] = OR_ON_MOTIONS

    sampling: Literal["plain", "lhs", "sobol"] = "plain"

    def run(self, study: Study) -> Result:
        """Where there are many motions, one more variable picks among them."""
        state = LimitState(study, many_motions=True)
        motions = state.motions if state.motions and len(state.motions.motions) > 1 else None
        normal = self._normal_samples(state.size + bool(motions), np.random.default_rng(study.seed))

        def draw(count: int) -> tuple[Array, Array, None]:
            u = normal(count)
            x = state.inputs.from_standard(u[:, : state.size])
            if not motions:
                return x, state(x), None
            chosen = np.searchsorted(motions.probabilities.cumsum()[:-1], ndtr(u[:, -1]))
            return x, state(x, [motions.motions[index] for index in chosen]), None

        notes = [f"The interval takes these {len(motions.motions)} motions to be all there are."] if motions else []
        if self.sampling != "plain":
            notes.append(f"The interval is that of plain sampling, which {self.sampling} sampling usually beats.")
        return merged(
            sample(state, draw, self), Result({}, {"sampling": self.sampling}, assumptions=notes, terms=TERMS)
        )

    def _normal_samples(self, size: int, random: np.random.Generator) -> Callable[[int], Array]:
        if self.sampling == "plain":
            return lambda count: random.standard_normal((size, count)).T
        from scipy.stats import qmc

        engine = (
            qmc.Sobol(size, bits=52, rng=random) if self.sampling == "sobol" else qmc.LatinHypercube(size, rng=random)
        )

        def draw(count: int) -> Array:
            with warnings.catch_warnings(action="ignore"):  # of a budget that is no power of two
                return ndtri(np.clip(engine.random(count), 2.0**-53, 1 - 2.0**-53))

        return draw
