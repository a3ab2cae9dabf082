"""The kernels of the regression, against plain numpy and scipy."""

import numpy as np
import pytest
from scipy.ndimage import grey_closing, median_filter

from pricecycle.demand.history.deals import BRIEF, LONGEST_DEAL, usual_prices
from pricecycle.demand.history.rows import lagged, running_median
from pricecycle.demand.regression.evidence import Evidence
from pricecycle.demand.regression.level import UNKNOWN_LEVEL, Regression, gather, smooth


@pytest.mark.parametrize("window", [5, 9, 21])
@pytest.mark.parametrize("weeks", [1, 2, 11, 104])
def test_the_running_median_is_scipys_even_with_ties(window, weeks):
    values = np.random.default_rng(weeks).integers(-4, 5, (30, weeks)).astype(float)
    expected = median_filter(values, (1, window), mode="mirror")
    assert np.array_equal(running_median(values, window), expected)


def test_lags_are_a_convolution():
    values, weights = np.random.default_rng(0).random((2, 20)), np.array([0.5, 0.3, 0.2])
    expected = [np.convolve(row, [0, *weights])[:20] for row in values]
    assert lagged(values, weights) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(("regular", "longest"), [(0.0, BRIEF), (9.0, LONGEST_DEAL)])
def test_filling_the_dips_is_a_closing(regular, longest):
    price, today = np.random.default_rng(0).random((5, 30)), np.linspace(0, 1, 5)
    wide = np.hstack([price[:, :1].repeat(20, 1), price, today[:, None].repeat(20, 1)])
    expected = grey_closing(wide, (1, longest + 1))[:, 20:-20]
    found = usual_prices(price, regular + 0 * price, (price[:, 0], today), price < 0)
    assert np.array_equal(found, expected)


def test_filter_smoother_and_widening_are_generalised_least_squares():
    random = np.random.default_rng(0)
    terms, target, weight = random.normal(size=(20, 3, 12)), *random.random((2, 20, 12))
    regression, variance = Regression(terms, target, weight, np.full(20, 0.3)), random.random(3)
    week = np.arange(1, 13)
    walk = UNKNOWN_LEVEL + 0.3 * np.minimum(week, week[:, None])
    noise = walk + np.eye(12) / weight[:, None]

    def evidence(covariance):
        whitened = terms @ np.linalg.inv(covariance)
        return Evidence(whitened @ terms.swapaxes(1, 2), (whitened * target[:, None]).sum(axis=2))

    found = gather(regression)[0]
    widened = evidence(noise + terms.swapaxes(1, 2) * variance @ terms)
    for ours, true in ((found, evidence(noise)), (found.widened(variance), widened)):
        assert ours.precision == pytest.approx(true.precision, abs=1e-5)
        assert ours.shift == pytest.approx(true.shift, abs=1e-5)
    level = (walk @ np.linalg.solve(noise, (target - terms.sum(axis=1))[..., None]))[..., 0]
    assert smooth(regression, np.ones((20, 3))).mean == pytest.approx(level, abs=1e-5)
