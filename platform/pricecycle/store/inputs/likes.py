"""The sales of the SKUs that others are `like`. Those may be in any batch, or no longer active."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from pricecycle.common.days import weekday
from pricecycle.records.inputs import History, Names
from pricecycle.store.inputs.calendar import Coverage
from pricecycle.store.inputs.sales import Weekly, load_sales
from pricecycle.store.models.inputs import SeriesRow


def with_likes(
    connection: Connection,
    names: Names,
    history: History,
    coverage: Coverage,
    start: int,
    after: int,
) -> History:
    """Each series gets its like's sales at the same location, or else at the average one."""
    if not (likes := set(names.like[names.like != names.sku]) - {""}):
        return history
    price, units, promo = (
        column.copy() for column in (history.like_price, history.like_units, history.like_promo)
    )
    for like in likes:
        locations, sold = _sales_of(connection, like, coverage, start, after)
        if len(sold):
            rows = np.flatnonzero((names.like == like) & (names.sku != like))
            found = History.concatenate([sold, _average(sold)])
            found = found.take(locations.get_indexer(pd.Index(names.location[rows])))
            price[rows], units[rows], promo[rows] = found.price, found.units, found.promo
    return history.replace(like_price=price, like_units=units, like_promo=promo)


def _sales_of(
    connection: Connection, sku: str, coverage: Coverage, start: int, after: int
) -> tuple["pd.Index[str]", History]:
    """The locations at which it ever sold, in order, and its weeks there."""
    found = sorted(connection.execute(select(SeriesRow.location, SeriesRow.id).filter_by(sku=sku)))
    locations = np.array([row.location for row in found], dtype=object)
    ids = np.array([row.id for row in found], np.int64)
    sales = load_sales(connection, ids, after=after).visible(weekday(start))
    rows = pd.Index(ids).get_indexer(pd.Index(sales.series_id))
    weeks = Weekly(sales, rows, (len(ids), coverage.complete.shape[1]), start).history()
    kept = pd.Index(locations).isin(coverage.location) & (weeks.units > 0).any(axis=1)
    weeks = coverage.applied(weeks.take(kept), locations[kept])
    in_stock = np.where(weeks.sold_out, np.nan, weeks.units)
    return pd.Index(locations[kept]), weeks.replace(units=in_stock)


def _average(sold: History) -> History:
    def total(values: np.ndarray) -> np.ndarray:
        return np.nansum(values, axis=0, keepdims=True)

    known, priced = total(~np.isnan(sold.units)), total(sold.price > 0)
    with np.errstate(invalid="ignore"):
        price, units = total(sold.price) / priced, total(sold.units) / known
    promo = 2 * total(sold.promo) > known
    return History(price, units, promo, np.zeros_like(promo))
