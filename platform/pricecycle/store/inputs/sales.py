"""Stored sales as arrays, and their sums by week."""

from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from pricecycle.common.money import SCALE
from pricecycle.records.inputs import History
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.packs import Sales, load_versions, some_at_a_time
from pricecycle.store.inputs.queries import in_force, read_by_series
from pricecycle.store.models.inputs import PackRow, SeriesFactsRow, SeriesRow
from qcasm.arrays import Bools, Floats, Ints


def load_sales(
    connection: Connection, ids: Ints, days: tuple[int, int] | None = None, after: int | None = None
) -> Sales:
    """Those in force now, or just `after` that import."""
    versions = load_versions(connection, ids, days)
    chosen = versions.in_force(after)
    if days:
        chosen &= versions.between(*days)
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
    return read_by_series(connection, query).dropna()


class Weekly:
    """Sums of sales, as series by weeks from the day `start`. `row` places each sale's series."""

    def __init__(self, sales: Sales, row: Ints, shape: tuple[int, int], start: int) -> None:
        week = (sales.day - start) // 7
        self._sales, self._shape, self._size = sales, shape, shape[0] * shape[1]
        # A spare cell takes the sales of other weeks.
        self._cell = np.where((week >= 0) & (week < shape[1]), row * shape[1] + week, self._size)

    def history(self) -> History:
        """A week with no row has NaN units."""
        sales = self._sales
        return History(
            price=self.mean(sales.price),
            units=np.where(self._any(slice(None)), self.units(), np.nan),
            promo=self._any(sales.promo),
            sold_out=self._any(sales.out_of_stock | (sales.stock <= 0)),
        )

    def units(self) -> Floats:
        """A week with no row has 0."""
        return _offset_backwards(np.round(self._total(self._sales.units), 6))

    def mean(self, money: Floats) -> Floats:
        """A column of scaled money as amounts, weighted by units."""
        if (blank := np.isnan(money)).all():
            return np.full(self._shape, np.nan)
        # A day without sales still tells the shelf price, where no other day does.
        weight = np.maximum(self._sales.units, 1e-18)
        paid = weight * money
        weight[blank] = paid[blank] = 0
        with np.errstate(invalid="ignore"):
            return np.rint(self._total(paid) / self._total(weight)) / SCALE

    def _total(self, values: Floats) -> Floats:
        sums = np.bincount(self._cell, values, self._size + 1)
        return np.asarray(sums[:-1], np.float64).reshape(self._shape)

    def _any(self, chosen: Bools | slice) -> Bools:
        found = np.zeros(self._size + 1, bool)
        found[self._cell[chosen]] = True
        return found[:-1].reshape(self._shape)


def _offset_backwards(units: Floats) -> Floats:
    """Returns beyond a week's sales come off the weeks before it."""
    rows = np.flatnonzero((units < 0).any(axis=1))
    owed = np.zeros(len(rows))
    for week in reversed(range(units.shape[1] if len(rows) else 0)):
        net = units[rows, week] - owed
        units[rows, week], owed = np.maximum(net, 0), np.maximum(-net, 0)
    return units
