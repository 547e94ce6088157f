"""Variables of which each member draws its own value. The references are the stated moments, and dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from models.uncertainty.variables.by_member import ByMember
from models.uncertainty.variables.inputs import Variables, point_in_words
from tests.problems import lognormal, normal


def own(variable, within=None):
    return {**variable, "each": "member", "within": within}


def spread(variables, counts, correlation=()):
    members = {name: [str(number) for number in range(count)] for name, count in counts.items()}
    return ByMember(Variables(variables=variables, correlation=correlation), members)


@given(st.integers(1, 9), st.integers(1, 9), st.floats(0.4, 0.99), st.floats(0.4, 0.99), st.floats(-0.2, 0.2))
def test_normal_values_have_exactly_the_stated_correlations(first, second, within_first, within_second, between):
    variables = {"a": own(normal(), within_first), "load": normal(), "b": own(normal(), within_second)}
    inputs = spread(variables, {"a": first, "b": second}, [("a", "b", between), ("load", "b", 0.3)])
    owners = np.repeat([0, 1, 2], [first, 1, second])
    expected = np.array([[within_first, 0, between], [0, 1, 0.3], [between, 0.3, within_second]])[owners][:, owners]
    np.fill_diagonal(expected, 1)
    transform = inputs.from_standard(np.eye(len(owners)))
    assert transform.T @ transform == pytest.approx(expected, abs=1e-12)
    assert inputs.correlation_matrix == pytest.approx(expected)

    slopes = np.arange(1.0, len(owners) + 1)
    variances = np.array([slopes[at] @ expected[at, at] @ slopes[at] for at in inputs.columns.values()])
    shares = np.bincount(owners, inputs.importance(transform @ slopes) ** 2)
    assert shares == pytest.approx(variances / variances.sum())


def test_within_is_the_correlation_of_the_values_and_not_of_their_logarithms():
    """Closed form: that of the logarithms is ln(1 + within cov^2) / ln(1 + cov^2)."""
    logarithms = np.log(spread({"a": own(lognormal(1, 1), 0.5)}, {"a": 3}).from_standard(np.eye(3))) + np.log(2) / 2
    assert (logarithms.T @ logarithms)[0] == pytest.approx(np.log([2, 1.5, 1.5]))


def test_a_correlation_that_independent_members_cannot_have_is_refused():
    """With n independent values, the most is 1 / sqrt(n)."""
    variables = {"a": own(normal()), "b": normal()}
    assert len(spread(variables, {"a": 100}, [("a", "b", 0.099)]).names) == 101
    with pytest.raises(InputError, match=r"among a, b cannot be.*Raise within"):
        spread(variables, {"a": 100}, [("a", "b", 0.101)])


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        ({**normal(), "within": 0.5}, "needs each: member"),
        (own(normal(), 1), "leave out each"),
        (own(normal(), -0.1), "from 0 to"),
        ({**normal(), "each": "node"}, "'member'"),
        (own({"distribution": "interval", "lower": 0, "upper": 1}, 0.5), "no meaning"),
    ],
)
def test_bad_keys_are_refused(variable, words):
    with pytest.raises(ValueError, match=words):
        Variables(variables={"a": variable})


def test_too_many_values_are_refused():
    with pytest.raises(InputError, match="10,001 values"):
        spread({"a": own(normal())}, {"a": 10_001})


def test_a_message_gives_the_range_of_the_members():
    inputs = spread({"a": own(normal()), "b": normal()}, {"a": 20})
    assert point_in_words(inputs.names, range(21)) == "a=0 to 19, b=20"
