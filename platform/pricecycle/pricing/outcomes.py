"""What prices are expected to sell and earn. A plan and today's prices are measured alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.problems.searches import orders_for
from pricecycle.rules.bundles import Prices
from qcasm import shelf
from qcasm.arrays import Floats

# Of the stock on hand and to come. Less than this is rounding, not a unit lost or left over.
_NOISE = 1e-9


@dataclass(frozen=True)
class Outcomes:
    units: Floats
    """(n, H): sales, capped at stock."""
    orders: Floats
    """(n, H): NaN where no rule asks for orders."""
    value: Floats
    lost: Floats
    excess: Floats


def expect(markets: Markets, stocks: Sequence[shelf.Stock | None], prices: Prices) -> Outcomes:
    amounts = to_amount(prices.price)
    return sell(markets, stocks, amounts, markets.fits.demand(amounts, prices.lasting))


def sell(
    markets: Markets, stocks: Sequence[shelf.Stock | None], amounts: Floats, demand: Floats
) -> Outcomes:
    """The outcomes of this demand, with the best orders for series that have not failed."""
    ordered, nothing = np.full(demand.shape, np.nan), np.zeros(len(demand))
    if not any(stocks):
        value = (markets.margins(amounts) * demand).sum(axis=1)
        return Outcomes(demand, ordered, _known(markets, value), nothing, nothing)
    for row, stock in enumerate(stocks):
        if stock and stock.ordering and not markets.failed[row]:
            ordered[row] = orders_for(demand[row], stock)
    orders = np.nan_to_num(ordered)
    limited = np.array([stock.weeks if stock else 0 for stock in stocks])
    on_hand = np.array([stock.units if stock else 0.0 for stock in stocks])
    arriving = markets.series.receipts + orders
    noise = _NOISE * (on_hand + arriving.sum(axis=1) + 1)

    units, left = demand.copy(), np.zeros_like(demand)
    for week in range(demand.shape[1]):
        rows = week < limited
        available = on_hand[rows] + arriving[rows, week]
        units[rows, week] = np.minimum(demand[rows, week], available)
        left[rows, week] = on_hand[rows] = available - units[rows, week]

    value = (markets.margins(amounts) * units).sum(axis=1)
    excess = np.zeros(len(stocks))
    for row, stock in enumerate(stocks):
        if stock and (stock.salvage or stock.ordering or stock.targets):
            value[row] += stock.salvage * on_hand[row] - _ordering_cost(
                stock, orders[row], left[row]
            )
            excess[row] = max((left[row, week] - most for week, most in stock.targets), default=0)
    lost = (demand - units).sum(axis=1)
    value = _known(markets, value)
    return Outcomes(
        units, ordered, value, lost * (lost > noise), np.where(excess > noise, excess, 0.0)
    )


def _known(markets: Markets, value: Floats) -> Floats:
    """A series with no cost, or a broken fit, has no profit that could be counted."""
    return np.where(markets.objective.weight.any(axis=1) & np.isfinite(value), value, 0.0)


def _ordering_cost(stock: shelf.Stock, orders: Floats, left: Floats) -> float:
    if stock.ordering is None:
        return 0.0
    return float(stock.ordering.unit_cost * orders.sum() + stock.ordering.holding_cost * left.sum())
