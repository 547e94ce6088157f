"""A dome's frequencies, and its response to ground motion."""

import re
from pathlib import Path

import numpy as np

from models.solvers.opensees.library import opensees
from tests.references import frame
from tests.references.kiewitt import Dome

DAMPING = 0.02
TIME_STEP = 0.02

Record = tuple[np.ndarray, float]  # accelerations (m/s2) from time zero, and their step (s)


def read_at2(path: Path, peak: float) -> Record:
    """A PEER record, scaled so that the peak of its whole length is `peak` (m/s2)."""
    lines = path.read_text().splitlines()
    step = float(re.search(r"DT=\s*([\d.]+)", lines[3]).group(1))
    values = np.array(" ".join(lines[4:]).split(), dtype=float)
    return values * peak / np.abs(values).max(), step


def frequencies(dome: Dome) -> tuple[float, float]:
    """The first two distinct frequencies (rad/s) of the unloaded dome. Symmetry makes many modes come in pairs."""
    frame.build(dome)
    frame.add_masses(dome)
    frame.start_analysis("Static", "LoadControl", 0.0)
    omega = np.sqrt(sorted(opensees().eigen(8)))
    higher = omega[omega > 1.001 * omega[0]]
    return float(omega[0]), float(higher[0])


def shake(dome: Dome, records: list[Record], duration: float) -> tuple[float, float]:
    """The largest joint displacement (m) and the share of members that yield, under records along x, y and z."""
    ops = opensees()
    first, second = frequencies(dome)
    members = frame.build(dome)
    frame.add_masses(dome)
    if dome.gravity:
        apply_gravity(dome)

    mass_factor = 2 * DAMPING * first * second / (first + second)
    stiffness_factor = 2 * DAMPING / (first + second)
    ops.rayleigh(mass_factor, 0.0, stiffness_factor, 0.0)  # on the initial stiffness
    for direction, (values, step) in enumerate(records, start=1):
        tag = 10 + direction
        ops.timeSeries("Path", tag, "-dt", step, "-values", *values, "-useLast")
        ops.pattern("UniformExcitation", tag, direction, "-accel", tag)

    frame.start_analysis("Transient", "Newmark", 0.5, 0.25)
    joints = frame.joint_nodes(dome)
    largest = 0.0
    for _ in range(round(duration / TIME_STEP)):
        advance()
        largest = max(largest, np.linalg.norm(frame.translations(joints), axis=1).max())
    yielded = [any(map(frame.has_yielded, elements)) for elements in members]
    return float(largest), float(np.mean(yielded))


def advance() -> None:
    """One time step, by the quickest algorithm that converges."""
    ops = opensees()
    for algorithm in ("KrylovNewton", "Newton", "NewtonLineSearch"):
        ops.algorithm(algorithm)
        if ops.analyze(1, TIME_STEP) == 0:
            return
    raise RuntimeError(f"no convergence after {ops.getTime():.2f} s")


def apply_gravity(dome: Dome) -> None:
    ops = opensees()
    frame.add_weights(dome)
    frame.start_analysis("Static", "LoadControl", 0.2)
    if ops.analyze(5) != 0:
        raise RuntimeError("no convergence under gravity")
    ops.loadConst("-time", 0.0)
