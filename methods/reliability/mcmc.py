"""Markov chain Monte Carlo (MCMC) in standard normal space. All the chains take each step together, as one batch.

The target is the standard normal prior times some factors: a likelihood, or the indicator of a region. The step is
Metropolis-Hastings, and the proposal is preconditioned Crank-Nicolson about a normal distribution. About the prior
that is conditional sampling (Papaioannou and others, 2015), which works in any dimension. About the components of a
fitted mixture it follows a narrow ridge, and jumps between modes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from models.arrays import Array, Indices, Mask

EFFECTIVE = 0.35  # the effective share of the samples that each rise of a likelihood's power keeps

JUMP, LOCAL, ABOUT_THE_PRIOR = range(3)  # the kinds of move
MOVE_ACCEPTANCE = 0.35  # the share of a kind's candidates that its step is tuned to have accepted
LEAST_SHARE = 0.07  # of the moves, for a kind that has not paid

MOST_FITTED = 400  # variables; with more, the mixture is the prior alone
DEPTH = 4  # how many times the samples of a mixture may be halved
CUTS_TRIED = 3  # directions, for each halving
PRIOR_SHARE = 0.05  # of the mixture, so that its tails are never lighter than those of the target
WIDE_SHARE = 0.5  # of each component, that goes to its wider copy
WIDER = 2.5  # how much wider that is, as a share, if it differs from the prior along one axis


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The factor exp(-misfit / 2), tempered by a power that rises from 0 to 1 (Ching and Chen's transitional MCMC).

    Attributes:
        evaluate: Gives the residuals [point, measurement], in standard deviations, at points [point, variable].
            Infinity rules a point out.
    """

    start: ClassVar[float] = 0.0
    end: ClassVar[float] = 1.0

    evaluate: Callable[[Array], Array]

    def scores(self, values: Array) -> Array:
        """[sample], the misfit: the sum of the squared residuals."""
        with np.errstate(over="ignore"):
            return np.asarray(np.square(values).sum(axis=1))

    def log_weights(self, values: Array, level: float) -> Array:
        if not level:
            return np.zeros(len(values))
        return -level / 2 * self.scores(values)

    def next_level(self, values: Array, level: float) -> float | None:
        """The highest power that keeps the `EFFECTIVE` share. None if every sample is ruled out."""
        from scipy.optimize import brentq

        misfits = self.scores(values)
        misfits = misfits[np.isfinite(misfits)]
        if not len(misfits):
            return None
        misfits = misfits - misfits.min()

        def surplus(log_rise: float) -> float:
            weights = np.exp(-np.exp(log_rise) / 2 * misfits)
            return float(weights.mean() ** 2 / np.square(weights).mean() - EFFECTIVE)

        log_rest = np.log(self.end - level)
        if surplus(log_rest) >= 0:
            return self.end
        return level + float(np.exp(brentq(surplus, -np.log(misfits.max()) - 5, log_rest, xtol=1e-3)))


@dataclass(frozen=True, eq=False)
class Threshold:
    """The indicator of a margin under a threshold, which falls to zero (Au and Beck's subset simulation).

    Attributes:
        evaluate: Gives the margins [point] at points [point, variable].
        one_in: Each threshold keeps one sample in so many.
    """

    start: ClassVar[float] = np.inf
    end: ClassVar[float] = 0.0

    evaluate: Callable[[Array], Array]
    one_in: int = 5

    def scores(self, values: Array) -> Array:
        return values

    def log_weights(self, values: Array, level: float) -> Array:
        return np.where(values < level, 0.0, -np.inf)

    def next_level(self, values: Array, level: float) -> float | None:
        """The threshold that keeps one sample in `one_in`, or what ties allow. None if all are equal, and safe."""
        ordered = np.sort(values)
        last_kept = ordered[len(ordered) // self.one_in - 1]
        if last_kept < self.end:
            return self.end
        higher = ordered[ordered > last_kept]
        if len(higher):
            return float(higher[0])
        if ordered[0] < last_kept:
            return float(last_kept)
        return None


Factor = Likelihood | Threshold
"""It multiplies the prior, and is never above 1. It is brought in by degrees, and its level says how far."""

Target = Mapping[Factor, float]
"""The distribution that chains sample: the prior, times each factor at its level. The newest factor is the last."""


class States(NamedTuple):
    """Where the chains are.

    Attributes:
        points: [chain, variable].
        values: By each factor of the target, what it evaluates to at those points.
    """

    points: Array
    values: Mapping[Factor, Array]


def crank_nicolson(points: Array, steps: Array | float, noise: Array, mean: Array | float = 0.0) -> Array:
    """Candidates [chain, variable] that leave a normal distribution unchanged.

    Args:
        points: [chain, variable].
        steps: The share of noise in a candidate, from 0 to 1: one number, or [chain, 1].
        noise: [chain, variable], drawn with the distribution's covariance and a mean of zero.
        mean: [variable], the distribution's.
    """
    return mean + np.sqrt(1 - steps**2) * (points - mean) + steps * noise


def metropolis_hastings(
    states: States, candidates: Array, target: Target, log_ratios: Array, log_uniforms: Array | float
) -> tuple[States, Mask]:
    """Accept or reject each chain's candidate. No factor is above 1, so a candidate that is lost costs no more.

    Args:
        states: Where the chains are.
        candidates: [chain, variable].
        target: What the chains sample.
        log_ratios: [chain], the log acceptance ratio if the target were the prior alone.
        log_uniforms: [chain], the logarithm of a uniform draw, which the whole log acceptance ratio must reach.

    Returns:
        The next states, and which candidates were accepted.
    """
    log_ratios = log_ratios - sum(factor.log_weights(states.values[factor], target[factor]) for factor in target)
    found = {}
    for factor in reversed(list(target)):  # the newest rejects the most
        found[factor] = _evaluated(factor, candidates, log_ratios >= log_uniforms, states.values[factor])
        log_ratios += factor.log_weights(found[factor], target[factor])
    accepted = log_ratios >= log_uniforms

    def chosen(proposed: Array, current: Array) -> Array:
        return np.where(accepted if current.ndim == 1 else accepted[:, None], proposed, current)

    values = {factor: chosen(found[factor], states.values[factor]) for factor in target}
    return States(chosen(candidates, states.points), values), accepted


def _evaluated(factor: Factor, candidates: Array, hopeful: Mask, current: Array) -> Array:
    """The factor's values at the `hopeful` candidates, and its `current` ones for the other chains."""
    if hopeful.all():
        return factor.evaluate(candidates)
    values = current.copy()
    if hopeful.any():
        values[hopeful] = factor.evaluate(candidates[hopeful])
    return values


def conditional_sampling(
    states: States, steps: Array | float, target: Target, random: np.random.Generator
) -> tuple[States, Mask]:
    """A step about the prior, within a `target` of thresholds. Its acceptance ratio is 0 or 1, which needs no draw."""
    candidates = crank_nicolson(states.points, steps, random.standard_normal(states.points.shape))
    return metropolis_hastings(states, candidates, target, np.zeros(len(candidates)), 0.0)


@dataclass(frozen=True, eq=False)
class Component:
    """One normal distribution of a mixture. It is the standard one, but for its mean and its scale along some axes.

    Attributes:
        share: Of the mixture.
        mean: [variable].
        axes: [variable, axis], orthonormal.
        scales: [axis], the standard deviation along each.
    """

    share: float
    mean: Array
    axes: Array
    scales: Array

    @classmethod
    def standard(cls, size: int, share: float = 1.0) -> "Component":
        """The prior of `size` variables."""
        return cls(share, np.zeros(size), np.empty((size, 0)), np.empty(0))

    def stretched(self, offsets: Array, power: int = 1) -> Array:
        """Standard normal `offsets` [point, variable], as offsets from this mean. The power -1 undoes that."""
        return np.asarray(offsets + (offsets @ self.axes * (self.scales**power - 1)) @ self.axes.T)

    def log_density(self, points: Array) -> Array:
        """With its share, and without the constant that all normal distributions have."""
        standard = self.stretched(points - self.mean, -1)
        squares = np.einsum("ij,ij->i", standard, standard)
        return np.asarray(np.log(self.share) - np.log(self.scales).sum() - squares / 2)


class MixtureMoves:
    """Steps by three kinds of move, and learns which of them pay.

    A jump is a fresh draw from a mixture, which can reach another mode. A local move is about the point's own
    component of the mixture. The third is about the prior. A poor mixture slows the chains, and does not bias them.
    """

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._steps = np.array([1.0, 0.8, 0.5])  # the share of noise in a candidate of each kind
        self._gains = np.array([0.5, 0.3, 0.1])  # its mean squared step, with a rejection as none

    def step(self, states: States, target: Target, mixtures: Sequence[tuple[Mask, Sequence[Component]]]) -> States:
        """Each of the `mixtures` comes with the chains that move by it."""
        kinds = self._kinds(len(states.points))
        log_uniforms = -self._random.standard_exponential(len(kinds))
        candidates = np.empty_like(states.points)
        log_ratios = np.empty(len(kinds))
        for own, mixture in mixtures:
            candidates[own], log_ratios[own] = self.propose(states.points[own], kinds[own], mixture)
        states, accepted = metropolis_hastings(states, candidates, target, log_ratios, log_uniforms)
        self._adapt(kinds, accepted)
        return states

    def propose(self, points: Array, kinds: Indices, mixture: Sequence[Component]) -> tuple[Array, Array]:
        """Candidates [chain, variable], and their log acceptance ratios [chain] under the prior alone."""
        prior = Component.standard(points.shape[1])
        by_component = _log_densities(points, mixture)
        chosen = self._components(by_component, kinds, mixture)
        candidates = np.empty_like(points)
        for index, component in enumerate([*mixture, prior]):
            own = chosen == index
            noise = component.stretched(self._random.standard_normal(points[own].shape))
            candidates[own] = crank_nicolson(points[own], self._steps[kinds[own], None], noise, component.mean)
        before = prior.log_density(points) - log_sum_exp(by_component)
        after = prior.log_density(candidates) - log_sum_exp(_log_densities(candidates, mixture))
        return candidates, np.where(kinds == ABOUT_THE_PRIOR, 0.0, after - before)

    def _kinds(self, count: int) -> Indices:
        merits = np.square(self._gains / self._gains.max()) if self._gains.any() else np.ones(3)
        shares = LEAST_SHARE + (1 - 3 * LEAST_SHARE) * merits / merits.sum()
        return self._random.choice(3, count, p=shares)

    def _components(self, by_component: Array, kinds: Indices, mixture: Sequence[Component]) -> Indices:
        """The component that each chain moves about. The prior comes after the last."""
        log_shares = np.log([component.share for component in mixture])
        log_odds = np.where(kinds == JUMP, log_shares[:, None], by_component)
        running = np.exp(log_odds - log_odds.max(axis=0)).cumsum(axis=0)
        chosen = (running < running[-1] * self._random.random(len(kinds))).sum(axis=0)
        return np.where(kinds == ABOUT_THE_PRIOR, len(mixture), chosen)

    def _adapt(self, kinds: Indices, accepted: Mask) -> None:
        """Tune the steps, and the share of each kind, by what was accepted."""
        for kind in np.unique(kinds).tolist():
            own = accepted[kinds == kind]
            trust = len(own) / (len(own) + 20)
            self._gains[kind] += trust * (own.mean() * self._steps[kind] ** 2 - self._gains[kind])
            if kind != JUMP:
                self._steps[kind] = min(1.0, self._steps[kind] * np.exp(2 * trust * (own.mean() - MOVE_ACCEPTANCE)))


def _log_densities(points: Array, mixture: Sequence[Component]) -> Array:
    """[component, point]."""
    return np.array([component.log_density(points) for component in mixture])


def log_sum_exp(logarithms: Array) -> Array:
    """The logarithm of the sum along the first axis. SciPy's `logsumexp` is several times slower."""
    largest = logarithms.max(axis=0)
    return np.asarray(largest + np.log(np.exp(logarithms - largest).sum(axis=0)))


def fitted_mixture(points: Array) -> list[Component]:
    """A Gaussian mixture for these distinct points [point, variable], by divisive clustering.

    It has a component for each mode, and several along a curved ridge. Too few points give the prior.
    """
    count, size = points.shape
    if count < 1.5 * size + 5 or size > MOST_FITTED:
        return [Component.standard(size)]
    clusters, _ = _clusters(points, DEPTH)
    fits = [fitted_component(cluster, (1 - PRIOR_SHARE) * len(cluster) / count) for cluster in clusters]
    return [*(copy for fit in fits for copy in _with_long_tails(fit)), Component.standard(size, PRIOR_SHARE)]


def _with_long_tails(fit: Component) -> list[Component]:
    """The fit and a wider copy. The next stage lies in the tail of this one, where a normal fit is far too thin."""
    factor = 1 + WIDER / np.sqrt(max(1, len(fit.scales)))
    scales = np.maximum(fit.scales, np.minimum(factor * fit.scales, 1.0))
    wide = replace(fit, share=WIDE_SHARE * fit.share, scales=scales)
    return [replace(fit, share=fit.share - wide.share), wide]


def _principal_axes(points: Array) -> tuple[Array, Array]:
    """The variances, from the least, and their axes [variable, axis]."""
    offsets = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / (len(points) - 1))
    return np.maximum(variances, 1e-15 * variances[-1] + 1e-30), axes


def fitted_component(points: Array, share: float = 1.0) -> Component:
    """A normal fit. What chance alone could have given (Marchenko and Pastur's bounds) is left as the prior has it."""
    count, size = points.shape
    if count < 1.5 * size + 5:
        return Component.standard(size, share)
    variances, axes = _principal_axes(points)
    crowding = size / count
    differs = np.abs(np.sqrt(variances) - 1) > np.sqrt(crowding) + 1 / np.sqrt(count)
    mean = points.mean(axis=0) @ axes
    noise = np.count_nonzero(~differs) / count
    mean[~differs] *= max(0.0, 1 - noise / (np.square(mean[~differs]).sum() + 1e-300))  # James and Stein
    widening = (1 + 0.4 / np.sqrt(size)) / (1 - crowding)
    return Component(share, axes @ mean, axes[:, differs], np.sqrt(widening * variances[differs]))


def _cost(points: Array) -> float:
    """Of describing the points as one cluster, by Schwarz's criterion. A chain's points double its penalty."""
    count, size = points.shape
    variances, _ = _principal_axes(points)
    parameters = (size + 1) * (size + 2) / 2
    return float(count * (np.log(variances).sum() / 2 - np.log(count)) + parameters * np.log(count))


def _clusters(points: Array, depth: int) -> tuple[list[Array], float]:
    """The points, halved again and again as far as that lowers their cost, and that cost."""
    whole = _cost(points)
    fewest = 3 * points.shape[1] + 6
    if not depth or len(points) < 2 * fewest:
        return [points], whole
    halves = min(_cuts(points, fewest), key=lambda halves: sum(map(_cost, halves)))
    (first, first_cost), (second, second_cost) = (_clusters(half, depth - 1) for half in halves)
    if first_cost + second_cost < whole:
        return first + second, first_cost + second_cost
    return [points], whole


def _cuts(points: Array, fewest: int) -> list[tuple[Array, Array]]:
    """Across the longest axis, and across those along which the points fall most clearly into two (Otsu's rule)."""
    count = len(points)
    _, axes = _principal_axes(points)
    offsets = points - points.mean(axis=0)
    along = np.hstack([offsets, offsets @ axes])
    order = along.argsort(axis=0)
    below = np.arange(fewest, count - fewest + 1)
    sums = np.take_along_axis(along, order, axis=0).cumsum(axis=0)[below - 1]
    explained = sums**2 / (below * (count - below))[:, None] / (along.var(axis=0) + 1e-300)
    clearest = np.argsort(-explained.max(axis=0))[: CUTS_TRIED - 1]
    cuts = []
    for axis in dict.fromkeys([along.shape[1] - 1, *clearest.tolist()]):
        cut = below[explained[:, axis].argmax()]
        cuts.append((points[order[:cut, axis]], points[order[cut:, axis]]))
    return cuts
