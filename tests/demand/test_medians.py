import numpy as np
import pytest
from scipy.ndimage import median_filter

from pricecycle.demand.history.rows import running_median


@pytest.mark.parametrize("window", [5, 9, 21])
@pytest.mark.parametrize("weeks", [1, 2, 11, 104])
def test_the_running_median_is_scipys_even_with_ties(window, weeks):
    values = np.random.default_rng(weeks).integers(-4, 5, (30, weeks)).astype(float)
    expected = median_filter(values, (1, window), mode="mirror")
    assert np.array_equal(running_median(values, window), expected)
