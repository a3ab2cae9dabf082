"""Stock as the kernels see it, and what it can be worth at given shadow prices.

For any shadow prices `λ`, charging each unit of demand `λ[week]` and crediting each unit of supply
the same frees the weeks of one another. The best path at those charges, plus the credit, is an
upper bound on every plan. The same holds from any week on, for the stock then in hand.

A series has two pools: units on hand, and orders that could have been placed but were not.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.kernels import kernel
from qcasm.shelf.model.supply import Supply
from qcasm.shelf.settings import EXCESS_WEIGHT


class Pools(NamedTuple):
    """Each array is (series with stock, week)."""

    arrivals: Floats
    cap: Floats
    closing: Floats
    """What a unit left at the week's end adds to the objective."""
    unsold: Floats
    """What a unit on hand adds if it is never sold: the shadow price if stock does not bind."""
    risk: Floats
    """The most that one more unit left at the week's end can cost."""
    order_limit: Floats
    order_price: Floats
    """What a unit costs if ordered at the latest chance and held until this week."""
    weight: float
    """The penalty for a lost unit."""


def pools_of(supplies: list[Supply], demand: Floats, weight: float) -> Pools:
    """`demand` is (series, week, rung)."""
    arrivals, cap, closing, unsold, risk, limit, price = np.zeros((7, *demand.shape[:2]))
    cap[:] = price[:] = math.inf
    for at, supply in enumerate(supplies):
        weeks = supply.weeks
        arrivals[at, :weeks], cap[at, :weeks] = supply.arrivals, supply.caps
        unsold[at, :weeks] = supply.worth()
        closing[at, :weeks] = -supply.holding_cost
        closing[at, weeks - 1] += supply.salvage
        risk[at] = supply.holding_cost * weeks + max(-supply.salvage, 0.0)
        for week in (week for week, most in enumerate(supply.caps) if most < math.inf):
            risk[at, :week] += EXCESS_WEIGHT * weight
        if any(supply.order_limits):
            # No order exceeds all demand, and a finite limit keeps the credits finite.
            limit[at, :weeks] = np.minimum(supply.order_limits, demand[at].max(axis=1).sum())
            price[at, :weeks] = _order_prices(supply)
    return Pools(arrivals, cap, closing, unsold, risk, limit, price, weight)


def _order_prices(supply: Supply) -> list[float]:
    prices = [math.inf]
    for limit in supply.order_limits:
        prices.append(supply.order_cost if limit else prices[-1] + supply.holding_cost)
    return prices[1:]


@kernel
def credit(pools: Pools, shadow: Floats, rates: Floats) -> float:
    """The credit for all supply. Also fills `rates` (week + 1, 1 + 2 * series).

    Before each week, these are the credit still to come, and that for a unit in each pool.
    """
    count, weeks = shadow.shape
    for week in range(weeks + 1):
        for column in range(1 + 2 * count):
            rates[week, column] = 0.0
    for at in range(count):
        most = 0.0
        for week in range(weeks):
            limit, now = pools.order_limit[at, week], shadow[at, week]
            later = shadow[at, week + 1] if week + 1 < weeks else 0.0
            most += pools.arrivals[at, week] + limit
            carrying = later - now + pools.closing[at, week]
            within = min(most, pools.cap[at, week])
            rates[week, 0] += (
                now * pools.arrivals[at, week]
                + limit * max(now - pools.order_price[at, week], 0.0)
                + within * max(carrying, 0.0)
                + (most - within) * max(carrying - EXCESS_WEIGHT * pools.weight, 0.0)
            )
            ordering = later + pools.closing[at, week] - pools.order_price[at, week]
            rates[week + 1, 1 + 2 * at] = later
            rates[week + 1, 2 + 2 * at] = max(ordering, 0.0)
    for week in range(weeks - 1, -1, -1):
        rates[week, 0] += rates[week + 1, 0]
    return rates[0, 0]
