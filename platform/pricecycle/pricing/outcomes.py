"""What prices are expected to sell and earn. A plan and today's prices are measured alike."""

from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.problems.searches import orders_for
from pricecycle.pricing.supplies import Stocks
from pricecycle.rules.bundles import Prices
from qcasm import shelf
from qcasm.arrays import Floats, Ints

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


def expect(markets: Markets, stocks: Stocks, prices: Prices) -> Outcomes:
    amounts = to_amount(prices.price)
    return sell(markets, stocks, amounts, markets.fits.demand(amounts, prices.lasting))


def sell(markets: Markets, stocks: Stocks, amounts: Floats, demand: Floats) -> Outcomes:
    """The outcomes of this demand, with the best orders for series that have not failed."""
    ordered, (lost, excess) = np.full(demand.shape, np.nan), np.zeros((2, len(demand)))
    for row, stock in stocks.with_terms.items():
        if stock.ordering and not markets.failed[row]:
            ordered[row] = orders_for(demand[row], stock)
    units, rows = demand.copy(), np.flatnonzero(stocks.weeks)
    orders = np.nan_to_num(ordered[rows])
    arriving = markets.series.receipts[rows] + orders
    units[rows], left = _flow(stocks.units[rows], arriving, demand[rows], stocks.weeks[rows])
    value = (markets.margins(amounts) * units).sum(axis=1)
    for row, stock in stocks.with_terms.items():
        at = rows.searchsorted(row)
        closing = stock.salvage * left[at, stocks.weeks[row] - 1]
        value[row] += closing - _ordering_cost(stock, orders[at], left[at])
        excess[row] = max((left[at, week] - most for week, most in stock.targets), default=0)
    lost[rows] = (demand[rows] - units[rows]).sum(axis=1)
    noise = np.zeros(len(demand))
    noise[rows] = _NOISE * (stocks.units[rows] + arriving.sum(axis=1) + 1)
    lost, excess = lost * (lost > noise), np.where(excess > noise, excess, 0.0)
    return Outcomes(units, ordered, _known(markets, value), lost, excess)


def _flow(on_hand: Floats, arriving: Floats, demand: Floats, weeks: Ints) -> tuple[Floats, Floats]:
    """What is sold, and what is left at the end of each week in which stock limits sales."""
    sold, left = np.empty((2, *demand.shape))
    for week in range(weeks.max(initial=0)):
        available = on_hand + arriving[:, week]
        sold[:, week] = np.minimum(demand[:, week], available)
        left[:, week] = on_hand = available - sold[:, week]
    limited = np.arange(demand.shape[1]) < weeks[:, None]
    return np.where(limited, sold, demand), np.where(limited, left, 0.0)


def _known(markets: Markets, value: Floats) -> Floats:
    """A series with no cost, or a broken fit, has no profit that could be counted."""
    return np.where(markets.objective.weight.any(axis=1) & np.isfinite(value), value, 0.0)


def _ordering_cost(stock: shelf.Stock, orders: Floats, left: Floats) -> float:
    if stock.ordering is None:
        return 0.0
    return float(stock.ordering.unit_cost * orders.sum() + stock.ordering.holding_cost * left.sum())
