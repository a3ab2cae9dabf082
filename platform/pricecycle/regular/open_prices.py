"""Till keys whose price is typed in at each sale, such as "sundries" or "dish of the day".

A list price is charged again and again, even among deals, channels and bulk discounts. An open one
seldom repeats, and spreads widely. Where it does have favourites, they are round amounts, or the
key's name gives it away. Only days or weeks whose average is a possible price are looked at, since
the others mix several.
"""

import re

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.records.columns import Texts
from qcasm.arrays import Bools, Floats, Ints

SMALLEST_COIN, ROUND = SCALE // 1000, SCALE // 20
FEWEST_PRICES = 5
MOST_REPEATS, MOST_REPEATS_IF_NAMED = 0.35, 0.75
"""The share of days on which the price is that of the day before."""
MOST_AT_THREE_PRICES, NO_FAVOURITES = 0.7, 1 / 3
LEAST_ROUND = 0.8
DAILY_SPREAD, WEEKLY_SPREAD = 2.0, 4.0
"""The ninth decile of the prices over the first. Weekly prices that vary are usually tests."""
MOST_WEEKLY_UNITS = 5
_SUNDRIES = re.compile(
    r"\b(misc(ellaneous)?|sundr(y|ies)|open (price|item|food|drinks?)|custom amount|divers(es?|os)?"
    r"|sonstiges?|vari(e|os))\b",
    re.IGNORECASE,
)


def find_open_prices(row: Ints, price: Floats, units: Floats, daily: Bools, skus: Texts) -> Bools:
    """From sales at no deal, in order of series and day. `row` places each among `skus`."""
    found = np.zeros(len(skus), bool)
    usable = (units > 0) & (np.floor(price / SMALLEST_COIN) * SMALLEST_COIN == price)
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
            found[rows[start]] |= _is_open(skus[rows[start]], prices[start:stop], spread)
    return found


def _is_open(sku: str, prices: Floats, spread: float) -> bool:
    counts = np.sort(np.unique(prices, return_counts=True)[1])
    repeats, favourites = (np.diff(prices) == 0).mean(), counts[-3:].sum() / len(prices)
    if len(counts) < FEWEST_PRICES or repeats > MOST_REPEATS_IF_NAMED:
        return False
    if _SUNDRIES.search(sku):
        return True
    if repeats > MOST_REPEATS or favourites > MOST_AT_THREE_PRICES:
        return False
    signs = int(favourites <= NO_FAVOURITES) + int((prices % ROUND == 0).mean() >= LEAST_ROUND)
    # With both signs, fewer of the prices need lie far out.
    tail = 0.05 if signs == 2 else 0.1
    low, high = np.quantile(prices, [tail, 1 - tail])
    return bool(signs and high >= spread * low)
