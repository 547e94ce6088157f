import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.solvers.mechanics.fibres import fibre_radius
from models.solvers.opensees.library import opensees
from models.structure import Material
from tests.examples import TUBE
from tests.models.solvers.ensemble.rig import one_element

YIELD_STRAIN = 235e6 / 206e9


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=20), st.sampled_from(["beam", "truss"]))
def test_any_history_of_strain_matches_steel01(strains, kind):
    ops, rig = opensees(), one_element((1.0, 0, 0), kind=kind)
    ops.wipe()
    ops.uniaxialMaterial("Steel01", 1, 235e6, 206e9, 0.02)
    ops.testUniaxialMaterial(1)
    for strain, change in zip(strains, np.diff(strains, prepend=0), strict=True):
        ops.setStrain(strain * YIELD_STRAIN)
        axial = rig.commit([[0] * 6, [change * YIELD_STRAIN, 0, 0, 0, 0, 0]])[0, 0]
        assert axial / TUBE.area == pytest.approx(ops.getStress(), abs=1e-3)


def test_the_plastic_moment_of_the_ring():
    """Closed form: each fibre at its yield stress, times its arm."""
    rig = one_element((1.0, 0, 0), material=Material(206e9, 0.3, 235e6, 0.0))
    moments = rig.commit([[0, 0, 0, 0, 0, -0.05], [0, 0, 0, 0, 0, 0.05]])[0, 1:3]
    plastic = 235e6 * TUBE.area / 8 * fibre_radius(TUBE) * (2 + 2 * math.sqrt(2))
    assert moments == pytest.approx([-plastic, plastic], rel=1e-9)


def test_a_cycle_dissipates_the_area_of_its_loop():
    """Closed form of the bilinear loop: 4 fy (1 - b) (amplitude - yield strain) for each unit of volume."""
    rig = one_element((1.0, 0, 0))
    rig.commit([[0] * 6, [3 * YIELD_STRAIN, 0, 0, 0, 0, 0]])
    steps = YIELD_STRAIN * np.r_[0, -np.ones(6), np.ones(6)]
    forces = [rig.commit([[0] * 6, [step, 0, 0, 0, 0, 0]])[0, 0] for step in steps]
    assert np.trapezoid(forces, steps.cumsum()) == pytest.approx(4 * 235e6 * 0.98 * 2 * YIELD_STRAIN * TUBE.area)


def test_a_trial_leaves_no_trace():
    rig = one_element((1.0, 0, 0))
    rig.forces([[0] * 6, [0.01, 0, 0, 0, 0, 0]])
    assert not rig.forces().any() and not rig.lane.yielded().any()
