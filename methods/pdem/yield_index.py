"""Whether the limit on yielded members can be judged, where the model has members that cannot yield."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from methods.plugin import Result, merged
from methods.unmodelled import Yielding
from models.structure import Structure

OF_BOTH_LIMITS = ("reliability", "reliability_counted", "beta")


@dataclass(frozen=True)
class YieldIndex:
    """Members that cannot yield count as yielded. If they alone reach the limit, that leaves nothing to judge.

    Attributes:
        is_judged: Whether there is a reliability on this index.
        yielding: Of the structure. None for the user's own code, which says for itself what has yielded.
    """

    is_judged: bool
    yielding: Yielding | None = None

    @classmethod
    def of(cls, structure: Structure, limit: float) -> "YieldIndex":
        yielding = Yielding(structure)
        return cls(yielding.is_possible and bool(yielding.unknown.mean() < limit), yielding)

    def judged(self, samples: pd.DataFrame) -> pd.DataFrame:
        """The samples, with the yielded share that is held against the limit."""
        if not self.is_judged:
            return samples.assign(yielded_fraction=0.0)
        if self.yielding is None:
            return samples
        return samples.assign(yielded_fraction=samples["yielded_fraction"] + self.yielding.unknown.mean())

    def qualified(self, result: Result) -> Result:
        """`result` with its caveat. A reliability on both limits is left out where steel that can yield is unjudged."""
        if self.yielding is None or not self.yielding.gap:
            return result
        if self.is_judged:
            caveat = self.yielding.caveat("They count as yielded in every sample, but stay as stiff as before.")
            caveat = replace(caveat, answer="Members that cannot yield in this model count as yielded.")
        elif self.yielding.is_elastic_by_choice:
            caveat = self.yielding.caveat("So the reliability is that on the elastic displacement alone.")
        else:
            caveat = self.yielding.caveat("So only reliability_displacement is given, and it may be too high.")
            result = _without_both_limits(result)
        return replace(merged(result, caveat), headline=result.headline)


def _without_both_limits(result: Result) -> Result:
    """Their bounds stay, down to zero, so that no lower limit in `require` is met."""
    tables = dict(result.tables)
    for name in ("reliability", "extreme_values"):
        frame = tables[name].frame
        tables[name] = replace(tables[name], frame=frame[frame["index"] != "joint"])
    metrics = {name: value for name, value in result.metrics.items() if name not in OF_BOTH_LIMITS}
    headline = [name for name in result.headline if name in metrics]
    bounds = {**result.bounds, "reliability": (0.0, 1.0), "beta": (-math.inf, math.inf)}
    return replace(result, metrics=metrics, tables=tables, headline=headline, bounds=bounds)
