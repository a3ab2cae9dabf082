"""A batch of series with their weekly history."""

import warnings

import numpy as np
from sqlalchemy import Connection, select

from pricecycle.money import SCALE, to_amount
from pricecycle.records.inputs import Frame, History, Series
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.catalogue import Catalogue
from pricecycle.store.models.base import to_day
from pricecycle.store.models.inputs import ReceiptRow, SaleRow, StockRow
from qcasm.arrays import Floats

REGULAR_PRICE_WEEKS = 13


def load_batch(connection: Connection, listed: Catalogue, frame: Frame) -> tuple[Series, History]:
    """The records of these series, in the same order. One with no price on record has NaN."""
    history, latest_price, stock_left = _load_sales(connection, listed, frame)
    price = np.where(np.isnan(listed.listed_price), latest_price, listed.listed_price)
    on_sale = np.where(history.sold_out & (history.units == 0), np.nan, history.price)
    stock, receipts = _load_stock(connection, listed, frame)
    regular = np.where(
        np.isnan(listed.listed_regular_price), _regular_price(history), listed.listed_regular_price
    )
    series = Series(
        id=listed.id,
        sku=listed.sku,
        location=listed.location,
        category=listed.category,
        cost=listed.cost,
        price=price,
        regular_price=_or(regular, price),
        tried_low=_or(np.fmin.reduce(on_sale, axis=1), price),
        tried_high=_or(np.fmax.reduce(on_sale, axis=1), price),
        weeks_since_change=_weeks_since_change(history, price),
        stock=_or(stock, stock_left),
        receipts=receipts,
        promo=np.zeros(receipts.shape, dtype=bool),
        promo_price=np.full(receipts.shape, np.nan),
        approved_price=np.full(receipts.shape, np.nan),
    )
    return series, history


def _or(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


def _load_sales(
    connection: Connection, listed: Catalogue, frame: Frame
) -> tuple[History, Floats, Floats]:
    sale = SaleRow.__table__.c
    query = (
        select(*sale["series_id", "day", "price", "units", "promo", "out_of_stock", "stock"])
        .where(sale.series_id.in_(listed.id.tolist()))
        .order_by(sale.series_id, sale.day)
    )
    ids, day, scaled, units, promo, out, stock = read_numbers(connection, query)
    order = np.argsort(listed.id)
    row = order[np.searchsorted(listed.id[order], ids)]
    week = (day.astype(np.int64) - to_day(frame.week(-frame.history_weeks))) // 7
    shape = (len(listed), frame.history_weeks)
    inside = (week >= 0) & (week < frame.history_weeks)
    cell = (row * frame.history_weeks + week)[inside]

    def total(values: Floats) -> Floats:
        return np.bincount(cell, values[inside], shape[0] * shape[1]).reshape(shape)

    def latest(values: Floats) -> Floats:
        known, result = ~np.isnan(values), np.full(len(listed), np.nan)
        result[row[known]] = values[known]
        return result

    # A day without sales still tells the shelf price, where no other day does.
    weight = np.where(np.isnan(scaled), 0.0, np.maximum(units, 1e-12))
    with np.errstate(invalid="ignore"):
        price = np.rint(total(weight * np.nan_to_num(scaled)) / total(weight)) / SCALE
    history = History(
        price=price,
        units=np.where(total(np.ones_like(day)) > 0, np.maximum(total(units), 0), np.nan),
        promo=total(promo) > 0,
        sold_out=total(out + (stock <= 0)) > 0,
    )
    return history, to_amount(latest(scaled)), np.maximum(latest(stock), 0)


def _regular_price(history: History) -> Floats:
    usable = ~history.promo & ~np.isnan(history.price)
    recent = np.cumsum(usable[:, ::-1], axis=1)[:, ::-1] <= REGULAR_PRICE_WEEKS
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # rows with none
        return np.nanmedian(np.where(usable & recent, history.price, np.nan), axis=1)


def _weeks_since_change(history: History, price: Floats) -> Floats:
    differs = np.abs(history.price - price[:, None]) >= 0.005
    return np.where(differs.any(axis=1), differs[:, ::-1].argmax(axis=1), np.inf)


def _load_stock(connection: Connection, listed: Catalogue, frame: Frame) -> tuple[Floats, Floats]:
    rows = {key: row for row, key in enumerate(zip(listed.sku, listed.location, strict=True))}
    skus = sorted(set(listed.sku))
    stock = np.full(len(listed), np.nan)
    for held in connection.execute(select(StockRow).where(StockRow.sku.in_(skus))):
        if (row := rows.get((held.sku, held.location))) is not None:
            stock[row] = held.stock
    receipts = np.zeros((len(listed), frame.horizon_weeks))
    for due in connection.execute(select(ReceiptRow).where(ReceiptRow.sku.in_(skus))):
        week = (due.day - to_day(frame.first_week)) // 7
        if (row := rows.get((due.sku, due.location))) is not None and 0 <= week < receipts.shape[1]:
            receipts[row, week] += due.units
    return stock, receipts
