"""`method=sorm`, against closed forms and OpenTURNS."""

import math

import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from methods.sorm import Sorm
from tests.examples import configured
from tests.methods.formulas import formula_result, result_of
from tests.problems import PROBLEMS, lognormal, normal, on_formula


@pytest.mark.parametrize(
    ("name", "error"), [("linear", 1e-5), ("bar", 0.002), ("parabola", 0.02), ("rare", 1e-4), ("four branches", 0.02)]
)
def test_sorm_is_within_its_known_error(name, error):
    found = result_of(configured("method", "sorm"), PROBLEMS[name]).metrics
    assert found["pf"] == pytest.approx(PROBLEMS[name].pf, rel=error)


def test_sorm_on_twenty_exponentials_is_its_closed_form(run):
    """The design point has them all equal, and so are its 19 curvatures. SORM itself is far from the true 9.9e-4."""
    u = ndtri(1 - math.exp(-8.951 / 20))
    beta = -math.sqrt(20) * u
    curvature = (stats.norm.pdf(u) / ndtr(-u) - u) / math.sqrt(20)
    breitung = ndtr(-beta) * (1 + beta * curvature) ** -9.5
    hohenbichler = ndtr(-beta) * (1 + stats.norm.pdf(beta) / ndtr(-beta) * curvature) ** -9.5
    found = run("method=sorm", *PROBLEMS["exponentials"].arguments).metrics
    assert found["pf_breitung"] == pytest.approx(breitung, rel=0.005)
    assert found["pf"] == found["pf_hohenbichler"] == pytest.approx(hohenbichler, rel=0.005)


def test_form_and_sorm_match_openturns_own(run):
    import openturns as ot

    law = ot.JointDistribution(
        [ot.LogNormalMuSigma(300, 30).getDistribution(), ot.GumbelMuSigma(9, 2).getDistribution(), ot.Normal(14, 2)]
    )
    vector = ot.CompositeRandomVector(ot.SymbolicFunction(["R", "q", "L"], ["R - q*L"]), ot.RandomVector(law))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(law.getMean())
    (algorithm := ot.SORM(solver, ot.ThresholdEvent(vector, ot.Less(), 0))).run()
    expected = algorithm.getResult()
    variables = {"R": lognormal(300, 30), "q": {"distribution": "gumbel", "mean": 9, "std": 2}, "L": normal(14, 2)}
    done = run("method=sorm", *on_formula("R - q*L", variables))
    theirs = [
        expected.getEventProbabilityBreitung(),
        expected.getEventProbabilityHohenbichler(),
        expected.getEventProbabilityTvedt(),
    ]
    assert [done.metrics[f"pf_{name}"] for name in ("breitung", "hohenbichler", "tvedt")] == pytest.approx(
        theirs, rel=2e-3
    )
    assert done.table("design_point")["value"].tolist() == pytest.approx(
        list(expected.getPhysicalSpaceDesignPoint()), rel=1e-3
    )


def test_a_saddle_far_behind_the_design_points_keeps_its_plane():
    """The search from the medians ends at the saddle, and the check finds the two design points. A quadrature."""
    found = formula_result(Sorm(), "3 - x1 - x2^2").metrics
    assert found["pf"] == pytest.approx(stats.chi2(1).expect(lambda square: ndtr(square - 3)), rel=0.1)
