"""What the methods of sensitivity share: independent variables on the unit cube, and a response at every point."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from methods.general.limit_state import LimitState
from methods.plugin import Study
from models.arrays import Array
from models.errors import AnalysisError, InputError, warn
from models.variables.inputs import point_in_words

AT_ONCE = 512  # analyses, whose structures are all in memory
MOST_VALUES = 5e7  # points times variables


class UnitCube:
    """The response, with each variable given as its own cumulative probability."""

    def __init__(self, study: Study) -> None:
        self.state = LimitState(study, intervals=True, of_output=True)
        inputs = self.state.inputs
        if any(value for *_, value in inputs.correlation):
            raise InputError(
                "uncertainty.correlation: these indices hold for independent variables only. Leave it out, or take "
                "the importance factors of method=form."
            )
        if intervals := [name for name, variable in inputs.by_name.items() if variable.distribution == "interval"]:
            warn(f"The intervals {', '.join(intervals[:10])} are taken as uniform distributions.")
        self.names = inputs.names
        self.response = self.state.names[0] if len(self.state.names) == 1 else "g"
        self.problem: dict[str, Any] = {
            "num_vars": len(self.names),
            "names": self.names,
            "bounds": [[0, 1]] * len(self.names),
        }

    def require_room(self, points: int, key: str) -> None:
        if points * len(self.names) > MOST_VALUES:
            raise InputError(f"{key} is too large: points times variables must stay under {MOST_VALUES:.0e}.")

    def __call__(self, points: Array) -> Array:
        """Leaving out the points that fail would bias the indices, so one such point is an error."""
        x = self.state.inputs.from_standard(ndtri(np.clip(points, 1e-12, 1 - 1e-12)))
        size = len(x) if self.state.is_instant else AT_ONCE
        values = np.concatenate([self.state(x[start : start + size]) for start in range(0, len(x), size)])
        if lost := np.count_nonzero(~np.isfinite(values)):
            at = point_in_words(self.names, x[~np.isfinite(values)][0])
            raise AnalysisError(
                f"{lost} of {len(x)} analyses failed or collapsed (first at {at}), and indices from the rest would be "
                "biased. Narrow the variables, or mend the model there."
            )
        return values

    def require_spread(self, values: Array) -> None:
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            raise AnalysisError(f"{self.response} does not change with the variables, so it has no indices.")
