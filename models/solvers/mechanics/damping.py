"""The main modes of a shaken structure, and the Rayleigh damping and the time step that follow from them.

A slender rod has modes of its own, often hundreds of them below the sway of its frame, and they move next to no
mass. So the modes are not counted from the lowest: they are ranked by their effective mass in the shaken directions.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.analysis import Motion
from models.arrays import Mask
from models.solvers.mechanics.frequencies import distinct, rayleigh_coefficients, rounded
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.modes import ExcitedModes, excited_modes, lowest_frequencies

MAIN_SHARE = 0.05  # of the mass, as in EN 1998-1, 4.3.3.3.1
NO_SHARE = 1e-6
CLOSE = 1.05  # the ratio of two frequencies that count as one mode
RIGID = 2 * math.pi * 33  # rad/s: a mode above this only follows the ground
SECOND_SWAY = 3  # times a frame's first frequency
FUNDAMENTAL_SHARE = 1 / 3  # of the mass of the mode that moves most
MOVES_JOINTS = 0.5  # a participation factor times the mode's largest movement of a joint

LONGEST_STEP = 0.02  # s
STEPS_PER_PERIOD = 25
SHORTEST_PERIOD = 0.01  # s, that the time step follows, unless the motion is sampled finely enough to excite less

Directions = tuple[int, ...]
"""In ascending order: 0 for x, 1 for y and 2 for z."""


class Mode(NamedTuple):
    """One mode, or several of nearly one frequency, as the ground excites it along one direction."""

    direction: int
    omega: float  # rad/s
    share: float  # its effective mass, over the mass that can move in that direction
    moves_joints: bool  # as against bending members between joints that stay where they are

    @property
    def period(self) -> float:
        """In s."""
        return 2 * math.pi / self.omega


@dataclass(frozen=True)
class Damping:
    """Rayleigh damping, with the periods that go with it.

    Attributes:
        ratio: The ratio to critical damping at the two frequencies `omega`.
        omega: In rad/s, ascending.
        periods: The fundamental period of each shaken direction, in s.
        step_period: The period that the time step must follow, in s.
    """

    ratio: float
    omega: tuple[float, float]
    periods: dict[int, float]
    step_period: float

    @property
    def coefficients(self) -> tuple[float, float]:
        """The factor on the mass (1/s), and that on the stiffness (s)."""
        return rayleigh_coefficients(np.array(self.omega), self.ratio)

    def ratio_at(self, omega: float) -> float:
        on_mass, on_stiffness = self.coefficients
        return (on_mass / omega + on_stiffness * omega) / 2

    def time_step(self, motion: Motion) -> float:
        """The default, in s."""
        return min(LONGEST_STEP, self._followed_period(motion) / STEPS_PER_PERIOD)

    def step_warnings(self, motion: Motion, time_step: float) -> tuple[str, ...]:
        period = self._followed_period(motion)
        if time_step <= 1.001 * period / STEPS_PER_PERIOD:
            return ()
        return (
            f"The time step is coarse: {time_step:g} s against a fundamental period of {self.step_period:.3g} s. "
            f"Set solver.time_step to {period / STEPS_PER_PERIOD:.2g} or less, or leave it null.",
        )

    def _followed_period(self, motion: Motion) -> float:
        return max(self.step_period, min(SHORTEST_PERIOD, 2 * motion.dt))


def shaken_directions(motion: Motion) -> Directions:
    return tuple(axis for axis, history in enumerate(motion.histories) if motion.factors[axis] and history.any())


@functools.lru_cache(maxsize=1)
def free_directions(mesh: Mesh) -> Directions:
    """Those in which the ground can shake the structure.

    A plane frame is not shaken across its plane, although the mass along its members may move that way. It is one
    by its `plane`, or because supports hold every joint along one horizontal axis while it sways along the other.
    """
    structure = mesh.structure
    free = np.asarray(mesh.moving_masses[:, :3].any(axis=0))
    if structure.plane:
        free &= [axis in structure.plane for axis in "xyz"]
    heights = structure.positions[:, 2]
    loose = ~mesh.fixed[: mesh.joints, :2]
    sways = loose[heights > heights.min()].any(axis=0)
    free[:2] &= loose.any(axis=0) | ~sways[::-1]
    return tuple(np.flatnonzero(free).tolist())


def acting_directions(mesh: Mesh, motion: Motion) -> Directions:
    return tuple(axis for axis in shaken_directions(motion) if axis in free_directions(mesh))


def damping_in(mesh: Mesh, motion: Motion) -> Damping:
    return damping_of(mesh, acting_directions(mesh, motion))


@functools.lru_cache(maxsize=4)  # the analyses of a batch share their mesh, and a few sets of directions
def damping_of(mesh: Mesh, directions: Directions) -> Damping:
    """Fitted to the lowest and the highest main mode that can resonate, so that none between them gets more."""
    structure = mesh.structure
    if structure.damping_modes == "lowest" or not directions:
        lowest = distinct(lowest_frequencies(mesh))[:2].tolist()
        period = 2 * math.pi / lowest[0]
        return Damping(structure.damping, (lowest[0], lowest[-1]), dict.fromkeys(directions, period), period)

    main = [_main(modes) for modes in _modes(mesh, directions)]
    fundamental = [_fundamental(modes) for modes in main]
    omega = _fitted_at(_resonant([mode for modes in main for mode in modes]), min(mode.omega for mode in fundamental))
    followed = _resonant(fundamental)
    horizontal = [mode for mode in followed if mode.direction < 2]
    step_period = min(mode.period for mode in horizontal or followed)
    return Damping(structure.damping, omega, {mode.direction: mode.period for mode in fundamental}, step_period)


def _fitted_at(main: list[Mode], fundamental: float) -> tuple[float, float]:
    """Members' own modes below the `fundamental` frequency count only where that takes no damping from it."""
    last = max(mode.omega for mode in main)
    if last > CLOSE * fundamental:
        main = [mode for mode in main if mode.moves_joints or mode.omega >= fundamental]
    first = min(mode.omega for mode in main)
    return first, last if last > CLOSE * first else SECOND_SWAY * first


def modes_that_matter(mesh: Mesh, directions: Directions) -> list[Mode]:
    """The main modes that can resonate, and any slower ones that move joints but little mass, as a light mast's do."""
    by_direction = _modes(mesh, directions)
    main = _resonant([mode for modes in by_direction for mode in _main(modes)])
    first = min(mode.omega for mode in main)
    slower = [mode for modes in by_direction for mode in modes if mode.moves_joints and mode.omega < first]
    return sorted(main + slower)


def _main(modes: list[Mode]) -> list[Mode]:
    """Those that move 5% of the mass. Mass that is held stiffly does not count against a mode that moves joints."""
    least = min(MAIN_SHARE, max(mode.share for mode in modes))
    flexible = [mode for mode in modes if mode.omega < RIGID]
    least_of_flexible = MAIN_SHARE * sum(mode.share for mode in flexible)
    swaying = [mode for mode in flexible if mode.moves_joints and mode.share >= least_of_flexible]
    return [mode for mode in modes if mode.share >= least or mode in swaying]


@functools.lru_cache(maxsize=1)
def _modes(mesh: Mesh, directions: Directions) -> list[list[Mode]]:
    return [_grouped(excited, direction) for direction, excited in excited_modes(mesh, directions).items()]


def _grouped(excited: ExcitedModes, direction: int) -> list[Mode]:
    """Lowest first. Each mode, from that of most mass down, takes in those of nearly its frequency."""
    left = np.ones(len(excited.omega), dtype=bool)
    modes = []
    for index in np.argsort(-excited.shares):
        if left[index] and excited.shares[index] > NO_SHARE:
            close = left & (np.abs(np.log(excited.omega / excited.omega[index])) < math.log(CLOSE))
            modes.append(_as_one(excited, close, direction))
            left &= ~close
    return sorted(modes)


def _as_one(excited: ExcitedModes, chosen: Mask, direction: int) -> Mode:
    shares = excited.shares[chosen]
    (omega,) = rounded(np.average(excited.omega[chosen], weights=shares, keepdims=True))
    furthest = np.abs(excited.at_joints[chosen].sum(axis=0)).max(initial=0.0)
    return Mode(direction, float(omega), float(shares.sum()), bool(furthest >= MOVES_JOINTS))


def _resonant(modes: list[Mode]) -> list[Mode]:
    """Without the rigid ones. A structure that has no others keeps its lowest."""
    highest = max(RIGID, SECOND_SWAY * min(mode.omega for mode in modes))
    return [mode for mode in modes if mode.omega <= highest]


def _fundamental(main: list[Mode]) -> Mode:
    """The lowest that moves at least a third as much mass as any other. A sway comes before members' own modes."""
    modes = _resonant(main)
    modes = [mode for mode in modes if mode.moves_joints and mode.direction < 2] or modes
    most = max(mode.share for mode in modes)
    return next(mode for mode in modes if mode.share >= FUNDAMENTAL_SHARE * most)
