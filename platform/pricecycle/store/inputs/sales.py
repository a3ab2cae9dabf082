"""Stored sales as arrays, and their sums by week."""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from pricecycle.days import week_of
from pricecycle.money import SCALE
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import History
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.queries import among, in_force
from pricecycle.store.models.inputs import SaleRow
from qcasm.arrays import Bools, Floats, Ints

DAY_BITS = 20


@dataclass(frozen=True)
class Sales(Columns):
    """Rows of the sales table, in order of series and day. Prices are scaled."""

    series_id: Ints
    day: Ints
    days: Ints
    price: Floats
    units: Floats
    promo: Bools
    out_of_stock: Bools
    stock: Floats

    def visible(self, week_start: int) -> "Sales":
        """Without the days of any week that also has a row for the whole week."""
        weekly = self.days == 7
        if weekly.all() or not weekly.any():
            return self
        weeks = sale_keys(self.series_id, week_of(self.day, week_start))
        return self.take(weekly | ~np.isin(weeks, weeks[weekly]))


def sale_keys(series_id: Ints, day: Ints) -> Ints:
    """One number for each series and day, which sorts as the pair does."""
    return series_id.astype(np.int64) << DAY_BITS | day


def load_sales(connection: Connection, ids: Ints, days: tuple[int, int] | None = None) -> Sales:
    query = (
        in_force(SaleRow, *Sales.__dataclass_fields__)
        .where(among(SaleRow.series_id, ids))
        .order_by(SaleRow.series_id, SaleRow.day)
    )
    if days:
        query = query.where(SaleRow.day.between(*days))
    series_id, day, length, price, units, promo, out, stock = read_numbers(connection, query)
    whole = series_id.astype(np.int64), day.astype(np.int64), length.astype(np.int64)
    return Sales(*whole, price, units, promo > 0, out > 0, stock)


def sum_by_week(sales: Sales, row: Ints, shape: tuple[int, int], start: int) -> History:
    """`row` places each sale's series in the result. A week with no row has NaN units."""
    week = (sales.day - start) // 7
    inside = (week >= 0) & (week < shape[1])
    cell = (row * shape[1] + week)[inside]

    def total(values: Floats | Bools) -> Floats:
        sums = np.bincount(cell, values[inside], shape[0] * shape[1])
        return sums.astype(np.float64).reshape(shape)

    # A day without sales still tells the shelf price, where no other day does.
    weight = np.where(np.isnan(sales.price), 0.0, np.maximum(sales.units, 1e-18))
    with np.errstate(invalid="ignore"):
        price = np.rint(total(weight * np.nan_to_num(sales.price)) / total(weight)) / SCALE
    units = np.round(total(sales.units), 6)
    return History(
        price=price,
        units=np.where(total(np.ones(len(row))) > 0, _offset_backwards(units), np.nan),
        promo=total(sales.promo) > 0,
        sold_out=total(sales.out_of_stock | (sales.stock <= 0)) > 0,
    )


def _offset_backwards(units: Floats) -> Floats:
    """Returns beyond a week's sales come off the weeks before it."""
    rows = np.flatnonzero((units < 0).any(axis=1))
    owed = np.zeros(len(rows))
    for week in reversed(range(units.shape[1] if len(rows) else 0)):
        net = units[rows, week] - owed
        units[rows, week], owed = np.maximum(net, 0), np.maximum(-net, 0)
    return units
