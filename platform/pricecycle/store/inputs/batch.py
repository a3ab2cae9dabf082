"""A batch of series with their weekly history."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection

from pricecycle.common.days import to_day, weekday
from pricecycle.common.memory import keep_freed_memory
from pricecycle.common.money import to_amount
from pricecycle.records.columns import Texts
from pricecycle.records.inputs import BASE_WEEKS, Frame, History, Names, Series
from pricecycle.regular.levels import base_prices, recent_changes, usual_margins
from pricecycle.regular.open_prices import find_open_prices
from pricecycle.regular.statements import FOLLOWED, Statements, find_regular
from pricecycle.rules.keys.deals import clearing_weeks, deals_by_rule
from pricecycle.rules.keys.margins import net_shares
from pricecycle.rules.schema import Rules
from pricecycle.store.approved import Approved, Past, recall_approved
from pricecycle.store.bulk import read_numbers
from pricecycle.store.inputs.calendar import Coverage
from pricecycle.store.inputs.catalogue import Listed
from pricecycle.store.inputs.competitors import load_quotes
from pricecycle.store.inputs.costs import dated_costs, weekly_costs
from pricecycle.store.inputs.likes import with_likes
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.inputs.prices import (
    Adopted,
    Dated,
    charged_by_week,
    last_of_each,
    latest_adopted,
    todays_price,
    weeks_since_change,
)
from pricecycle.store.inputs.queries import for_series
from pricecycle.store.inputs.sales import Weekly, load_sales
from pricecycle.store.models.inputs import ImportKind, PromotionRow, ReceiptRow, SeriesRow, StockRow
from qcasm.arrays import Bools, Floats, Ints


def load_batch(
    connection: Connection,
    listed: Listed,
    frame: Frame,
    moment: Moment,
    coverage: Coverage,
    rules: Rules,
) -> tuple[Series, History, Past | None]:
    """The records of these series, in the same order. One with no price on record has NaN."""
    keep_freed_memory()
    loader = _Loader(connection, listed, frame, moment)
    promo, promo_price = loader.promotions()
    past, coin = frame.history_weeks, 10.0**-rules.currency_decimals
    recorded = loader.recorded_weeks(promo[:, :past])
    approved = loader.approved()
    adopted = loader.adopted(approved)
    price, charged = loader.price(adopted), charged_by_week(recorded.price, approved)
    weekly = recorded.replace(price=charged)
    said = loader.statements(weekly, price, promo[:, past], approved, adopted)
    regular = find_regular(said, clearing_weeks(listed, rules, frame))
    before, today = regular.weekly[:, :past], regular.weekly[:, past].copy()
    history = coverage.applied(recorded.replace(regular=before.copy()), listed.location)
    on_sale = np.where(recorded.sold_out & (recorded.units == 0), np.nan, recorded.price)
    stock, receipts = loader.stock()
    past_costs, costs = loader.costs()
    cost, net = costs[:, 0].copy(), net_shares(listed, listed.tax, rules, frame)
    usual_cost, usual_price = usual_margins(before, today, past_costs, cost)
    series = Series(
        **{field.name: getattr(listed, field.name) for field in fields(Names)},
        cost=cost,
        costs=costs,
        usual_cost=usual_cost,
        usual_price=usual_price,
        tax=listed.tax,
        net=net,
        quotes=loader.quotes(today, rules.longest_competitor_days),
        price=price,
        regular_price=today,
        price_type=regular.price_type,
        flagged=regular.flagged,
        announced=regular.planned | (regular.flagged & promo[:, past - 1 : past + 1].any(axis=1)),
        regular_source=regular.source,
        base_price=base_prices(before, today, past_costs, cost, net[:, 0]),
        weight=np.nansum(history.units[:, -BASE_WEEKS:], axis=1),
        open_price=said.open_price,
        tried_low=_or(np.fmin.reduce(on_sale, axis=1), price),
        tried_high=_or(np.fmax.reduce(on_sale, axis=1), price),
        weeks_since_change=weeks_since_change(charged, price, coin),
        weeks_since_regular_change=weeks_since_change(before, today, coin),
        regular_changes=recent_changes(regular.weekly, coin),
        stock=stock,
        receipts=receipts,
        promo=promo[:, past:].copy(),
        promo_price=promo_price[:, past:].copy(),
        promo_price_before=promo_price[:, past - 1].copy(),
        approved_price=approved.price[:, past:].copy(),
        approved_regular=approved.regular[:, past:].copy(),
        approved_type=approved.price_type[:, past:].copy(),
    )
    series, history = _with_old_deals(series, rules, frame), loader.with_likes(history, coverage)
    return series, history, Past.of(listed.id, approved, past)


def _with_old_deals(series: Series, rules: Rules, frame: Frame) -> Series:
    """A plan of release 0.1.0 has one price. Below the regular one, that is a deal if it follows
    one that is under way, or if a rule asks for it."""
    price, regular = series.approved_price, series.regular_price
    lower = (price < regular[:, None]) & np.isnan(series.approved_regular)
    if not lower.any():
        return series
    under_way = np.logical_and.accumulate(lower, axis=1) * series.price_type[:, None]
    by_rule = deals_by_rule(series, rules, frame, price, regular)
    kind = lower * np.where(by_rule > 0, by_rule, under_way)
    return series.replace(
        approved_regular=np.where(kind > 0, regular[:, None], series.approved_regular),
        approved_type=np.where(kind > 0, kind, series.approved_type).astype(np.int8),
    )


class _Loader:
    def __init__(
        self, connection: Connection, listed: Listed, frame: Frame, moment: Moment
    ) -> None:
        self._connection, self._listed, self._frame = connection, listed, frame
        self._log, self._approvals = moment.log(connection), moment.standing_approvals(connection)
        self._start = to_day(frame.week(-frame.history_weeks))
        self._index = pd.Index(listed.id)
        sales = load_sales(connection, listed.id, after=self._log.latest)
        self._sales = sales.visible(weekday(self._start))
        self._sale_rows = self._index.get_indexer(pd.Index(self._sales.series_id))
        shape = (len(listed), frame.history_weeks)
        self._weekly = Weekly(self._sales, self._sale_rows, shape, self._start)

    def recorded_weeks(self, promoted: Bools) -> History:
        history = self._weekly.history()
        return history.replace(promo=history.promo | promoted)

    def approved(self) -> Approved:
        """For the weeks of history and then of the plan."""
        return recall_approved(self._connection, self._listed.id, self._frame, self._approvals)

    def adopted(self, approved: Approved) -> Adopted:
        past = self._frame.history_weeks
        return latest_adopted(
            self._connection, self._log, self._approvals, approved, self._start, past
        )

    def price(self, adopted: Adopted) -> Floats:
        imports = self._listed.price_import
        listed = Dated(self._listed.listed_price, self._true_at(imports))
        return todays_price(listed, imports, self._sales, self._sale_rows, adopted)

    def statements(
        self, past: History, price: Floats, promoted: Bools, approved: Approved, adopted: Adopted
    ) -> Statements:
        """`price` is today's, and `promoted` says what the calendar has for the week under way."""
        sales, listed, weeks = self._sales, self._listed, self._frame.history_weeks

        priced = last_of_each(self._sale_rows, sales.price > 0)

        def latest(values: NDArray[Any]) -> Floats:
            found = np.full(len(listed), np.nan)
            found[self._sale_rows[priced]] = values[priced]
            return found

        sold = np.abs(to_amount(latest(sales.price)) / price - 1) <= FOLLOWED
        running = latest(sales.day) >= to_day(self._frame.first_week)
        flagged = sold & (latest(sales.promo) > 0)
        flagged |= np.where(running, promoted, past.promo[:, -1] & sold)
        of_sales = np.where(sold, to_amount(latest(sales.regular_price)), np.nan)
        stated = (self._true_at(listed.regular_import) + 1 - self._start) // 7
        # A plan that was approved since has the last word, once its week has come.
        last = weeks - (listed.regular_import <= adopted.last_import)
        return Statements(
            price=np.column_stack([past.price, price]),
            flagged=np.column_stack([past.promo, flagged]),
            of_sales=np.column_stack([self._weekly.mean(sales.regular_price), of_sales]),
            planned_price=np.column_stack([approved.price[:, :weeks], adopted.price.value]),
            planned_regular=np.column_stack([approved.regular[:, :weeks], adopted.regular]),
            planned_type=np.column_stack([approved.price_type[:, :weeks], adopted.price_type]),
            of_file=listed.listed_regular_price,
            file_week=np.clip(np.nan_to_num(stated, nan=weeks), 0, last).astype(np.int64),
            listed=(listed.listed_price == price) & ~sold,
            open_price=self._open_prices(),
        )

    def costs(self) -> tuple[Floats, Floats]:
        """For the weeks of history, and for those of the plan."""
        connection, ids, past = self._connection, self._listed.id, self._frame.history_weeks
        weeks = past + self._frame.horizon_weeks
        dated = dated_costs(connection, self._log, ids, self._start, weeks)
        of_sales = self._weekly.mean(self._sales.cost)
        undated = weekly_costs(connection, self._log, ids, of_sales, self._start)
        # Where the cost file is all there is, its first cost stands in for the weeks before.
        undated = _or(undated, self._listed.cost[:, None])
        return _or(dated[:, :past], undated), _or(dated[:, past:], self._listed.cost[:, None])

    def with_likes(self, history: History, coverage: Coverage) -> History:
        latest = self._log.latest
        return with_likes(self._connection, self._listed, history, coverage, self._start, latest)

    def quotes(self, regular: Floats, days: int) -> Texts:
        if not self._log.has(ImportKind.COMPETITORS):
            return np.full(len(regular), "", dtype=object)
        today = to_day(self._frame.first_week)
        return load_quotes(self._connection, self._listed, regular, today, days, self._log.latest)

    def _open_prices(self) -> Bools:
        """A series with a price in the SKU file has a list price, whatever its sales."""
        sales, listed = self._sales, self._listed
        plain = ~sales.promo & ~(sales.price < sales.regular_price)
        row, price, units = self._sale_rows[plain], sales.price[plain], sales.units[plain]
        daily = sales.days[plain] == 1
        unlisted = np.isnan(listed.listed_price) & np.isnan(listed.listed_regular_price)
        return find_open_prices(row, price, units, daily, listed.sku) & unlisted

    def stock(self) -> tuple[Floats, Floats]:
        """The latest count, less sales and plus receipts since, and the receipts to come."""
        sales, size = self._sales, len(self._listed)
        ends = sales.day + sales.days - 1
        count = self._counted().unless_newer(Dated.latest(self._sale_rows, sales.stock, ends, size))
        since = np.flatnonzero(ends > count.day[self._sale_rows])
        rows = self._sale_rows[since]
        share_after = np.minimum((ends[since] - count.day[rows]) / sales.days[since], 1)
        sold = np.bincount(rows, share_after * sales.units[since], size)

        (day, units), rows = self._rows_of(ImportKind.RECEIPTS, ReceiptRow, "day", "units")
        week = (day.astype(np.int64) - to_day(self._frame.first_week)) // 7
        arrived = np.bincount(rows, units * ((day > count.day[rows]) & (week < 0)), size)
        receipts = np.zeros((size, self._frame.horizon_weeks))
        planned = (week >= 0) & (week < self._frame.horizon_weeks)
        np.add.at(receipts, (rows[planned], week[planned]), units[planned])
        return np.maximum(count.value - sold + arrived, 0), receipts

    def promotions(self) -> tuple[Bools, Floats]:
        """For the weeks of history and then of the plan: is one on, and at what stated price?"""
        shape = (len(self._listed), self._frame.history_weeks + self._frame.horizon_weeks)
        promo, price = np.zeros(shape, dtype=bool), np.full(shape, np.nan)
        if not self._log.has(ImportKind.PROMOTIONS):
            return promo, price
        names = ("first_day", "last_day", "price")
        query = for_series(PromotionRow, self._listed.id, *names, after=self._log.latest)
        query = query.add_columns(PromotionRow.location != "")
        query = query.where(PromotionRow.location.in_(["", SeriesRow.location]))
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
        held, rows = self._rows_of(ImportKind.STOCK, StockRow, "stock", "import_id")
        stock, imports = np.full(len(self._listed), np.nan), np.zeros(len(self._listed), np.int64)
        stock[rows], imports[rows] = held
        return Dated(stock, self._true_at(imports))

    def _rows_of(
        self, kind: ImportKind, model: type[StockRow | ReceiptRow], *names: str
    ) -> tuple[Floats, Ints]:
        """Those columns, in an order that no database changes, and each row's series."""
        if not self._log.has(kind):
            return np.empty((len(names), 0)), np.empty(0, np.int64)
        query = for_series(model, self._listed.id, *names, after=self._log.latest)
        found = read_numbers(self._connection, query.where(model.location == SeriesRow.location))
        found = found[:, np.lexsort(found[::-1])]
        return found[:-1], self._index.get_indexer(pd.Index(found[-1].astype(np.int64)))

    def _true_at(self, imports: Ints) -> Floats:
        distinct, which = np.unique(imports, return_inverse=True)
        return np.array([self._log.true_at(each) if each else np.nan for each in distinct])[which]


def _or(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)
