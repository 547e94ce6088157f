"""How a surrogate groups a system's parts, and heeds its outliers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods.kriging.surrogate import Analysed, Surrogate, band_of, grouped


def test_a_lone_failure_is_not_passed_off_as_noise():
    points = np.random.default_rng(0).standard_normal((40, 1))
    margins = 3 - points / 2
    margins[0] = -0.1
    surrogate = Surrogate(Analysed(points, margins, "series"))
    (of_the_margin,) = surrogate.of_margins.values()
    assert band_of(of_the_margin, points[:1]).low > 0 > surrogate(points[:1]).low


@given(st.integers(1, 40), st.integers(0, 2**31))
def test_every_part_is_in_one_group(count, seed):
    random = np.random.default_rng(seed)
    margins = random.standard_normal((20, 2)) @ random.standard_normal((2, count)) + random.uniform(0, 12, count)
    margins[:, random.random(count) < 0.2] = np.inf
    assert sorted(column for group in grouped(margins, "series") for column in group) == list(range(count))


def test_a_part_that_never_comes_first_joins_one_that_is_always_less():
    loads = np.vstack([np.zeros(2), np.random.default_rng(0).uniform(-1, 3, (20, 2))])
    first, second = 1 - 0.3 * loads.T
    between = [2.0 - 0.3 * loads @ [share, 1 - share] for share in (0.55, 0.6, 0.65, 0.7, 0.75)]
    assert len(grouped(np.column_stack([first, second, *between]), "series")) == 2


def test_each_part_is_a_share_of_its_margin_at_the_medians():
    """In units of their spreads, the second would be the greater everywhere short of its failure."""
    points = np.vstack([np.zeros(2), np.random.default_rng(0).uniform(-6, 6, (30, 2))])
    surrogate = Surrogate(Analysed(points, [0.01, 500] * (1 - points / [3, 6]), "series"))
    at_the_medians, *halfway = surrogate(np.array([[0, 0], [1.5, 0], [0, 3]])).mean
    assert halfway == pytest.approx([at_the_medians / 2] * 2, rel=0.1)


def test_members_that_different_loads_govern_are_kept_apart():
    loads = np.random.default_rng(0).standard_normal((20, 2))
    margins = np.column_stack([1 - share * loads[:, load] for load in (0, 1) for share in (0.1, 0.3, 0.35, 0.4)])
    assert sorted(grouped(margins, "series")) == [(0, 1, 2, 3), (4, 5, 6, 7)]
