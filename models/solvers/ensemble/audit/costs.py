"""What analyses cost, in seconds of a typical processor. The audit's budget uses only their ratios."""

from models.analysis import LimitLoad, Modal, Static, TimeHistory
from models.solvers.checks.ledger import Seen
from models.solvers.mechanics.preparation import mesh_for

START_UP = 6.0  # of any run, with its report
# How many analyses of a study, with its share of the run's other work, take as long as one in OpenSees.
SPEED_UP = {TimeHistory: 400, LimitLoad: 250, Static: 100, Modal: 1}

# For one element in one time step, by the structure's geometry.
IN_A_LANE = {"large": 0.7e-6, "small": 0.11e-6}
REPLAYED = {"large": 55e-6, "small": 25e-6}
IN_OPENSEES = {"large": 280e-6, "small": 90e-6}
STEP_OVERHEAD = 5  # elements that would cost as much as a step's own work in OpenSees


def size_of(seen: Seen) -> tuple[int, int]:
    """A time history's elements and steps."""
    return len(mesh_for(seen.analysis).member), len(seen.outcome.arrays["displacement"]) - 1


def history_cost(seen: Seen, rates: dict[str, float]) -> float:
    elements, steps = size_of(seen)
    return rates[seen.analysis.structure.geometry] * (elements + STEP_OVERHEAD) * steps
