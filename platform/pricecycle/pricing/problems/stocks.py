"""The stock that is left for a series' own demand, once other claims on it are met."""

from dataclasses import replace

import numpy as np

from qcasm import shelf
from qcasm.arrays import Floats


def less(stock: shelf.Stock, taken: Floats) -> shelf.Stock:
    """Each week's units are set aside from what arrives last before them, and then from orders."""
    arrivals = np.array(stock.receipts, dtype=np.float64)
    arrivals[0] += stock.units
    orders = np.array(stock.ordering.limit if stock.ordering else 0 * arrivals, dtype=np.float64)
    waiting = np.zeros(len(arrivals))
    for week in np.flatnonzero(taken[: stock.weeks]).tolist():
        needed = taken[week]
        for source in (arrivals, orders):
            for earlier in range(week, -1, -1):
                units = min(needed, source[earlier])
                source[earlier] -= units
                waiting[earlier:week] += units
                needed -= units
    targets = tuple((week, max(most - waiting[week], 0.0)) for week, most in stock.targets)
    ordering = stock.ordering and replace(stock.ordering, limit=orders)
    return replace(stock, units=0.0, receipts=arrivals, targets=targets, ordering=ordering)


def with_winnings(stock: shelf.Stock | None, won: Floats) -> shelf.Stock | None:
    """Units that go to the neighbours stay on the shelf, as if they had been delivered."""
    if stock is None or not won.any():
        return stock
    return less(replace(stock, receipts=stock.receipts + np.maximum(-won, 0)), np.maximum(won, 0))
