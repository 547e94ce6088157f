"""A limit state as a function of a generated earthquake's own random coefficients, and of any variables."""

from dataclasses import replace
from itertools import count, islice

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.plugin import Study
from models.arrays import Array
from models.uncertainty.motion.generator import BLOCK, FITTED_BLOCKS, GroundMotion

AT_ONCE = 1000  # motions in memory


def with_random_motions(study: Study) -> Study:
    """The study with the Gaussian motions on which the power spectrum is fitted.

    A lattice has no rare motions, and its fit leaves Gaussian ones weaker than the target. So unless the user has
    chosen random sampling, the spectrum is fitted on random motions.
    """
    source: GroundMotion = study.uncertainty
    most = BLOCK * FITTED_BLOCKS
    if source.sampling == "random":
        return replace(study, uncertainty=replace(source, points=min(source.points, most)))
    study.unused(["uncertainty.points"], "method=subset draws its own motions")
    fitting = int(min(most, 1e8 * source.dt / source.length))
    return replace(study, uncertainty=replace(source, sampling="random", fitted_on="samples", points=fitting))


class RandomEarthquakes:
    """Gives the margins [point] at points [point, variable] of standard normal space, the user's first."""

    def __init__(self, state: LimitState) -> None:
        assert state.motions and state.motions.process
        self._state = state
        self._process = state.motions.process
        self._names = map(str, count(1))
        self.size = state.size + self._process.size

    def __call__(self, points: Array) -> Array:
        return np.concatenate([self._margins(points[at : at + AT_ONCE]) for at in range(0, len(points), AT_ONCE)])

    def _margins(self, points: Array) -> Array:
        of_variables, of_motions = np.hsplit(points, [self._state.size])
        motions = self._process.motions(of_motions, list(islice(self._names, len(points))))
        return self._state(self._state.inputs.from_standard(of_variables), motions)
