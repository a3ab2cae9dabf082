"""Sales arrays as the records that the demand stages read, with no store in between."""

from datetime import date

import numpy as np

from pricecycle.records.inputs import Frame, History, Objective, Series
from pricecycle.simulation.market import Market
from qcasm.arrays import Floats

FIRST_WEEK = date(2025, 12, 29)


def plain_inputs(history: History, cost: Floats, horizon: int = 1) -> tuple[Series, Frame]:
    """Series of one location and no category, at their last price, with nothing planned."""
    count, weeks = history.price.shape
    last = weeks - 1 - np.argmax(history.price[:, ::-1] > 0, axis=1)
    price = history.price[np.arange(count), last]
    unplanned = np.full((count, horizon), np.nan)
    series = Series(
        id=np.arange(count),
        sku=np.array([f"{row:07}" for row in range(count)], dtype=object),
        location=np.full(count, "", dtype=object),
        category=np.full(count, "", dtype=object),
        cost=cost,
        price=price,
        regular_price=price,
        tried_low=np.nanmin(history.price, axis=1),
        tried_high=np.nanmax(history.price, axis=1),
        weeks_since_change=np.full(count, np.inf),
        stock=np.full(count, np.nan),
        receipts=np.zeros((count, horizon)),
        promo=np.zeros((count, horizon), dtype=bool),
        promo_price=unplanned,
        approved_price=unplanned,
        promo_price_before=np.full(count, np.nan),
    )
    return series, Frame(FIRST_WEEK, weeks, horizon, Objective.PROFIT)


def market_inputs(market: Market, locations: int = 1) -> tuple[Series, History, Frame]:
    history = History(market.price, market.units, market.promo, market.sold_out)
    series, frame = plain_inputs(history, market.cost)
    series = series.replace(
        sku=series.sku[series.id // locations],
        location=series.sku[series.id % locations],
        category=market.category.astype(str).astype(object),
    )
    return series, history, frame
