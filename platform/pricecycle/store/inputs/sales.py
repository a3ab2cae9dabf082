"""Stored sales as arrays, and their sums by week."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from pricecycle.common.money import SCALE
from pricecycle.records.inputs import History
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.packs import Sales, load_versions, some_at_a_time
from pricecycle.store.inputs.queries import in_force, read_table
from pricecycle.store.models.inputs import PackRow, SeriesFactsRow, SeriesRow
from qcasm.arrays import Bools, Floats, Ints


def load_sales(
    connection: Connection, ids: Ints, days: tuple[int, int] | None = None, after: int | None = None
) -> Sales:
    """Those in force now, or just `after` that import."""
    versions = load_versions(connection, ids, days)
    chosen = versions.in_force(after)
    if days:
        chosen &= (versions.day >= days[0]) & (versions.day <= days[1])
    return versions.sales(chosen)


def sold_at_a_price(connection: Connection, week_start: int) -> Ints:
    """The ids of the series with a price in some sale that is `visible`."""
    query = in_force(SeriesFactsRow, "series_id", "priced")
    ids, known = read_numbers(connection, query).astype(np.int64)
    found = [ids[known == 1]]
    for others in some_at_a_time(ids[known == 0]):
        sales = load_sales(connection, others).visible(week_start)
        found.append(np.unique(sales.series_id[sales.price > 0]))
    return np.concatenate(found)


def selling_spans(connection: Connection) -> pd.DataFrame:
    """Each series that sold: `id`, names, `first` and `last` day, and its last scaled `price`."""

    def edge(name: str, order: Any) -> Any:
        sold = PackRow.series_id == SeriesRow.id, PackRow.last_sold.is_not(None)
        return select(PackRow.__table__.c[name]).where(*sold).order_by(order).limit(1)

    query = select(
        SeriesRow.id,
        SeriesRow.sku,
        SeriesRow.location,
        edge("first_sold", PackRow.span).label("first"),
        edge("last_sold", PackRow.span.desc()).label("last"),
        edge("last_price", PackRow.span.desc()).label("price"),
    )
    return read_table(connection, query).dropna()


def sum_by_week(sales: Sales, row: Ints, shape: tuple[int, int], start: int) -> History:
    """`row` places each sale's series in the result. A week with no row has NaN units."""
    total = _weekly_totals(sales, row, shape, start)
    units = np.round(total(sales.units), 6)
    return History(
        price=mean_by_week(sales, sales.price, row, shape, start),
        units=np.where(total(np.ones(len(row))) > 0, _offset_backwards(units), np.nan),
        promo=total(sales.promo) > 0,
        sold_out=total(sales.out_of_stock | (sales.stock <= 0)) > 0,
    )


def mean_by_week(
    sales: Sales, money: Floats, row: Ints, shape: tuple[int, int], start: int
) -> Floats:
    """A column of scaled money as weekly amounts, weighted by units."""
    if np.isnan(money).all():
        return np.full(shape, np.nan)
    total = _weekly_totals(sales, row, shape, start)
    # A day without sales still tells the shelf price, where no other day does.
    weight = np.where(np.isnan(money), 0.0, np.maximum(sales.units, 1e-18))
    with np.errstate(invalid="ignore"):
        return np.rint(total(weight * np.nan_to_num(money)) / total(weight)) / SCALE


def units_by_week(sales: Sales, row: Ints, shape: tuple[int, int], start: int) -> Floats:
    """Only the units of `sum_by_week`, with 0 for a week with no row."""
    return _offset_backwards(np.round(_weekly_totals(sales, row, shape, start)(sales.units), 6))


def _weekly_totals(
    sales: Sales, row: Ints, shape: tuple[int, int], start: int
) -> Callable[[Floats | Bools], Floats]:
    week = (sales.day - start) // 7
    inside = (week >= 0) & (week < shape[1])
    cell = (row * shape[1] + week)[inside]

    def total(values: Floats | Bools) -> Floats:
        sums = np.bincount(cell, values[inside], shape[0] * shape[1])
        return sums.astype(np.float64).reshape(shape)

    return total


def _offset_backwards(units: Floats) -> Floats:
    """Returns beyond a week's sales come off the weeks before it."""
    rows = np.flatnonzero((units < 0).any(axis=1))
    owed = np.zeros(len(rows))
    for week in reversed(range(units.shape[1] if len(rows) else 0)):
        net = units[rows, week] - owed
        units[rows, week], owed = np.maximum(net, 0), np.maximum(-net, 0)
    return units
