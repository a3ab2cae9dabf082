"""A batch of series with their weekly history."""

import warnings

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_day, weekday
from pricecycle.common.money import to_amount
from pricecycle.records.inputs import Frame, History, Series
from pricecycle.store.approved import Approved, load_approved
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.calendar import Coverage
from pricecycle.store.inputs.catalogue import Catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.inputs.prices import Dated, latest_adopted, todays_price, weeks_since_change
from pricecycle.store.inputs.queries import for_series
from pricecycle.store.inputs.sales import load_sales, sum_by_week
from pricecycle.store.models.inputs import PromotionRow, ReceiptRow, SeriesRow, StockRow
from qcasm.arrays import Bools, Floats, Ints

REGULAR_PRICE_WEEKS = 13
# How far back approved prices stand in for weeks without sales, to date the last change.
APPROVED_WEEKS = 26


def load_batch(
    connection: Connection, listed: Catalogue, frame: Frame, moment: Moment, coverage: Coverage
) -> tuple[Series, History]:
    """The records of these series, in the same order. One with no price on record has NaN."""
    loader = _Loader(connection, listed, frame, moment)
    promo, promo_price = loader.promotions()
    past = frame.history_weeks
    recorded = loader.recorded_weeks(promo[:, :past])
    approved = loader.approved(recorded)
    price = loader.price(approved)
    on_sale = np.where(recorded.sold_out & (recorded.units == 0), np.nan, recorded.price)
    stock, receipts = loader.stock()
    series = Series(
        id=listed.id,
        sku=listed.sku,
        location=listed.location,
        category=listed.category,
        cost=listed.cost,
        price=price,
        regular_price=_or(listed.listed_regular_price, _or(_regular_price(recorded), price)),
        tried_low=_or(np.fmin.reduce(on_sale, axis=1), price),
        tried_high=_or(np.fmax.reduce(on_sale, axis=1), price),
        weeks_since_change=weeks_since_change(recorded.price, approved, price),
        stock=stock,
        receipts=receipts,
        promo=promo[:, past:].copy(),
        promo_price=promo_price[:, past:].copy(),
        promo_price_before=promo_price[:, past - 1].copy(),
        approved_price=approved.price[:, past:].copy(),
    )
    return series, coverage.applied(recorded, listed.location)


class _Loader:
    def __init__(
        self, connection: Connection, listed: Catalogue, frame: Frame, moment: Moment
    ) -> None:
        self._connection, self._listed, self._frame = connection, listed, frame
        self._log, self._approvals = moment.log(connection), moment.standing_approvals(connection)
        self._start = to_day(frame.week(-frame.history_weeks))
        self._index = pd.Index(listed.id)
        sales = load_sales(connection, listed.id, after=self._log.latest)
        self._sales = sales.visible(weekday(self._start))
        self._sale_rows = self._index.get_indexer(pd.Index(self._sales.series_id))

    def recorded_weeks(self, promoted: Bools) -> History:
        shape = (len(self._listed), self._frame.history_weeks)
        history = sum_by_week(self._sales, self._sale_rows, shape, self._start)
        return history.replace(promo=history.promo | promoted)

    def approved(self, history: History) -> Approved:
        """For the weeks of history and then of the plan. Sales make earlier plans needless."""
        past, frame = self._frame.history_weeks, self._frame
        unknown = np.isnan(history.price) & (np.arange(past) >= past - APPROVED_WEEKS)
        since = np.where(unknown.any(axis=1), unknown.argmax(axis=1), past)
        weeks = past + frame.horizon_weeks
        return load_approved(
            self._connection, self._listed.id, frame.week(-past), weeks, since, self._approvals
        )

    def price(self, approved: Approved) -> Floats:
        imports = self._listed.price_import
        listed = Dated(self._listed.listed_price, self._true_at(imports))
        adopted = latest_adopted(
            self._connection,
            self._log,
            self._approvals,
            approved,
            self._start,
            self._frame.history_weeks,
        )
        return todays_price(listed, imports, self._sales, self._sale_rows, adopted)

    def stock(self) -> tuple[Floats, Floats]:
        """The latest count, less sales and plus receipts since, and the receipts to come."""
        sales, size = self._sales, len(self._listed)
        ends = sales.day + sales.days - 1
        count = self._counted().unless_newer(Dated.latest(self._sale_rows, sales.stock, ends, size))
        share_after = np.clip((ends - count.day[self._sale_rows]) / sales.days, 0, 1)
        sold = np.bincount(self._sale_rows, np.nan_to_num(share_after * sales.units), size)

        (day, units), rows = self._rows_of(ReceiptRow, "day", "units")
        week = (day.astype(np.int64) - to_day(self._frame.first_week)) // 7
        arrived = np.bincount(rows, units * ((day > count.day[rows]) & (week < 0)), size)
        receipts = np.zeros((size, self._frame.horizon_weeks))
        planned = (week >= 0) & (week < self._frame.horizon_weeks)
        np.add.at(receipts, (rows[planned], week[planned]), units[planned])
        return np.maximum(count.value - sold + arrived, 0), receipts

    def promotions(self) -> tuple[Bools, Floats]:
        """For the weeks of history and then of the plan: is one on, and at what stated price?"""
        names = ("first_day", "last_day", "price")
        query = for_series(PromotionRow, self._listed.id, *names, after=self._log.latest)
        query = query.add_columns(PromotionRow.location != "")
        query = query.where(PromotionRow.location.in_(["", SeriesRow.location]))
        shape = (len(self._listed), self._frame.history_weeks + self._frame.horizon_weeks)
        promo, price = np.zeros(shape, dtype=bool), np.full(shape, np.nan)
        first, last, prices, ids, own = read_numbers(self._connection, query)
        rows = self._index.get_indexer(pd.Index(ids.astype(np.int64)))
        # The weeks whose first day it covers, or else the one week that holds it.
        stops = (last.astype(np.int64) - self._start) // 7 + 1
        starts = np.minimum((first.astype(np.int64) - self._start + 6) // 7, stops - 1)
        # The last to be written wins: a location's own promotion, and among those the lowest price.
        for each in np.lexsort((-prices, own)):
            weeks = slice(max(starts[each], 0), max(stops[each], 0))
            promo[rows[each], weeks] = True
            if prices[each] > 0:
                price[rows[each], weeks] = to_amount(prices[each])
        return promo, price

    def _counted(self) -> Dated:
        held, rows = self._rows_of(StockRow, "stock", "import_id")
        stock, imports = np.full(len(self._listed), np.nan), np.zeros(len(self._listed), np.int64)
        stock[rows], imports[rows] = held
        return Dated(stock, self._true_at(imports))

    def _rows_of(self, model: type[StockRow | ReceiptRow], *names: str) -> tuple[Floats, Ints]:
        """Those columns, in an order that no database changes, and each row's series."""
        query = for_series(model, self._listed.id, *names, after=self._log.latest)
        found = read_numbers(self._connection, query.where(model.location == SeriesRow.location))
        found = found[:, np.lexsort(found[::-1])]
        return found[:-1], self._index.get_indexer(pd.Index(found[-1].astype(np.int64)))

    def _true_at(self, imports: Ints) -> Floats:
        distinct, which = np.unique(imports, return_inverse=True)
        return np.array([self._log.true_at(each) if each else np.nan for each in distinct])[which]


def _or(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


def _regular_price(history: History) -> Floats:
    usable = ~history.promo & ~np.isnan(history.price)
    recent = np.cumsum(usable[:, ::-1], axis=1)[:, ::-1] <= REGULAR_PRICE_WEEKS
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # rows with none
        return np.nanmedian(np.where(usable & recent, history.price, np.nan), axis=1)
