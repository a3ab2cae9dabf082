"""Sales arrays as the records that the demand stages read, with no store in between."""

from datetime import date

import numpy as np

from pricecycle.records.inputs import (
    BASE_WEEKS,
    CHANGE_WEEKS,
    Frame,
    History,
    Objective,
    PriceType,
    Series,
)
from pricecycle.regular.inference import from_prices
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.market import Market
from pricecycle.simulation.shop import chain_names
from qcasm.arrays import Bools, Floats

FIRST_WEEK = date(2025, 12, 29)
GRAMS_IN_OUNCE = 28.349523125


def plain_inputs(history: History, cost: Floats, horizon: int = 1) -> tuple[Series, Frame]:
    """Series of one location and no category, at their last price, with nothing planned."""
    count, weeks = history.price.shape
    last = weeks - 1 - np.argmax(history.price[:, ::-1] > 0, axis=1)
    price = history.price[np.arange(count), last]
    regular = history.regular[:, -BASE_WEEKS:].copy()
    regular[:, -1] = np.fmax(regular[:, -1], price)
    unplanned = np.full((count, horizon), np.nan)
    series = Series(
        id=np.arange(count),
        sku=np.array([f"{row:07}" for row in range(count)], dtype=object),
        location=np.full(count, "", dtype=object),
        category=np.full(count, "", dtype=object),
        cost=cost,
        price=price,
        regular_price=regular[:, -1],
        price_type=np.int8(PriceType.PROMOTION) * (price < regular[:, -1]),
        base_price=np.nanmedian(regular, axis=1),
        weight=np.nansum(history.units[:, -BASE_WEEKS:], axis=1),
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
    regular = from_prices(market.price, market.promo)
    history = History(market.price, market.units, market.promo, market.sold_out, regular)
    series, frame = plain_inputs(history, market.cost)
    series = series.replace(
        sku=series.sku[series.id // locations],
        location=series.sku[series.id % locations],
        category=market.category.astype(str).astype(object),
    )
    return series, history, frame


def chain_inputs(
    chain: Chain, horizon: int = 13, approved_from: int | None = None
) -> tuple[Series, History, Frame]:
    """From the week `approved_from` on, approved plans state the regular prices."""
    past = chain.past()
    regular = from_prices(past.price, past.promo)
    if approved_from is not None:
        regular[:, approved_from:] = past.regular_price[:, approved_from:]
    history = History(past.price, past.units, past.promo, past.sold_out, regular)
    series, frame = plain_inputs(history, chain.cost, horizon)
    names = chain_names(chain)
    texts = {
        name: names[name].to_numpy(object) for name in ("sku", "location", "category", "brand")
    }
    changes = np.zeros((len(series), CHANGE_WEEKS), bool)
    changed = _changes(regular)[:, : CHANGE_WEEKS - 1]
    changes[:, 1 : 1 + changed.shape[1]] = changed
    series = series.replace(
        **texts,
        group=texts["category"],
        size=names["size"].str.removesuffix(" oz").to_numpy(float) * GRAMS_IN_OUNCE,
        dimension=np.full(len(series), "mass", dtype=object),
        weeks_since_change=_weeks_since(_changes(past.price)),
        weeks_since_regular_change=_weeks_since(changed),
        regular_changes=changes,
    )
    return series, history, frame


def _changes(prices: Floats) -> Bools:
    """The latest week first."""
    return np.abs(np.diff(prices))[:, ::-1] >= 0.005


def _weeks_since(changes: Bools) -> Floats:
    return np.where(changes.any(axis=1), changes.argmax(axis=1) + 1, np.inf)
