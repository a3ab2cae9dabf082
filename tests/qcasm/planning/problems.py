"""Small random pricing problems that mix every feature. About a third have no plan."""

import math
from itertools import combinations

import numpy as np

from qcasm import Curve, Item, Link, Orders, PricingProblem, Steps


def random_problem(seed, most_items=3, most_weeks=5):
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(1, most_weeks + 1))
    items = [random_item(rng, f"item {n}", weeks) for n in range(rng.integers(1, most_items + 1))]
    pairs = [pair for pair in combinations(items, 2) if rng.random() < 0.7]
    return PricingProblem(items, [random_link(rng, *pair, weeks) for pair in pairs])


def random_curve(rng):
    """Up to six pieces, some flat, that often reach zero between 5 and 15."""
    prices = np.sort(rng.choice(np.arange(4, 16, 0.5), rng.integers(1, 8), replace=False))
    falls = rng.exponential(12, len(prices)) * (rng.random(len(prices)) < 0.8)
    return Curve(prices, rng.uniform(0.8, 1.5) * falls.sum() + 5 - np.cumsum(falls))


def random_item(rng, name, weeks):
    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def weekly(low, high, odd):
        values = np.where(rng.random(weeks) < 0.2, odd, rng.uniform(low, high, weeks))
        return sometimes(0.5, values, rng.uniform(low, high))

    curve = random_curve(rng)
    season = np.ones(weeks) * sometimes(0.75, weekly(0.5, 1.5, 0.0), 1.0)
    fields = {"cost": sometimes(0.5, rng.uniform(0, 8), 0.0)}
    fields["price_before"] = sometimes(0.4, rng.uniform(7, 13))
    if rng.random() < 0.3:
        fields.update(caution=weekly(0, 10, 0.0), anchor=rng.uniform(4, 16))
    if rng.random() < 0.5:
        sizes = (sometimes(0.5, weekly(0.2, 3, 0.0) * unit, math.inf) for unit in (1, 1, 0.1, 0.1))
        fields["steps"] = Steps(*sizes)
    if rng.random() < 0.85:
        supply = season.sum() * float(curve.demand(rng.uniform(5, 13))) + sometimes(0.5, 3.0, 0.0)
        fields.update(
            stock=supply * sometimes(0.5, 0.6, 1.0),
            receipts=sometimes(0.5, supply * rng.uniform(0, 0.7) * (rng.random(weeks) < 0.4), 0.0),
            stock_weeks=sometimes(0.2, int(rng.integers(weeks + 1))),
            max_left=sometimes(0.35, supply * sometimes(0.7, rng.uniform(0, 0.4), 0.0)),
            left_week=sometimes(0.2, int(rng.integers(weeks))),
            salvage=sometimes(0.2, rng.uniform(-3, 3), 0.0),
        )
        limit = weekly(0, supply / weeks, 0.0)
        limit = limit if fields["salvage"] > 0 else sometimes(0.7, limit, math.inf)
        costs = (sometimes(0.7, rng.uniform(0, most), 0.0) for most in (5, 1))
        fields["orders"] = sometimes(0.35, Orders(limit, *costs))
    return Item(name, curve, season, weekly(4, 7, 9.0), weekly(12, 16, 9.0), **fields)


def random_link(rng, one, other, weeks):
    above, below = rng.permutation([one.id, other.id]).tolist()
    ratio = rng.choice([1.0, rng.uniform(0.8, 1.2)])
    some = np.flatnonzero(rng.random(weeks) < 0.6) if rng.random() < 0.3 else None
    by = rng.choice([0.0, rng.uniform(-1, 2)])
    return Link(above, below, by, ratio, some, exact=rng.random() < 0.15)
