"""Scales on which a margin may be smoother than it is as it stands. Each keeps its sign."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from models.arrays import Array

FIRST_FEW = 16  # analyses, which are spread widely


class Scale(Protocol):
    def __call__(self, margins: Array) -> tuple[Array, Array]:
        """The margins on this scale, and its slope at each. A margin that is off the scale gives no finite value."""
        ...


def _plain(margins: Array) -> tuple[Array, Array]:
    return margins, np.ones(len(margins))


@dataclass(frozen=True)
class _Compressed:
    """Past the `knee` it grows as a logarithm, so that a few huge margins do not decide the fit."""

    knee: float

    def __call__(self, margins: Array) -> tuple[Array, Array]:
        return self.knee * np.arcsinh(margins / self.knee), 1 / np.hypot(1, margins / self.knee)


@dataclass(frozen=True)
class _OfARatio:
    """The logarithm of a response over its limit. `side` is 1 for a lower limit, and -1 for an upper one."""

    side: int

    def __call__(self, margins: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return self.side * np.log1p(self.side * margins), 1 / (1 + self.side * margins)


def scales_for(margins: Array) -> list[Scale]:
    """Those that can hold these margins, which are in the order of their analyses."""
    knee = float(np.median(np.abs(margins[margins != 0][:FIRST_FEW])))
    scales: list[Scale] = [_plain, _Compressed(knee), _OfARatio(1), _OfARatio(-1)]
    return [scale for scale in scales if np.isfinite(scale(margins)).all()]
