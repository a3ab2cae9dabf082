"""Peaks that a SKU repeats in the same week of each year, and that its category may not have."""

import numpy as np

from pricecycle.demand.history.rows import padded, running_median
from pricecycle.demand.history.skus import Skus
from pricecycle.demand.regression.terms import YEAR
from qcasm.arrays import Bools, Floats

SURROUNDINGS = 21
"""A peak is measured against the median of this many weeks."""
LARGEST_PEAK = 2.0


def find_peaks(excess: Floats, level: Floats, counted: Bools, skus: Skus) -> Floats:
    """How far each SKU's weeks stand above their surroundings. `excess` is in logs, over `level`.

    The result is (SKUs, years, 52), padded in front, with NaN for a week that was not seen.
    """
    logs = skus.mean(np.clip(excess, -LARGEST_PEAK, LARGEST_PEAK), counted)
    logs += skus.total(level) / skus.locations[:, None]
    peaks = np.clip(logs - running_median(logs, SURROUNDINGS), -LARGEST_PEAK, LARGEST_PEAK)
    peaks[skus.total(counted) == 0] = np.nan
    return padded(peaks, -peaks.shape[1] % YEAR, 0, np.nan).reshape(len(peaks), -1, YEAR)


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
