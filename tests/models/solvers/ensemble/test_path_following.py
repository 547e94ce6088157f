from dataclasses import replace

import numpy as np
import pytest

from models.analysis import LimitLoad
from models.solvers.ensemble.solver import EnsembleSolver
from tests.examples import configured, dome

SOLVER = EnsembleSolver()


@pytest.mark.guard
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


@pytest.mark.guard
def test_creeping_up_to_a_bifurcation_is_no_failure():
    """Two of these creep. The limit load of a perfect elastic dome is in proportion to its modulus over its load."""
    model, random = (
        configured(
            "model", "dome24", *(f"model.sections.{name}.diameter=0.06" for name in ("rib", "ring", "diagonal"))
        ),
        np.random.default_rng(0),
    )
    shares = np.array([(random.uniform(1, 2), random.uniform(0.9, 1.1)) for _ in range(100)])
    analyses = [
        LimitLoad(replace(model, dead_load=1200 * load, elastic_modulus=2e11 * modulus).structure())
        for load, modulus in shares
    ]
    scaled = (
        [outcome.values["limit_load_factor"] for outcome in SOLVER.solve_group(analyses)] * shares[:, 0] / shares[:, 1]
    )
    assert np.ptp(scaled) < 2e-4 * scaled.mean()
