"""Writes totals to the store, where they differ from what it holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import week_of
from pricecycle.ingest.sales.lines import UNIT, Lines, starts_of
from pricecycle.ingest.sales.periods import Timing
from pricecycle.store.imports import load_series_facts, replace_series_facts
from pricecycle.store.inputs.calendar import ImportLog
from pricecycle.store.inputs.packs import (
    NO_SALES,
    NO_VERSIONS,
    Sales,
    Versions,
    load_versions,
    revise_sales,
    sale_keys,
)
from qcasm.arrays import Bools, Ints

_FACTS = {"category": "category_day", "cost": "cost_day", "tax": "tax_day"}
_FACTS_AT_ONCE = 25_000
# How far around the file's dates the stored sales are fetched, to compare the file with.
_COMPARED_DAYS = 28


@dataclass(frozen=True)
class Around:
    """Some series' stored sales around the file's dates or nearest to them, and their packs."""

    packs: Versions
    sales: Sales


class SalesWriter:
    def __init__(
        self,
        connection: Connection,
        import_id: int,
        timing: Timing,
        span: tuple[int, int],
        log: ImportLog,
    ) -> None:
        """`span` is the first and last day that the file covers."""
        self._connection, self._id, self._timing, self._span = connection, import_id, timing, span
        self._log = log
        self.replaced = 0
        self.hidden = 0
        """Days that a stored week's row hides, since the file covers only part of that week."""

    def around(self, series: Ints) -> Around:
        """It needs the connection only if the store has sales."""
        if not self._log.sales:
            return Around(NO_VERSIONS, NO_SALES)
        first, last = (
            min(self._span[0], self._log.last_day),
            max(self._span[1], self._log.first_day),
        )
        days = first - _COMPARED_DAYS, last + _COMPARED_DAYS
        packs = load_versions(self._connection, pd.unique(series), days)
        return Around(packs, packs.sales(packs.in_force() & packs.between(*days)))

    def moved(self, lines: Lines, stored: Sales) -> pd.Series:
        """By series, the sum of `moved` over the stored rows that these lines will replace."""
        rows = stored.take(~np.isnan(stored.moved))
        rows = rows.take(self._outdated(rows, lines.series, lines.day))
        return pd.Series(np.rint(rows.moved * UNIT)).groupby(rows.series_id).sum()

    def write(self, sales: Sales, around: Around) -> Sales:
        """Returns the sales around the file's dates as they now are."""
        stored = around.sales
        fresh = sales.take(~_already_there(sales, stored)) if len(stored) else sales
        outdated = self._outdated(stored, fresh.series_id, fresh.day)
        revise_sales(self._connection, self._id, stored.take(outdated), fresh, around.packs)
        if not len(stored):
            return sales
        self.replaced += int(outdated.sum())
        after = Sales.concatenate([stored.take(~outdated), fresh])
        visible = after.visible(self._timing.week_start)
        if not self._timing.weekly and len(visible) < len(after):
            shown = visible.take(visible.days == 1)
            self.hidden += int((~np.isin(sales.keys, shown.keys)).sum())
        return visible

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


class FactWriter:
    """Keeps the later of the file's and the store's facts. It gathers parts, as pandas is slow to
    start on each."""

    def __init__(self, connection: Connection, import_id: int, first_day: int) -> None:
        self._connection, self._id, self._first_day = connection, import_id, first_day
        self._waiting: list[tuple[pd.DataFrame, Ints]] = []
        self._cost_ratios: list[pd.Series] = []

    def add(self, facts: pd.DataFrame, visible: Sales) -> None:
        if sum(len(each) for each, _ in self._waiting) >= _FACTS_AT_ONCE:
            self._write()
        # Further back, the week that hides a day may lie outside what was read.
        priced = visible.series_id[(visible.price > 0) & (visible.day >= self._first_day)]
        self._waiting.append((facts, priced[starts_of(priced)]))

    def finish(self) -> pd.Series:
        """By series, the file's cost over the one that was stored."""
        self._write()
        return pd.concat(self._cost_ratios)

    def _write(self) -> None:
        (parts, priced), self._waiting = zip(*self._waiting, strict=True), []
        facts, names = pd.concat(parts), ("priced", *_FACTS, *_FACTS.values())
        stored = load_series_facts(self._connection, facts.index.to_numpy(), *names)
        merged = stored.assign(priced=facts.index.isin(np.concatenate(priced)))
        changed = merged["priced"] != stored["priced"]
        for fact, day in _FACTS.items():
            later = facts[day].notna() & ~(facts[day] < stored[day])
            changed |= later & ((facts[fact] != stored[fact]) | (facts[day] != stored[day]))
            for name in (fact, day):
                merged[name] = facts[name].where(later, stored[name])
        replace_series_facts(self._connection, self._id, merged[changed])
        self._cost_ratios.append((facts["cost"] / stored["cost"]).dropna())


def _already_there(sales: Sales, stored: Sales) -> Bools:
    alike = stored.take(stored.days == sales.days[0])
    if not len(alike):
        return np.zeros(len(sales), dtype=bool)
    twins = alike.take(np.minimum(np.searchsorted(alike.keys, sales.keys), len(alike) - 1))
    pairs = zip(sales.columns().values(), twins.columns().values(), strict=True)
    return np.logical_and.reduce([(a == b) | (np.isnan(a) & np.isnan(b)) for a, b in pairs])
