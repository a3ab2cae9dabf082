"""Fit a market and price it, as the paper's section 4.2 does."""

from dataclasses import dataclass

import numpy as np

import qcasm
from benchmarks.paper.markets import Market
from qcasm.arrays import Floats
from qcasm.curve import FAMILIES

WEEKS = 52
ITERATIONS = 200
"""The paper's limit. Its first iteration is the start, at the base price."""

# In weeks of a product's mean sales. Twice the mean is at least the median, which bounds an L1
# fit at the base price, so the start is feasible.
OPENING_STOCK, WEEKLY_RECEIPTS = 4, 2


@dataclass(frozen=True)
class Study:
    market: Market
    fits: dict[str, qcasm.Fits]
    """By family."""
    revenue: dict[str, Floats]
    """Each product's revenue, by way of pricing."""
    bound: Floats
    """No prices earn a product more."""
    progress: Floats
    """Revenue by (product, iteration) of `minimize`, for the first products."""

    def mean_absolute_error(self, family: str) -> float:
        return self.fits[family].loss.sum() / np.isfinite(self.market.price).sum()


def study(market: Market, traced: int) -> Study:
    fits = {family: qcasm.fit_curves(market.price, market.units, family) for family in FAMILIES}
    items = [_item(market, fits[market.family], row) for row in range(len(market.products))]
    plans = [qcasm.plan_prices(qcasm.PricingProblem([item])) for item in items]
    rng = np.random.default_rng(0)
    prices = {
        "base": [item.high for item in items],
        "random": [rng.uniform(item.low, item.high, WEEKS) for item in items],
        "midpoint": [(item.low + item.high) / 2 for item in items],
        "plan": [plan.prices[item.id] for item, plan in zip(items, plans, strict=True)],
    }
    return Study(
        market,
        fits,
        revenue={way: np.array(list(map(_revenue, items, prices[way]))) for way in prices},
        bound=np.array([plan.bound for plan in plans]),
        progress=np.array([_progress(item) for item in items[:traced]]),
    )


def _item(market: Market, fits: qcasm.Fits, row: int) -> qcasm.Item:
    mean = np.nanmean(market.units[row])
    return qcasm.Item(
        market.products[row],
        fits[row].curve,
        season=np.ones(WEEKS),
        low=np.nanmin(market.price[row]),
        high=np.nanmax(market.price[row]),
        stock=OPENING_STOCK * mean,
        receipts=WEEKLY_RECEIPTS * mean,
    )


def _revenue(item: qcasm.Item, price: Floats | float) -> float:
    """Prices that were not planned may sell out, and then sales are capped at stock."""
    prices = np.broadcast_to(price, WEEKS)
    stock, revenue = item.stock, 0.0
    for price, demand in zip(prices.tolist(), item.curve.demand(prices).tolist(), strict=True):
        sold = min(demand, stock + item.receipts)
        stock += item.receipts - sold
        revenue += price * sold
    return revenue


def _progress(item: qcasm.Item) -> Floats:
    form = qcasm.pricing_form(qcasm.PricingProblem([item]))
    base = np.full(WEEKS, item.high)
    trace = qcasm.minimize(form, base, max_iterations=ITERATIONS - 1, trace=True).trace
    return np.abs(np.pad(trace, (0, ITERATIONS - len(trace)), mode="edge"))
