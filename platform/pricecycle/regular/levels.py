"""What a series' regular prices come to: its base price, and the weeks in which they changed."""

import numpy as np

from pricecycle.records.inputs import BASE_WEEKS, CHANGE_WEEKS, SAME_COST
from qcasm.arrays import Bools, Floats

LARGEST_COST_CHANGE = 3.0
"""A cost that differs by more than this factor corrects a mistake, and moves no base price."""
LEAST_BASE = 0.5
"""Of the median price. It keeps the base of a series that sold at a loss above zero."""


def base_prices(
    regular: Floats, today: Floats, past_cost: Floats, cost: Floats, net: Floats | float = 1.0
) -> Floats:
    """`regular` and `past_cost` are by week of history, and the others are of today."""
    median, was = _recent_median(regular), _recent_median(past_cost)
    change = np.where(_plausible(was, cost), cost - was, 0.0) / net
    return np.where(np.isnan(median), today, np.maximum(median + change, LEAST_BASE * median))


def usual_margins(
    regular: Floats, today: Floats, past_cost: Floats, cost: Floats
) -> tuple[Floats, Floats]:
    """A cost, and the regular price that went with it. Unlike today's, they stay put while a price
    climbs toward a new cost, so no change is passed on twice."""
    past_cost = np.where(np.isnan(regular), np.nan, past_cost)
    was = _recent_median(past_cost, lower=True)
    alike = np.abs(past_cost - was[:, None]) <= SAME_COST * was[:, None]
    price = _recent_median(np.where(alike, regular, np.nan))
    known = _plausible(was, cost)
    return np.where(known, was, cost), np.where(known, price, today)


def _plausible(was: Floats, cost: Floats) -> Bools:
    return (cost <= LARGEST_COST_CHANGE * was) & (was <= LARGEST_COST_CHANGE * cost)


def recent_changes(regular: Floats, coin: float) -> Bools:
    """From weekly prices that end with today's, `Series.regular_changes`."""
    changed = (np.abs(np.diff(regular)) >= coin / 2)[:, ::-1][:, :CHANGE_WEEKS]
    return np.pad(changed, ((0, 0), (0, CHANGE_WEEKS - changed.shape[1])))


def _recent_median(weekly: Floats, *, lower: bool = False) -> Floats:
    ordered = np.sort(weekly[:, -BASE_WEEKS:], axis=1)
    count = (~np.isnan(ordered)).sum(axis=1)
    middle = np.stack([(count - 1) // 2, (count - lower) // 2], axis=1)
    return np.take_along_axis(ordered, middle, axis=1).mean(axis=1)
