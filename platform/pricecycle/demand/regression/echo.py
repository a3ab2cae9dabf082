"""Peaks that a SKU repeats in the same week of each year, and that its category may not have."""

import numpy as np

from pricecycle.demand.history.skus import Skus
from pricecycle.demand.history.weeks import running_median
from pricecycle.demand.regression.terms import YEAR
from qcasm.arrays import Bools, Floats

SURROUNDINGS = 13
"""A peak is measured against this many weeks on each side, of which the nearest count most."""
LARGEST_PEAK = 2.0


def find_peaks(excess: Floats, counted: Bools, skus: Skus) -> Floats:
    """How far each week's `excess` of log sales stands above its surroundings, over all locations.

    The result is (n, years, 52), padded in front, with NaN for a week that was not seen.
    """
    seen = counted.astype(np.float64)
    around = _around(excess * seen) / np.maximum(_around(seen), 1e-9)
    around = running_median(np.where(counted, excess, around), 21)
    peaks = skus.mean(np.clip(excess - around, -LARGEST_PEAK, LARGEST_PEAK), seen)
    peaks[skus.total(seen) == 0] = np.nan
    padded = np.pad(peaks, ((0, 0), (-peaks.shape[1] % YEAR, 0)), constant_values=np.nan)
    return padded.reshape(len(peaks), -1, YEAR)[skus.of]


def _around(values: Floats) -> Floats:
    sums = np.pad(values, ((0, 0), (SURROUNDINGS, SURROUNDINGS - 1)))
    for _ in range(2):
        sums = sums.cumsum(axis=1)
        sums = sums[:, SURROUNDINGS:] - sums[:, :-SURROUNDINGS]
        sums = np.pad(sums, ((0, 0), (1, 0)))
    return sums[:, 1:]


def past_echo(peaks: Floats, weeks: int) -> Floats:
    """For each week of the history, the mean peak of the other years."""
    seen, filled = ~np.isnan(peaks), np.nan_to_num(peaks)
    others = seen.sum(axis=1, keepdims=True) - seen
    echo = (filled.sum(axis=1, keepdims=True) - filled) / np.maximum(others, 1)
    return echo.reshape(len(peaks), -1)[:, -weeks:]


def yearly_echo(peaks: Floats) -> Floats:
    """For each week of the coming year, the peak on which the years agree.

    A bulk order of one year therefore does not come back in the next.
    """
    lowest, highest = np.fmin.reduce(peaks, axis=1), np.fmax.reduce(peaks, axis=1)
    mean = np.nansum(peaks, axis=1) / np.maximum((~np.isnan(peaks)).sum(axis=1), 1)
    return np.nan_to_num(np.clip(mean, 2 * np.minimum(highest, 0), 2 * np.maximum(lowest, 0)))
