"""Till keys whose price is typed in at each sale, such as "sundries" or "dish of the day".

A list price is charged again and again, even among deals and bulk discounts. An open one seldom
repeats, and spreads widely. Only days or weeks whose average is a round amount are looked at,
since the others mix several prices.
"""

import numpy as np

from pricecycle.common.money import SCALE
from qcasm.arrays import Bools, Floats, Ints

ROUND = SCALE // 1000
FEWEST_PRICES = 5
MOST_REPEATS = 0.35
"""The share of days on which the price is that of the day before."""
MOST_AT_THREE_PRICES = 0.7
DAILY_SPREAD, WEEKLY_SPREAD = 2.0, 4.0
"""The ninth decile of the prices over the first. Weekly prices that vary are usually tests."""
MOST_WEEKLY_UNITS = 5


def find_open_prices(row: Ints, price: Floats, units: Floats, daily: Bools, count: int) -> Bools:
    """From sales at no deal, in order of series and day. `row` places each in the result."""
    found = np.zeros(count, bool)
    usable = (units > 0) & (price % ROUND == 0)
    for days, spread in (
        (daily, DAILY_SPREAD),
        (~daily & (units <= MOST_WEEKLY_UNITS), WEEKLY_SPREAD),
    ):
        rows, prices = row[usable & days], price[usable & days]
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        if not len(starts):
            continue
        wide = np.maximum.reduceat(prices, starts) >= spread * np.minimum.reduceat(prices, starts)
        for start, stop in zip(starts[wide], np.append(starts[1:], len(rows))[wide], strict=True):
            found[rows[start]] |= _is_open(prices[start:stop], spread)
    return found


def _is_open(prices: Floats, spread: float) -> bool:
    counts = np.sort(np.unique(prices, return_counts=True)[1])
    if len(counts) < FEWEST_PRICES or counts[-3:].sum() > MOST_AT_THREE_PRICES * len(prices):
        return False
    low, high = np.quantile(prices, [0.1, 0.9])
    return bool(high >= spread * low and (np.diff(prices) == 0).mean() <= MOST_REPEATS)
