"""Each member's own failure probability, by counting the samples in which it passes its limit."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv, ndtri

from methods.glossary import Term
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_margins import MemberMargins
from methods.plugin import Result
from methods.reporting.schemas import count, number, share
from models.arrays import Array

LEAST_BETA = "Reliability index of each member, lower 95% limit"
COLUMNS = {
    "pf": share(gaps=True),
    "beta": number(gaps=True),
    "pf_low": share(),
    "pf_high": share(),
    "beta_low": number(gaps=True),
    "failures": count(),
}
TERMS = {
    "member_reliability.pf_low": Term("lower end of its 95% interval"),
    "member_reliability.pf_high": Term("upper end; all that is known of a member that never failed"),
    "member_reliability.beta_low": Term("the reliability index at that upper end"),
    "member_reliability.failures": Term("samples in which it was seen to fail"),
}
COUNTED = (
    "A member's own pf counts the samples in which it passes its limit. A collapse or a failed analysis does not show "
    "which member failed, so it counts for every member in pf and pf_high, and for none in pf_low. A member that "
    "never failed has only the bound pf_high."
)
AS_A_SHARE = (
    "The samples were drawn for the whole structure, so a member's pf is found as its share of the structure's "
    "failures. It is rough for a member whose share is small: go by its interval."
)


class MemberCounts(MemberMargins):
    """Running sums for each member, so that memory does not grow with the samples."""

    def __init__(self, state: LimitState) -> None:
        super().__init__(state)
        self._failures = np.zeros(len(self.judged), dtype=int)
        self._failed = np.zeros(len(self.judged))  # the weight of the samples in which each member failed
        self._unknown = 0.0  # of those that collapsed or had no result
        self._unsafe = 0.0  # of those in which the structure was unsafe
        self._all = 0.0

    def add(self, margins: Array, weights: Array | None = None) -> None:
        """Take in the samples that were heard last, with the structure's `margins` and their `weights`, [sample]."""
        if not self.columns:
            return
        own = self.taken()
        if weights is None:
            weights = np.ones(len(margins))
        fails = (own < 0).any(axis=1)
        self._failures += fails.sum(axis=0)
        self._failed += weights @ fails
        self._unknown += float(weights @ np.isnan(own[:, 0, 0]))
        self._unsafe += float(weights @ ~(margins >= 0))
        self._all += weights.sum()

    def of_all_samples(self, effective: float) -> Result:
        """Where the samples follow the variables' own law, and are worth this `effective` number of equal ones."""
        if not self.are_several:
            return Result({})
        return self._result(*self._shares(self._all, effective), COUNTED)

    def of_the_failures(self, structure: Result) -> Result:
        """Where they were drawn towards failure. `structure` has its pf, the interval and the cov, if it failed."""
        metrics = structure.metrics
        if not (self.are_several and self._unsafe and metrics.get("cov")):
            return Result({})
        shares, low, high = self._shares(self._unsafe, metrics["cov"] ** -2)
        note = f"{COUNTED} {AS_A_SHARE}"
        return self._result(metrics["pf"] * shares, metrics["pf_low"] * low, metrics["pf_high"] * high, note)

    def _shares(self, whole: float, effective: float) -> tuple[Array, Array, Array]:
        """Each member's share of this weight, with Clopper and Pearson's interval at 95%."""
        surely = effective * np.minimum(self._failed / whole, 1.0)
        possibly = effective * np.minimum((self._failed + self._unknown) / whole, 1.0)
        low = np.where(surely > 0, betaincinv(surely, effective - surely + 1, 0.025), 0.0)
        high = np.where(possibly < effective, betaincinv(possibly + 1, effective - possibly, 0.975), 1.0)
        return possibly / effective, low, high

    def _result(self, pf: Array, low: Array, high: Array, note: str) -> Result:
        pf = np.where(self._failures > 0, pf, np.nan)
        values = (pf, _beta(pf), low, high, _beta(high), self._failures)
        result = self.result(dict(zip(COLUMNS, values, strict=True)), COLUMNS, note)
        return replace(
            result,
            colours={LEAST_BETA: self.colour(-ndtri(high))}
            | {title: self.colour(-ndtri(pf)) for title in result.colours},
            terms={**result.terms, **TERMS},
            worst_when_low=[*result.worst_when_low, LEAST_BETA],
        )


def _beta(pf: Array) -> Array:
    """NaN where it is not finite."""
    beta = -ndtri(pf)
    return np.where(np.isfinite(beta), beta, np.nan)
