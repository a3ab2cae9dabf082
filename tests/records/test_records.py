from dataclasses import dataclass

import numpy as np
import pytest

from pricecycle.records.fits import Fits
from pricecycle.records.packing import pack, unpack


@dataclass
class Sample:
    texts: np.ndarray
    grid: np.ndarray
    flags: np.ndarray
    count: int


def test_a_packed_record_comes_back_exactly():
    texts = np.array(["007", "", "a\nb ", "日本"], dtype=object)
    grid = np.array([[0.1, np.nan], [np.inf, 1e-300]]).T
    back = unpack(Sample, pack(Sample(texts, grid, np.zeros((0, 3), bool), 2**60)))
    assert back.texts.tolist() == texts.tolist()
    np.testing.assert_array_equal(back.grid, grid)
    assert (back.flags.shape, back.flags.dtype, back.count) == ((0, 3), bool, 2**60)


def test_demand_of_many_fits_matches_each_curve():
    nan = np.nan
    fits = Fits(
        **dict.fromkeys(Fits.__dataclass_fields__, np.zeros(3))
        | {
            "knot_prices": np.array([[5, nan, nan], [2, 4, nan], [1, 3, 6]]),
            "knot_units": np.array([[7, nan, nan], [10, 6, nan], [30, 10, 4]]),
            "season": np.full((3, 25), 2.0),
        }
    )
    prices = np.linspace(0, 12, 25)
    expected = np.array([2 * fits.curve(row).demand(prices) for row in range(3)])
    assert fits.demand(np.tile(prices, (3, 1))) == pytest.approx(expected)
