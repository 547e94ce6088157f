import numpy as np
import pytest

from models.analysis import LimitLoad
from models.ensemble.solver import EnsembleSolver
from tests.examples import dome

SOLVER = EnsembleSolver()


def test_damaged_domes_match_opensees():
    """More samples than lanes, one of them with a member removed."""
    structure, losses = dome("dome24"), np.random.default_rng(0).uniform(0, 0.5, (10, 96))
    losses[4, 7] = 1
    analyses = [LimitLoad(structure, point) for point in losses]
    for analysis, ours in zip(analyses, SOLVER.solve_group(analyses), strict=True):
        theirs = SOLVER.reference.solve(analysis)
        assert ours.values["limit_load_factor"] == pytest.approx(theirs.values["limit_load_factor"], rel=1e-4)
        assert ours.message == theirs.message


def test_the_path_and_the_mode_match_opensees():
    analysis = LimitLoad(dome("dome24"), np.random.default_rng(1).uniform(0, 0.5, 96), detailed=True)
    ours, theirs = SOLVER.solve_group([analysis])[0].arrays, SOLVER.reference.solve(analysis).arrays
    assert ours["mode"] == pytest.approx(theirs["mode"], abs=0.01)
    on_our_path = np.interp(theirs["load_factors"], ours["load_factors"], ours["deflections"])
    assert on_our_path == pytest.approx(theirs["deflections"], rel=0.01)
