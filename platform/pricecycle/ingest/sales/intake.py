"""Reads the files into the spool, and answers questions about what they hold."""

import shlex
from collections.abc import Iterable

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import MONDAY, week_of
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.ingest.columns.vocabulary import TOTAL
from pricecycle.ingest.doubts import sales_doubts
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.job import Job
from pricecycle.ingest.options import Overlap
from pricecycle.ingest.report import ImportReport, listed
from pricecycle.ingest.sales.calendars import DayCounts
from pricecycle.ingest.sales.lines import UNIT, LineMaker, Lines, Screen
from pricecycle.ingest.sales.periods import Dates
from pricecycle.ingest.sales.spool import Spool
from pricecycle.ingest.sales.unread import Unread
from pricecycle.ingest.tables.table import Table
from pricecycle.records.columns import Texts
from pricecycle.store.imports import series_ids
from pricecycle.store.inputs.calendar import ImportLog
from pricecycle.store.inputs.packs import sale_keys
from pricecycle.store.inputs.sales import load_sales
from qcasm.arrays import Ints

_USUAL_WEEKS = 8

_WARNINGS = {
    Overlap.ADD: "They were added up. If the files repeat the same sales, use {}.",
    Overlap.REPLACE: "The later file counts. If they are different sales, use {}.",
}


class Intake:
    def __init__(self, job: Job, spool: Spool, today: int) -> None:
        self.spool = spool
        self.day_counts = DayCounts()
        self._job, self._screen, self._maker = job, Screen(job.options, today), LineMaker()
        self._days: list[Ints] = []
        self._spans: list[pd.DataFrame] = []
        screen, maker = self._screen, self._maker
        unread = [self._read(table) for table in job.tables]
        for table, chunk in screen.reversals.returns():
            spool.add(maker.lines(chunk, job.tables.index(table)))
        job.report.warnings += screen.check_signs(job.name)
        job.finish_reading(spool.size)
        self.names = maker.names()
        for table, each in zip(job.tables, unread, strict=True):
            doubts = [*sales_doubts(table), *each.warnings(self.names)]
            job.report.warnings += [f"{table.name}: {doubt}" for doubt in doubts]
        screen.statuses.tell(job.report)
        if codes := sorted(screen.fee_codes):
            job.report.warnings.append(
                f"These codes were set aside as fees, not products: "
                f"{listed(list(map(repr, codes)))}. {option('keep_fees')} imports them."
            )
        for sku in self.names["sku"].drop_duplicates().loc[lambda skus: skus.str.match(TOTAL)]:
            job.report.warnings.append(
                f"{quoted(sku)} has dates and prices, so it was taken for a product. If its rows "
                f"are totals, undo the import and use {option('skip_skus', shlex.quote(sku))}."
            )
        self.reach = pd.concat(self._spans).groupby(level=0).agg({"first": "min", "last": "max"})
        """With several files, the first and last date of those that hold each location."""
        self.categories: Texts = maker.categories.texts()

    def _read(self, table: Table) -> Unread:
        screen, unread, number = self._screen, Unread(table), self._job.tables.index(table)
        days: set[int] = set()
        series = np.array([], dtype=np.int32)
        for chunk in table.chunks(unread.places):
            chunk = screen.dated(table, chunk)
            days.update(self.day_counts.add(table, chunk))
            chunk = screen.sold(table, chunk.renamed(self._job.aliases))
            if "status" in chunk.texts:
                chunk = screen.reversals.without_returns(table, chunk)
            lines = self._maker.lines(chunk, number)
            if len(self._job.tables) > 1:
                series = pd.unique(np.concatenate([series, lines.series]))
            unread.add(chunk, lines)
            self.spool.add(lines)
        if days:
            self._days.append(np.array(sorted(days)))
            where = self._maker.locations_of(series)
            self._spans.append(pd.DataFrame({"first": min(days), "last": max(days)}, where))
        return unread

    def identify(self, connection: Connection) -> None:
        """From here on, the lines and the index of `names` use the store's ids."""
        ids = series_ids(connection, self.names)
        self.spool.arrange(ids)
        self.names = self.names.set_index(ids).sort_index()

    def dates(self, connection: Connection, log: ImportLog) -> Dates:
        return Dates(
            self._days,
            self.spool.size,
            self._repeats_in_week,
            lambda: self._share_of_usual_week(connection, log),
            lambda: next(self.spool.parts()),
        )

    def _repeats_in_week(self) -> bool:
        weeks = (sale_keys(p.series, week_of(p.day, MONDAY)) for p in self.spool.parts())
        return any(len(np.unique(keys)) < len(keys) for keys in weeks)

    def _share_of_usual_week(self, connection: Connection, log: ImportLog) -> float:
        lines = next(self.spool.parts())
        first = max(log.first_day, log.last_day - 7 * _USUAL_WEEKS + 1)
        stored = load_sales(connection, np.unique(lines.series), (first, log.last_day))
        usual = stored.units.sum() * 7 / (log.last_day - first + 1)
        known = np.isin(lines.series, stored.series_id)
        return (
            float((lines.units * lines.count)[known].sum() / UNIT / usual) if usual > 0 else np.nan
        )


def decide_overlap(parts: Iterable[Lines], weekly: bool, report: ImportReport) -> Overlap:
    """Exports of overlapping dates agree on their totals, and those of two tills do not."""
    shared = agreeing = 0
    for lines in parts:
        by_file = [sale_keys(lines.series, lines.day), lines.file]
        totals = pd.Series(lines.units * lines.count).groupby(by_file).sum()
        spread = totals.groupby(level=0).agg(["size", "min", "max"])
        spread = spread[spread["size"] > 1]
        shared += len(spread)
        agreeing += int((spread["min"] == spread["max"]).sum())
    overlap = Overlap.REPLACE if weekly or agreeing > 0.8 * shared else Overlap.ADD
    if shared:
        report.warnings.append(
            f"Several files hold the same series and date, {counted(shared, 'time')}. "
            + _WARNINGS[overlap].format(option("overlap", *{*Overlap} - {overlap}))
        )
    return overlap


def from_latest_file(lines: Lines) -> Lines:
    latest = pd.Series(lines.file).groupby(sale_keys(lines.series, lines.day)).transform("max")
    return lines.take(np.asarray(lines.file == latest.to_numpy()))
