"""Stored sales as arrays, and their sums by week."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sqlalchemy import BigInteger, Connection, Integer, case
from sqlalchemy.orm import aliased

from pricecycle.common.days import week_of
from pricecycle.common.money import SCALE
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import History
from pricecycle.store.bulk import among, read_unordered
from pricecycle.store.inputs.queries import in_force
from pricecycle.store.models.inputs import SaleRow, SeriesFactsRow
from qcasm.arrays import Bools, Floats, Ints

DAY_BITS = 20
SALE_KEY = SaleRow.series_id.cast(BigInteger) * 2**DAY_BITS + SaleRow.day

# Reading costs by the column, so these travel as one float: exactly, for up to 2**30 series.
_WHOLE_NUMBERS = (
    SALE_KEY * 8
    + 4 * (SaleRow.days == 7).cast(Integer)
    + 2 * SaleRow.out_of_stock.cast(Integer)
    + SaleRow.promo.cast(Integer)
).label("whole_numbers")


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
    moved: Floats
    """What moving returns to the dates of their sales did to the units. NaN if nothing."""
    regular_price: Floats
    cost: Floats

    @classmethod
    def from_numbers(cls, columns: Floats) -> "Sales":
        price, units, stock, moved, regular, cost, whole = columns
        key, flags = np.divmod(whole.astype(np.int64), 8)
        series_id, day = np.divmod(key, 2**DAY_BITS)
        days, promo, out_of_stock = np.where(flags & 4, 7, 1), flags & 1 > 0, flags & 2 > 0
        return cls(
            series_id, day, days, price, units, promo, out_of_stock, stock, moved, regular, cost
        )

    def visible(self, week_start: int) -> "Sales":
        """Without the days of any week that also has a row for the whole week."""
        weekly = self.days == 7
        if weekly.all() or not weekly.any():
            return self
        weeks = sale_keys(self.series_id, week_of(self.day, week_start))
        return self.take(weekly | ~np.isin(weeks, weeks[weekly]))


NO_SALES = Sales.from_numbers(np.empty((7, 0)))


def sale_keys(series_id: Ints, day: Ints) -> Ints:
    """One number for each series and day, which sorts as the pair does."""
    return series_id.astype(np.int64) << DAY_BITS | day


def load_sales(
    connection: Connection, ids: Ints, days: tuple[int, int] | None = None, after: int | None = None
) -> Sales:
    """The rows in force now, or just `after` that import."""
    names = ("price", "units", "stock", "moved", "regular_price", "cost")
    query = in_force(SaleRow, *names, after=after)
    query = query.add_columns(_WHOLE_NUMBERS).where(among(SaleRow.series_id, ids))
    if days:
        query = query.where(SaleRow.day.between(*days))
    columns = read_unordered(connection, query)
    return Sales.from_numbers(columns.take(np.argsort(columns[-1], kind="stable"), axis=1))


def sold_at_a_price(connection: Connection) -> Ints:
    """The ids of the series with a price in some row that is `visible`."""
    week = aliased(SaleRow)
    hiding = in_force(week, "day").where(
        week.series_id == SaleRow.series_id,
        week.days == 7,
        week.day.between(SaleRow.day - 6, SaleRow.day),
    )
    priced = in_force(SaleRow, "day").where(
        SaleRow.series_id == SeriesFactsRow.series_id,
        SaleRow.price > 0,
        (SaleRow.days == 7) | ~hiding.exists(),
    )
    # Unlike EXISTS, which PostgreSQL may turn into a scan of all sales, this stops at the first.
    first = priced.limit(1).scalar_subquery()
    # The facts spare most series that look, which costs a page of the largest table each.
    known = case((SeriesFactsRow.priced, True), else_=first.is_not(None))
    found = read_unordered(connection, in_force(SeriesFactsRow, "series_id").where(known))
    return np.asarray(found[0], np.int64)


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
