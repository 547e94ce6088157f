"""Where the manual admits that a result can be too safe, the run says so itself. Expected: closed forms."""

import pytest

from methods.form import Form
from methods.interval import Interval
from methods.limit_states.check import OUTWARDS
from methods.limit_states.design_points import PARALLEL
from methods.limit_states.sensitivity import OF_THE_SCATTER
from methods.morris import Morris
from methods.reporting.assumptions import NOT_MODELLED
from methods.sobol import SobolIndices
from methods.sorm import Sorm
from methods.subset.method import UNCHECKED, SubsetSimulation
from methods.update.report import ONLY_SAMPLING
from tests.methods.formulas import formula_result
from tests.methods.members import Strut, judged
from tests.updating import conjugate


@pytest.mark.parametrize(
    ("method", "sentence"),
    [
        (Form(), OUTWARDS),
        (Sorm(), OUTWARDS),
        (SubsetSimulation(samples=500), OUTWARDS),
        (SubsetSimulation(samples=500, check_budget=0), UNCHECKED),
        (SobolIndices(samples=1024), OF_THE_SCATTER),
        (Morris(), OF_THE_SCATTER),
    ],
    ids=["form", "sorm", "subset", "subset unchecked", "sobol", "morris"],
)
def test_a_method_states_what_it_can_miss(method, sentence):
    assumptions = formula_result(method, "4 - x1 - x2 - x3").assumptions
    assert sentence in assumptions and PARALLEL not in assumptions


def test_form_states_that_a_parallel_system_is_rough():
    assert PARALLEL in formula_result(Form(), "max(2 - x1, 2 - x2)").assumptions


def test_the_range_of_a_structure_states_what_is_not_modelled():
    bounds = {"distribution": "interval", "lower": 0.5, "upper": 1.0}
    assert NOT_MODELLED in judged(Interval(), Strut(), "max_displacement<0.01", load_factor=bounds).assumptions


@pytest.mark.parametrize(("samples", "margin", "warns"), [(200, 4, True), (200, 0, False), (2000, 4, False)])
def test_update_warns_of_a_small_pf_from_few_samples(samples, margin, warns):
    result = conjugate(0.5, 0.5, margin).result(samples=samples)
    assert any("tends to come out too low" in warning for warning in result.warnings) == warns
    assert ONLY_SAMPLING in result.assumptions or not result.metrics["mixed"]
