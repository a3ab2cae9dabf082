"""Writes totals to the store, where they differ from what it holds."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import week_of
from pricecycle.ingest.sales.lines import UNIT, Lines
from pricecycle.ingest.sales.periods import Timing
from pricecycle.store.imports import ImportKind, add_facts, load_facts
from pricecycle.store.inputs.packs import Sales, revise_sales, sale_keys
from qcasm.arrays import Bools, Ints

_FACTS = {"category": "category_day", "cost": "cost_day", "tax": "tax_day"}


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
        fresh = sales.take(~_already_there(sales, stored))
        outdated = self._outdated(stored, fresh.series_id, fresh.day)
        revise_sales(self._connection, self._id, stored.take(outdated), fresh)
        if not len(stored):
            return sales
        self.replaced += int(outdated.sum())
        after = Sales.concatenate([stored.take(~outdated), fresh])
        visible = after.visible(self._timing.week_start)
        if not self._timing.weekly and len(visible) < len(after):
            shown = visible.take(visible.days == 1)
            self.hidden += int((~np.isin(sales.keys, shown.keys)).sum())
        return visible

    def write_facts(self, facts: pd.DataFrame) -> pd.DataFrame:
        """Keep the later of the file's and the store's facts. Returns the store's, as they were."""
        names = ("series_id", "priced", *_FACTS, *_FACTS.values())
        stored = load_facts(self._connection, ImportKind.SALES, *names)
        stored = stored.set_index("series_id").reindex(facts.index)
        merged = stored.assign(priced=facts.index.isin(np.concatenate(self._priced)))
        changed = merged["priced"] != stored["priced"]
        for fact, day in _FACTS.items():
            later = facts[day].notna() & ~(facts[day] < stored[day])
            changed |= later & ((facts[fact] != stored[fact]) | (facts[day] != stored[day]))
            for name in (fact, day):
                merged[name] = facts[name].where(later, stored[name])
        merged = merged[changed].reset_index(names="series_id")
        add_facts(self._connection, ImportKind.SALES, self._id, merged)
        return stored

    def _outdated(self, stored: Sales, series: Ints, day: Ints) -> Bools:
        """A week replaces all of its own rows. Days replace a week's row only if they cover it."""
        if not len(stored):
            return np.zeros(0, dtype=bool)
        start = self._timing.week_start
        weeks = sale_keys(stored.series_id, week_of(stored.day, start))
        same_week = np.isin(weeks, sale_keys(series, week_of(day, start)))
        if self._timing.weekly:
            return same_week
        inside = (stored.day >= self._span[0]) & (stored.day + 6 <= self._span[1])
        same_day = np.isin(stored.keys, sale_keys(series, day))
        return np.where(stored.days == 1, same_day, same_week & inside)


def _already_there(sales: Sales, stored: Sales) -> Bools:
    alike = stored.take(stored.days == sales.days[0])
    if not len(alike):
        return np.zeros(len(sales), dtype=bool)
    twins = alike.take(np.minimum(np.searchsorted(alike.keys, sales.keys), len(alike) - 1))
    pairs = zip(sales.columns().values(), twins.columns().values(), strict=True)
    return np.logical_and.reduce([(a == b) | (np.isnan(a) & np.isnan(b)) for a, b in pairs])
