"""Incremental dynamic analysis (Vamvatsikos and Cornell, 2002): hunt for each capacity, and then close in on it."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from methods.fragility.bracket import Bracket
from methods.fragility.trials import Request, Trials

SIDE_BY_SIDE = 8  # analyses that a solver runs for the cost of one
SCOUTS = 8  # samples that go ahead, so that the others start near their capacities
GUIDED = 5  # tries for one capacity that follow the margins; later ones bisect
MOST_FAILED = 4  # analyses within one bracket, after which it is left open
FIRST_STRIDE = 1.37  # the factor of a hunt's first step; four bisections bring it to 2%
LONGEST_STRIDE = FIRST_STRIDE**4


class Gap(NamedTuple):
    """A range of intensity that is still too wide, and the next try within it."""

    sample: int
    state: int
    low: float
    high: float
    level: float


@dataclass(frozen=True)
class Search:
    """How capacities are looked for. Intensities are in m/s2.

    Attributes:
        start: The first intensity to try.
        lowest: A state that is exceeded here is not followed further down.
        highest: A sample that is safe here is censored.
        tolerance: A bracket is done when its upper end is no more than this share above its lower end.
        batch: Each round has a multiple of so many analyses.
    """

    start: float
    lowest: float
    highest: float
    tolerance: float
    batch: int = SIDE_BY_SIDE

    def run(self, trials: Trials, samples: int) -> None:
        """Add to `trials` in rounds, until the first `samples` have every capacity bracketed or censored."""
        tries: Counter[tuple[int, int]] = Counter()
        typical = [self.start] * trials.states
        scouts = min(samples, SCOUTS)
        while gaps := self._gaps(trials, scouts, typical, tries):
            if all(gap.low > 0 and gap.high < math.inf for gap in gaps):
                break
            self._round(trials, gaps, tries)
        typical = [self._typical(trials, scouts, state) for state in range(trials.states)]
        while gaps := self._gaps(trials, samples, typical, tries):
            self._round(trials, gaps, tries)

    def _typical(self, trials: Trials, scouts: int, state: int) -> float:
        brackets = [Bracket(trials.margins(sample, state)) for sample in range(scouts)]
        capacities = [one.capacity if one.is_closed else one.low or self.start for one in brackets]
        return float(np.median(capacities))

    def _gaps(self, trials: Trials, samples: int, typical: list[float], tries: Counter[tuple[int, int]]) -> list[Gap]:
        gaps = []
        for sample, state in np.ndindex(samples, trials.states):
            bracket = Bracket(trials.margins(sample, state))
            if len(bracket.failed) >= MOST_FAILED:
                continue
            tried = tries[sample, state]
            guess = bracket.guess if tried < GUIDED and not bracket.failed else None
            for low, high in bracket.gaps:
                if high > low * (1 + self.tolerance) and low < self.highest and high > self.lowest:
                    level = self._next(low, high, guess, typical[state], tried)
                    gaps.append(Gap(sample, state, low, high, min(max(level, self.lowest), self.highest)))
        return gaps

    def _next(self, low: float, high: float, guess: float | None, typical: float, tried: int) -> float:
        if guess:
            reachable = min(guess, LONGEST_STRIDE * (low or math.inf))
            return self._beside(reachable, low, high)
        if low > 0 and high < math.inf:
            return math.sqrt(low * high)
        stride = min(FIRST_STRIDE ** (2 ** max(tried - 1, 0)), LONGEST_STRIDE)
        if low > 0:
            return max(low * stride, typical)
        return min(high / stride, typical)

    def _beside(self, guess: float, low: float, high: float) -> float:
        """A try that closes the bracket if the guess is right, or else one just under the guess."""
        width = 1 + 0.99 * self.tolerance
        if guess < low * width:
            return low * width
        if guess > high / width:
            return high / width
        return guess / math.sqrt(width)

    def _round(self, trials: Trials, gaps: list[Gap], tries: Counter[tuple[int, int]]) -> None:
        """The widest gaps go first. Those that would leave a batch part empty wait for the next round."""
        widest_first = sorted(gaps, key=lambda gap: gap.low / gap.high)
        distinct: dict[tuple[int, float, float], Gap] = {}
        for gap in widest_first:  # states that share a gap share its try
            distinct.setdefault((gap.sample, gap.low, gap.high), gap)
        whole = len(distinct) // self.batch * self.batch
        chosen = list(distinct.values())[: whole or None]
        tries.update((gap.sample, gap.state) for gap in chosen)
        requests = [(gap.sample, gap.level) for gap in chosen]
        trials.run(requests + self._fillers(chosen))

    def _fillers(self, gaps: list[Gap]) -> list[Request]:
        """Further tries, evenly spread over the gaps, for the places that a small round leaves free."""
        free = -len(gaps) % self.batch
        requests = []
        for place, gap in enumerate(gaps):
            low = gap.low or max(gap.level / LONGEST_STRIDE, self.lowest)
            high = gap.high if gap.high < math.inf else min(gap.level * LONGEST_STRIDE, self.highest)
            useful = int(math.log(high / low) / math.log1p(self.tolerance))
            count = min(len(range(place, free, len(gaps))), useful)
            requests += [(gap.sample, float(level)) for level in np.geomspace(low, high, count + 2)[1:-1]]
        return requests
