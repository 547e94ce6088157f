"""The estimate of a failure probability from the samples so far, with its error."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv

from models.arrays import Array


@dataclass
class Tally:
    """Running sums, so that memory does not grow with the samples. A failed analysis counts as unsafe.

    Attributes:
        weighted: Whether the samples have weights, as those of importance sampling do.
        samples: How many there have been.
        events: How many of them were unsafe.
        sums: Of the unsafe samples' weights; of their squares; and of the weights without the failed analyses.
        trace: The count of samples, `pf` and the ends of its interval, at growing counts.
    """

    weighted: bool = False
    samples: int = 0
    events: int = 0
    sums: Array = field(default_factory=lambda: np.zeros(3))
    trace: list[tuple[int, float, float, float]] = field(default_factory=list)

    def add(self, margins: Array, weights: Array | None) -> None:
        """Take in a batch. It is added in pieces, so that the trace has points within it."""
        self.weighted = weights is not None
        start = 0
        while start < len(margins):
            piece = slice(start, start + max(16, self.samples // 8))
            self._add_piece(margins[piece], None if weights is None else weights[piece])
            if not self.trace or self.samples >= 1.05 * self.trace[-1][0]:
                self.trace.append((self.samples, self.pf, *self.interval))
            start = piece.stop

    def _add_piece(self, margins: Array, weights: Array | None) -> None:
        unsafe = ~(margins >= 0)  # with the NaN of failed analyses
        surely_unsafe = margins < 0
        events = int(np.count_nonzero(unsafe))
        if weights is None:
            self.sums += (events, events, int(np.count_nonzero(surely_unsafe)))
        else:
            self.sums += (weights @ unsafe, weights**2 @ unsafe, weights @ surely_unsafe)
        self.samples += len(margins)
        self.events += events

    @property
    def pf(self) -> float:
        return min(1.0, float(self.sums[0]) / self.samples)

    @property
    def least_pf(self) -> float:
        """With failed analyses taken as safe."""
        return self.sums[2] / self.samples

    @property
    def error(self) -> float:
        """The standard error of `pf`."""
        variance = max(0.0, self.sums[1] / self.samples - self.pf**2)
        return float(np.sqrt(variance / self.samples))

    @property
    def cov(self) -> float:
        """The coefficient of variation of `pf`."""
        if not self.pf:
            return np.inf
        return self.error / self.pf

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%: Clopper and Pearson's for a count, and the normal one for weights.

        Its lower end takes failed analyses as safe, and its upper end takes them as unsafe.
        """
        unsafe, _, surely_unsafe = self.sums.tolist()
        if self.weighted:
            half_width = 1.96 * self.error
            return max(0.0, surely_unsafe / self.samples - half_width), min(1.0, self.pf + half_width)
        low, high = 0.0, 1.0
        if surely_unsafe:
            low = float(betaincinv(surely_unsafe, self.samples - surely_unsafe + 1, 0.025))
        if unsafe < self.samples:
            high = float(betaincinv(unsafe + 1, self.samples - unsafe, 0.975))
        return low, high
