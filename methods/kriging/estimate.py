"""The failure probability of a surrogate, with the range that its doubt leaves open."""

from dataclasses import dataclass

import numpy as np

from methods.kriging.regions import region_of, thinned
from methods.kriging.surrogate import Band, Surrogate, band_of
from models.arrays import Array, Mask

FEWEST_SHARED = 0.2  # of the samples; a smaller share of a region gets a simulation of its own
MOST_KEPT = 2000  # samples


@dataclass(frozen=True, eq=False)
class Estimate:
    """The probabilities of the rarer side, which is failure unless most samples fail.

    Attributes:
        of_failure: Whether that side is failure.
        surely: Of where the surrogate is sure of that side.
        likely: Of where it predicts that side.
        possibly: Of where it cannot rule that side out.
        cov: The coefficient of variation that sampling leaves in each.
        doubtful: [point, variable], samples whose side is in doubt.
        predicted: [point, variable], samples that are predicted to be on the rarer side.
        unanswered: The share of `pf` in which an analysis would fail: at the best guess, and at the most.
    """

    of_failure: bool
    surely: float
    likely: float
    possibly: float
    cov: float
    doubtful: Array
    predicted: Array
    unanswered: tuple[float, float]

    @property
    def doubt(self) -> float:
        """Half the range that the surrogate leaves open, over the probability."""
        if not self.likely:
            return np.inf
        return (self.possibly - self.surely) / (2 * self.likely)

    @property
    def pf(self) -> float:
        """With failed analyses taken as failures."""
        return self.likely if self.of_failure else 1 - self.likely

    @property
    def least_pf(self) -> float:
        """With failed analyses taken as safe."""
        return self.pf * (1 - self.unanswered[0])

    @property
    def interval(self) -> tuple[float, float]:
        """The surrogate's doubt, widened by the 95% interval of the sampling and by the failed analyses."""
        factor = float(np.exp(1.96 * np.sqrt(np.log1p(self.cov**2))))
        low, high = self.surely / factor, min(1.0, self.possibly * factor)
        if not self.of_failure:
            low, high = 1 - high, 1 - low
        return low * (1 - self.unanswered[1]), high


def estimated(surrogate: Surrogate, size: int, samples: int, seed: int, hints: Array | None = None) -> Estimate:
    """Sample the region that may be on the rarer side, and count the shares of it that are likely and sure.

    Args:
        surrogate: Predicts failure at points of standard normal space.
        size: How many variables there are.
        samples: How many in each level of a simulation; a multiple of 10.
        seed: Decides every random draw.
        hints: [point, variable], the analysed points. With them, no region that one lies in is passed over.
    """
    plain = np.random.default_rng([seed, 1]).standard_normal((max(500, samples // 4), size))
    plain_failures = plain[surrogate(plain).mean < 0]
    of_failure = 2 * len(plain_failures) <= len(plain)

    def rarer(points: Array) -> Band:
        return surrogate(points).facing(of_failure)

    widest = region = region_of(lambda points: rarer(points).low, size, samples, seed, hints)
    band = rarer(widest.points)
    doubtful = thinned(widest.points[band.high >= 0], MOST_KEPT)
    if widest.probability and _share(band.mean < 0) < FEWEST_SHARED:
        region = region_of(lambda points: rarer(points).mean, size, samples, seed, hints)
        band = rarer(region.points)

    likely = region.probability * _share(band.mean < 0)
    surely = region.probability * _share(band.high < 0)
    predicted = region.points[band.mean < 0]
    unanswered = _unanswered(surrogate, predicted if of_failure else plain_failures)
    possibly = max(widest.probability, likely)
    cov = max(widest.cov, region.cov)
    return Estimate(of_failure, surely, likely, possibly, cov, doubtful, thinned(predicted, MOST_KEPT), unanswered)


def _unanswered(surrogate: Surrogate, failures: Array) -> tuple[float, float]:
    if surrogate.of_no_result is None:
        return 0.0, 0.0
    has_a_result = band_of(surrogate.of_no_result, failures)
    return _share(has_a_result.mean < 0), _share(has_a_result.low < 0)


def _share(chosen: Mask) -> float:
    return np.count_nonzero(chosen) / max(1, len(chosen))
