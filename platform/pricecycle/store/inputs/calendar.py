"""Which days the imported sales cover, and so which weeks are complete, at each location too."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Row, select

from pricecycle.common.days import to_date, to_day, week_of, weekday
from pricecycle.errors import InputError
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.inputs import Frame, History
from pricecycle.store.inputs.queries import in_force
from pricecycle.store.models.inputs import CoverageRow, ImportKind, ImportRow
from qcasm.arrays import Bools, Ints

# Sales that end longer before an import than this are history being replayed, not live use.
LIVE_DAYS = 14

# A shop is taken to be closed on a weekday that has passed this often without a sale.
_CLOSED_AFTER = 2


@dataclass(frozen=True)
class Calendar:
    first_week: date
    """The week after the last complete one, where a plan starts."""
    history_weeks: int


@dataclass(frozen=True)
class ImportLog:
    """The imports in force, oldest first."""

    imports: list[Row[Any]]

    @property
    def latest(self) -> int:
        return int(self.imports[-1].id) if self.imports else 0

    @cached_property
    def sales(self) -> list[Row[Any]]:
        return [row for row in self.imports if row.kind == ImportKind.SALES]

    @property
    def week_start(self) -> int | None:
        return self.sales[-1].week_start if self.sales else None

    @property
    def first_day(self) -> int:
        return int(min(row.first_day for row in self.sales))

    @property
    def last_day(self) -> int:
        return int(max(row.last_day for row in self.sales))

    def has(self, kind: ImportKind) -> bool:
        """If not, its table need not be asked. A merge only moves what other imports wrote."""
        return any(row.kind == kind for row in self.imports)

    def closed_weekdays(self) -> Bools:
        """Days that a week does not need in order to be complete."""
        daily = [row for row in self.sales if not row.weekly]
        if not daily:
            return np.zeros(7, dtype=bool)
        days = np.arange(min(r.first_day for r in daily), max(r.last_day for r in daily) + 1)
        traded = np.bitwise_or.reduce([row.weekdays for row in daily]) >> np.arange(7) & 1
        return np.asarray(
            (traded == 0) & (np.bincount(weekday(days), minlength=7) >= _CLOSED_AFTER)
        )

    def true_at(self, import_id: int) -> int:
        """The day at whose end an import's prices or stock held. Later sales overtake them.

        That is the last day of the sales that were on record, or in an empty store of the first
        to come. In live use it is the eve of the import.
        """
        today = next(to_day(row.imported_at.date()) for row in self.imports if row.id == import_id)
        sales = [row for row in self.sales if row.id < import_id] or self.sales[:1]
        last = int(max(row.last_day for row in sales))
        return last if last < today - LIVE_DAYS else max(today - 1, min(last, today + 1))


def load_log(connection: Connection) -> ImportLog:
    query = select(ImportRow).where(ImportRow.undone_at.is_(None)).order_by(ImportRow.id)
    return ImportLog(list(connection.execute(query)))


def load_calendar(connection: Connection) -> Calendar:
    weeks = complete_weeks(connection, load_log(connection))
    if not len(weeks):
        raise InputError(
            "The store holds no complete week of sales. Add some with `pricecycle import sales`."
        )
    return Calendar(to_date(weeks[-1] + 7), int(weeks[-1] - weeks[0]) // 7 + 1)


def complete_weeks(connection: Connection, log: ImportLog) -> Ints:
    """The first day of each week that the sales cover in full."""
    if log.week_start is None:
        return np.array([], dtype=np.int64)
    start = week_of(log.first_day, log.week_start)
    covered = np.zeros((1, ((log.last_day - start) // 7 + 1) * 7), dtype=bool)
    for first, last in connection.execute(
        in_force(CoverageRow, "first_day", "last_day").distinct()
    ):
        covered[0, first - start : last - start + 1] = True
    return start + 7 * np.flatnonzero(whole_weeks(covered, start, log)[0])


def whole_weeks(covered: Bools, start: int, log: ImportLog) -> Bools:
    closed = np.roll(log.closed_weekdays(), -weekday(start))
    return np.asarray((covered.reshape(len(covered), -1, 7) | closed).all(axis=2))


@dataclass(frozen=True)
class Coverage(Columns):
    """Locations by weeks of history."""

    location: Texts
    complete: Bools
    absent_is_zero: Bools

    def applied(self, history: History, locations: Texts) -> History:
        """A partly covered week is unknown. After launch, a week with no row may be a zero."""
        known, asked = (pd.Index(names, dtype=object) for names in (self.location, locations))
        own = self.take(known.get_indexer(asked))
        launched = np.logical_or.accumulate(history.units > 0, axis=1)
        absent = np.isnan(history.units) & launched & own.absent_is_zero
        units = np.where(absent, 0.0, history.units)
        return history.replace(units=np.where(own.complete, units, np.nan))


def load_coverage(connection: Connection, locations: Texts, frame: Frame) -> Coverage:
    """It reads a row for each location and import, which is too much to repeat for each batch."""
    row_of = {location: row for row, location in enumerate(sorted(set(locations)))}
    start, weeks = to_day(frame.week(-frame.history_weeks)), frame.history_weeks
    covered = np.zeros((len(row_of), 7 * weeks), dtype=bool)
    absent_is_zero = np.zeros((len(row_of), weeks), dtype=bool)
    span = ("first_day", "last_day", "absent_is_zero")
    query = in_force(CoverageRow, "location", *span).order_by(CoverageRow.import_id, *span)
    for (first, last, is_zero), alike in groupby(connection.execute(query), lambda row: row[1:]):
        rows = [row_of[each.location] for each in alike if each.location in row_of]
        days = slice(max(first - start, 0), max(last - start + 1, 0))
        covered[rows, days] = True
        absent_is_zero[rows, days.start // 7 : (days.stop + 6) // 7] = is_zero
    complete = whole_weeks(covered, start, load_log(connection))
    return Coverage(np.array(list(row_of), dtype=object), complete, absent_is_zero)
