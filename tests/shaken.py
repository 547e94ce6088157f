"""Quick stand-ins for a structure in an earthquake, with answers that are known by other means."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lsim

from methods.plugin import Study
from models.analysis import Motion
from models.evaluation import EvaluationFailed
from models.solvers.ensemble.solver import EnsembleSolver
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet

SHORT = {"length": 5, "duration": 4, "frequencies": 100, "frequency_step": 0.8, "dt": 0.02, "directions": 1}


@dataclass(frozen=True)
class Given:
    """A structure as a model."""

    given: Structure

    def structure(self):
        return self.given


@dataclass(frozen=True)
class Pulses:
    """Motions of one peak, each of which holds its own capacity as a number, in its second value."""

    capacities: tuple[float, ...]
    peaks: tuple[float, ...] | float = 1.0

    def motions(self, seed):
        pulses = [peak * np.array([1, capacity / 1e4]) for capacity, peak in np.broadcast(self.capacities, self.peaks)]
        motions = tuple(Motion(str(number), 0.01, (pulse,)) for number, pulse in enumerate(pulses))
        return MotionSet(motions, np.full(len(motions), 1 / len(motions)))


@dataclass(frozen=True)
class KnownCapacity:
    """In `Pulses` it collapses at their capacity, and its drift reaches 1 at half of that."""

    fails_between: tuple[float, float] = (0, 0)  # shares of the capacity

    def evaluate(self, ground_motion, strength=1.0):
        peak, coded = ground_motion.acceleration(0)
        share = peak / (1e4 * coded / peak) / strength
        if self.fails_between[0] < share < self.fails_between[1]:
            raise EvaluationFailed("no convergence")
        return {"drift": (2 * share) ** 1.5, "max_displacement": share, "collapsed": share >= 1}


def study_of(model, uncertainty, seed=0, batches=None):
    """In this process. `batches` collects the analyses and outcomes of each batch."""

    def analyse(analyses):
        if hasattr(analyses[0], "solver"):
            outcomes = [analysis.solver.solve(analysis) for analysis in analyses]
        else:
            outcomes = EnsembleSolver().solve_group(analyses)
        if batches is not None:
            batches.append((analyses, outcomes))
        return outcomes

    return Study(model, uncertainty, seed, analyse)


def oscillator_matrix(period, dt, steps, damping=0.05):
    """[step, step]: a history times it is a linear oscillator's displacement. By SciPy's `lsim`."""
    omega = 2 * np.pi / period
    pulse = np.r_[0.0, 1.0, np.zeros(steps - 1)]
    _, response, _ = lsim(([1], [1, 2 * damping * omega, omega**2]), pulse, dt * np.arange(steps + 1))
    return np.triu(toeplitz(response[1:]))


def response_matrix(process, period):
    """[variable, step]: a point of the `process` times it is the oscillator's displacement."""
    units = process.motions(np.eye(process.size), [""] * process.size)
    ground = np.array([motion.acceleration(0) for motion in units])
    return ground @ oscillator_matrix(period, units[0].dt, ground.shape[1])


def random_peaks(matrix, count, seed=0):
    """Plain sampling of the peak displacement."""
    random = np.random.default_rng(seed)
    single = matrix.astype(np.float32)
    blocks = (random.standard_normal((10_000, len(matrix)), dtype=np.float32) for _ in range(count // 10_000))
    return np.concatenate([np.abs(block @ single).max(axis=1) for block in blocks])
