"""A study's limit states as functions of independent standard normal variables, as the algorithms take them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from methods.limit_states.blocks import Needed
from methods.limit_states.limit_state import LimitState
from methods.reliability.estimate import Margin
from methods.reliability.form import NoGradient, remembered
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.uncertainty.variables.inputs import point_in_words


class StandardSpace:
    """Gives the margins [point, part] at points [point, variable] of standard normal space, and analyses none twice.

    They are NaN, with no analysis, where the model cannot take the values, as at a modulus under zero.

    Attributes:
        state: The limit states, with their parts.
        refusal: The model's first of such values, if there has been one.
    """

    def __init__(self, state: LimitState) -> None:
        self.state = state
        self.refusal: InputError | None = None
        self._rows = remembered(partial(self.analysed, needed="parts"))

    def __call__(self, points: Array) -> Array:
        return self._rows(points)

    def values_at(self, points: Array) -> Array:
        """[point, variable], each variable in its own unit."""
        return self.state.inputs.from_standard(points)

    def weights(self, points: Array) -> Array:
        """[point], the variables' density over the standard normal one. It is 1 unless the space is only a fit."""
        return np.ones(len(points))

    def screened(self, points: Array) -> Array:
        """The same for many points, which are not kept where they are cheap. A failure may be deeper than it shows."""
        state = self.state
        if not len(points) or state.is_vectorised or state.responses.is_on_arrays:
            return self.analysed(points, "safe parts" if state.system == "series" else "parts")
        return self(points)

    def margin(self, part: int) -> Margin:
        """That of the part with this index."""
        return lambda points: self(points)[:, part]

    def in_words(self, point: Array) -> str:
        """The variables' values at a point, for a message."""
        return point_in_words(self.state.inputs.names, self.values_at(point[None])[0])

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Within it, a missing gradient is told in the user's own variables."""
        try:
            yield
        except NoGradient as missing:
            fate = "fails" if np.isnan(missing.value) else "collapses"
            raise AnalysisError(
                f"The limit state has no gradient at {self.in_words(missing.point)}, where the model {fate}. "
                f"{self.state.without_gradients}"
            ) from None

    def analysed(self, points: Array, needed: Needed) -> Array:
        """The margins, from new analyses."""
        state = self.state
        x = self.values_at(points)
        try:
            return state.evaluate(x, needed=needed).parts
        except InputError as error:
            taken = state.responses.takes(x)
            if taken.all():
                raise
            self.refusal = self.refusal or error
        margins = np.full((len(x), len(state.part_limits)), np.nan)
        margins[taken] = state.evaluate(x[taken], needed=needed).parts
        return margins
