"""A cable structure's limit states, linear in the length errors, and how reliable they are for given sigmas."""

from dataclasses import dataclass

import numpy as np

from methods.fosm import reliability
from models.arrays import Array, Mask
from models.uncertainty.cables.layout import Cables


@dataclass(frozen=True, eq=False)
class Scope:
    """Which cables have a length error, and which forces are limited."""

    cables: Cables
    members: list[str]  # the names of the cable members
    correlation: Array  # [cable, cable], with zeros for those that have no error
    checked: Mask  # [cable member]

    @property
    def errs(self) -> Mask:
        """[cable]: whether it has a length error."""
        return self.correlation.diagonal() > 0

    @property
    def groups(self) -> dict[str, Mask]:
        """The cables that have an error, by group."""
        groups = np.array(self.cables.groups)
        return {name: self.errs & (groups == name) for name in groups[self.errs].tolist()}

    @property
    def shares(self) -> Array:
        """[group, cable]: one where the cable has an error and is in the group."""
        return np.array(list(self.groups.values()), dtype=float)

    @property
    def checked_groups(self) -> Array:
        """The group of each checked member."""
        return np.array(self.cables.groups)[self.cables.owner][self.checked]


@dataclass(frozen=True, eq=False)
class Assessment:
    """How reliable each force is, for one set of standard deviations of the length errors."""

    sigmas: Array  # [cable], m
    force_std: Array  # [cable member], N
    betas: Array  # [cable member]
    governing: int  # the checked member with the least beta
    cause: int  # its own cable, or the one that moves its force most if that has no error


@dataclass(frozen=True, eq=False)
class LimitStates:
    """Each checked member's force must stay within `allowed` of its design value."""

    scope: Scope
    whole_influence: Array  # [cable member, cable], N/m
    influence: Array  # the part of that which the betas count
    allowed: Array  # [cable member], N

    def ellipses(self, shares: Array) -> Array:
        """`reliability.ellipses` of the checked forces."""
        checked = self.scope.checked
        return reliability.ellipses(self.influence[checked], self.allowed[checked], self.scope.correlation, shares)

    def assess(self, sigmas: Array) -> Assessment:
        """The betas for these standard deviations [cable] of the length errors, in m (eqs. 26 and 51)."""
        force_std = reliability.force_deviation(self.influence, sigmas, self.scope.correlation)
        betas = reliability.betas(self.allowed, force_std)
        governing = _first_least(np.where(self.scope.checked, betas, np.inf))
        cause = int(self.scope.cables.owner[governing])
        if not self.scope.errs[cause]:
            cause = _first_least(-np.abs(self.influence[governing] * sigmas))
        return Assessment(sigmas, force_std, betas, governing, cause)


def _first_least(values: Array) -> int:
    """The index of the first value that is least within rounding, so that symmetric cables give a stable choice."""
    least = values.min()
    is_least = values <= least + 1e-6 * abs(least)
    return int(np.argmax(is_least))
