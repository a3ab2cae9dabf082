"""What a series' regular prices come to: its base price, and the weeks in which they changed."""

import numpy as np

from pricecycle.records.inputs import BASE_WEEKS, CHANGE_WEEKS
from qcasm.arrays import Bools, Floats

LARGEST_COST_CHANGE = 3.0
"""A cost that differs by more than this factor corrects a mistake, and moves no base price."""
LEAST_BASE = 0.5
"""Of the median price. It keeps the base of a series that sold at a loss above zero."""


def base_prices(regular: Floats, today: Floats, past_cost: Floats, cost: Floats) -> Floats:
    """`regular` and `past_cost` are by week of history, and the others are of today."""
    median, was = _recent_median(regular), _recent_median(past_cost)
    plausible = (cost <= LARGEST_COST_CHANGE * was) & (was <= LARGEST_COST_CHANGE * cost)
    moved = np.maximum(median + np.where(plausible, cost - was, 0.0), LEAST_BASE * median)
    return np.where(np.isnan(median), today, moved)


def recent_changes(regular: Floats, coin: float) -> Bools:
    """From weekly prices that end with today's, `Series.regular_changes`."""
    changed = (np.abs(np.diff(regular)) >= coin / 2)[:, ::-1][:, :CHANGE_WEEKS]
    return np.pad(changed, ((0, 0), (0, CHANGE_WEEKS - changed.shape[1])))


def _recent_median(weekly: Floats) -> Floats:
    ordered = np.sort(weekly[:, -BASE_WEEKS:], axis=1)
    count = (~np.isnan(ordered)).sum(axis=1)
    middle = np.stack([(count - 1) // 2, count // 2], axis=1)
    return np.take_along_axis(ordered, middle, axis=1).mean(axis=1)
