"""Writes totals to the store, where they differ from what it holds."""

from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, and_, insert, literal, or_, update

from pricecycle.common.days import week_of
from pricecycle.ingest.replacing import retire, same
from pricecycle.ingest.sales.lines import UNIT, Lines
from pricecycle.ingest.sales.timing import Timing
from pricecycle.store.bulk import among, insert_columns
from pricecycle.store.inputs.queries import in_force, insert_frame, read_table
from pricecycle.store.inputs.sales import Sales, sale_keys
from pricecycle.store.models.inputs import CoverageRow, SaleRow, SeriesFactsRow
from qcasm.arrays import Bools, Ints

_FACTS = {"category": "category_day", "cost": "cost_day"}


class SalesWriter:
    def __init__(
        self, connection: Connection, import_id: int, timing: Timing, span: tuple[int, int]
    ) -> None:
        """`span` is the first and last day that the file covers."""
        self._connection, self._id, self._timing, self._span = connection, import_id, timing, span
        self._priced = [np.empty(0, np.int64)]
        self.replaced = 0
        self.hidden = 0
        """Days that a stored week's row hides, since the file covers only part of that week."""

    def moved(self, lines: Lines, stored: Sales) -> pd.Series:
        """By series, the sum of `moved` over the stored rows that these lines will replace."""
        rows = stored.take(~np.isnan(stored.moved))
        if len(rows):
            rows = rows.take(self._outdated(rows, lines.series, lines.day))
        return pd.Series(np.rint(rows.moved * UNIT)).groupby(rows.series_id).sum()

    def write(self, sales: Sales, stored: Sales) -> Sales:
        """`stored` has the series' rows around the file's dates. Returns them as they now are."""
        visible = self._replace(sales, stored)
        # Further back, the week that hides a day may lie outside `stored`.
        priced = (visible.price > 0) & (visible.day >= self._span[0])
        self._priced.append(pd.unique(visible.series_id[priced]))
        return visible

    def _replace(self, sales: Sales, stored: Sales) -> Sales:
        fresh = sales.take(~_already_there(sales, stored)) if len(stored) else sales
        # Leaving out a column of NULLs makes the insert faster.
        columns = {name: v for name, v in fresh.columns().items() if not np.isnan(v).all()}
        if len(fresh):
            insert_columns(self._connection, SaleRow.__table__, {**columns, "import_id": self._id})
        if not len(stored):
            return sales
        outdated = self._outdated(stored, fresh.series_id, fresh.day)
        if outdated.any():
            series = among(SaleRow.series_id, np.unique(stored.series_id[outdated]))
            days = SaleRow.day.between(int(stored.day.min()), int(stored.day.max()))
            self.replaced += retire(self._connection, SaleRow, self._id, self._clash, series, days)
        after = Sales.concatenate([stored.take(~outdated), fresh])
        visible = after.visible(self._timing.week_start)
        if not self._timing.weekly and len(visible) < len(after):
            shown = visible.take(visible.days == 1)
            self.hidden += int((~np.isin(_keys(sales), _keys(shown))).sum())
        return visible

    def write_facts(self, facts: pd.DataFrame) -> pd.DataFrame:
        """Keep the later of the file's and the store's facts. Returns the store's, as they were."""
        query = in_force(SeriesFactsRow, "series_id", "priced", *_FACTS, *_FACTS.values())
        stored = read_table(self._connection, query).set_index("series_id")
        stored = stored.reindex(facts.index)
        merged = stored.assign(priced=facts.index.isin(np.concatenate(self._priced)))
        changed = merged["priced"] != stored["priced"]
        for fact, day in _FACTS.items():
            later = facts[day].notna() & ~(facts[day] < stored[day])
            changed |= later & ((facts[fact] != stored[fact]) | (facts[day] != stored[day]))
            for name in (fact, day):
                merged[name] = facts[name].astype(object).where(later, stored[name])
        merged = merged[changed].reset_index(names="series_id")
        insert_frame(self._connection, SeriesFactsRow, merged.assign(import_id=self._id))
        retire(self._connection, SeriesFactsRow, self._id, same("series_id"))
        return stored

    def _outdated(self, stored: Sales, series: Ints, day: Ints) -> Bools:
        """The stored rows that `_clash` will mark, once there are new rows with these keys."""
        start = self._timing.week_start
        weeks = sale_keys(stored.series_id, week_of(stored.day, start))
        same_week = np.isin(weeks, sale_keys(series, week_of(day, start)))
        if self._timing.weekly:
            return same_week
        inside = (stored.day >= self._span[0]) & (stored.day + 6 <= self._span[1])
        same_day = np.isin(_keys(stored), sale_keys(series, day))
        return np.where(stored.days == 1, same_day, same_week & inside)

    def _clash(self, old: Any, new: Any) -> Any:
        """A week replaces all of its own rows. Days replace a week's row only if they cover it."""
        same_series = old.series_id == new.series_id
        if self._timing.weekly:
            return same_series & (new.day == week_of(old.day, self._timing.week_start))
        inside = or_(old.days == 1, old.day.between(self._span[0], self._span[1] - 6))
        return and_(same_series, inside, new.day.between(old.day, old.day + old.days - 1))


def turn_week_into_day(connection: Connection, import_id: int, mistaken: int, day: int) -> None:
    """Replace the rows of an import that was taken for a week with the same rows for one day."""
    changes: dict[Any, dict[str, Any]] = {
        SaleRow: {"day": day, "days": 1},
        CoverageRow: {"first_day": day, "last_day": day},
    }
    for model, changed in changes.items():
        table, values = model.__table__, changed | {"import_id": import_id}
        own = (table.c.import_id == mistaken, table.c.replaced_by.is_(None))
        copies = [literal(values[c.name]) if c.name in values else c for c in table.c]
        rows = table.select().with_only_columns(*copies).where(*own)
        connection.execute(insert(table).from_select(list(table.c), rows))
        connection.execute(update(table).where(*own).values(replaced_by=import_id))


def _keys(sales: Sales) -> Ints:
    return sale_keys(sales.series_id, sales.day)


def _already_there(sales: Sales, stored: Sales) -> Bools:
    alike = stored.take(stored.days == sales.days[0])
    if not len(alike):
        return np.zeros(len(sales), dtype=bool)
    twins = alike.take(np.minimum(np.searchsorted(_keys(alike), _keys(sales)), len(alike) - 1))
    pairs = zip(sales.columns().values(), twins.columns().values(), strict=True)
    return np.logical_and.reduce([(a == b) | (np.isnan(a) & np.isnan(b)) for a, b in pairs])
