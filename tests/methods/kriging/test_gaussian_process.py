"""The regression, the scales and the classifier of a limit state's Gaussian process."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct, Matern, WhiteKernel

from methods.kriging.gaussian_process import SHAPES, BoundaryClassifier, Kernel, Regression, misfit_of, scales_for


@pytest.mark.parametrize("size", [1, 2, 7])
def test_the_regression_and_its_likelihood_are_those_of_scikit_learn(size):
    random = np.random.default_rng(size)
    points, others = 2 * random.standard_normal((40, size)), 3 * random.standard_normal((2000, size))
    values = np.sin(points).sum(axis=1)
    kernel = Kernel(2.5, random.uniform(1, 5, size), 1e-4)
    plane = ConstantKernel(1 / size, "fixed") * DotProduct(3 * np.sqrt(size), "fixed")
    same = plane + ConstantKernel(2.5) * Matern(kernel.lengths, nu=2.5) + WhiteKernel(1e-4)
    theirs = GaussianProcessRegressor(same, optimizer=None).fit(points, values)
    np.testing.assert_allclose(
        Regression(kernel, points, values)(others), theirs.predict(others, return_std=True), rtol=1e-6, atol=1e-8
    )
    likelihood, gradient = theirs.log_marginal_likelihood(same.theta, eval_gradient=True)
    assert np.hstack(misfit_of(kernel, points, values)) == pytest.approx(-np.r_[likelihood, gradient], rel=1e-6)


@given(st.lists(st.floats(-1e6, 1e6).filter(lambda margin: abs(margin) > 1e-9), min_size=1, max_size=20))
def test_every_scale_keeps_the_signs_and_the_order(margins):
    margins = np.sort(margins)
    for scale in scales_for(margins):
        values, derivatives = scale(margins)
        assert (np.sign(values) == np.sign(margins)).all() and (np.diff(values) >= 0).all() and (derivatives > 0).all()


def test_the_classifiers_uncertainty_is_the_gap_between_the_two_signs():
    points = np.array([[-3.0], [0.0], [1.9], [2.1], [4.0]])
    mean, std = BoundaryClassifier(points, 2 - points[:, 0], SHAPES[0])(np.array([[1.7], [2.0], [2.3]]))
    assert mean[0] > 2 * std[0] and abs(mean[1]) < std[1] / 2 and mean[2] < -2 * std[2]
