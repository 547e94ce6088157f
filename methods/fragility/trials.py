"""Every analysis of a fragility study so far."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from methods.fragility.states import Shaken
from models.arrays import Array

Request = tuple[int, float]
"""A sample, and the intensity to shake it at."""


class Trial(NamedTuple):
    responses: Array  # [response]
    margins: Array  # [state], as in `Shaken`


class Trials:
    """`shake` runs a batch. `by_sample` has each sample's trials by their intensity."""

    def __init__(self, shake: Callable[[Sequence[Request]], Shaken], samples: int, states: int) -> None:
        self._shake = shake
        self.states = states
        self.by_sample: list[dict[float, Trial]] = [{} for _ in range(samples)]

    def run(self, requests: Sequence[Request]) -> None:
        """As one batch. Nothing is analysed twice."""
        new = [(sample, level) for sample, level in dict.fromkeys(requests) if level not in self.by_sample[sample]]
        if not new:
            return
        shaken = self._shake(new)
        for (sample, level), responses, margins in zip(new, shaken.responses, shaken.margins, strict=True):
            self.by_sample[sample][level] = Trial(responses, margins)

    def run_stripes(self, levels: Sequence[float]) -> Array:
        """Every sample at every level. It returns the margins [sample, level, state]."""
        self.run([(sample, level) for level in levels for sample in range(len(self.by_sample))])
        return np.array([[trials[level].margins for level in levels] for trials in self.by_sample])

    def margins(self, sample: int, state: int) -> dict[float, float]:
        """By intensity, from the lowest."""
        trials = self.by_sample[sample]
        return {level: float(trials[level].margins[state]) for level in sorted(trials)}
