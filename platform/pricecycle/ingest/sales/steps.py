"""The steps of a sales import, in order."""

import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Engine

from pricecycle.common.days import to_date, to_day, week_of, weekday
from pricecycle.common.memory import keep_freed_memory
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.ingest.columns import layouts
from pricecycle.ingest.comparisons import Changes
from pricecycle.ingest.job import Job, Sources
from pricecycle.ingest.lookahead import ahead
from pricecycle.ingest.lookalikes import warn_of_edited_titles, warn_of_lookalikes
from pricecycle.ingest.options import Absent, ImportOptions, Overlap
from pricecycle.ingest.report import ImportReport, SalesSummary, listed
from pricecycle.ingest.sales.calendars import fiscal_doubt, new_year_doubt, numbers_iso_weeks
from pricecycle.ingest.sales.findings import Findings
from pricecycle.ingest.sales.intake import Intake, decide_overlap, from_latest_file
from pricecycle.ingest.sales.lines import Lines
from pricecycle.ingest.sales.periods import covered_spans, decide_timing
from pricecycle.ingest.sales.spool import Spool
from pricecycle.ingest.sales.totals import add_up, in_order, latest_facts
from pricecycle.ingest.sales.writer import Around, FactWriter, SalesWriter
from pricecycle.store.imports import ImportKind, absent_was_zero, add_coverage, turn_week_into_day
from pricecycle.store.inputs.calendar import complete_weeks, load_log
from pricecycle.store.inputs.packs import Sales
from pricecycle.store.inputs.sales import Weekly
from qcasm.arrays import Floats


def import_sales(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """Import files or DataFrames of sales, all or nothing."""
    layout = layouts.sales(bool(options and options.one_unit_per_row))
    job, today = (
        Job(engine, ImportKind.SALES, sources, layout, options),
        to_day(datetime.now(UTC).date()),
    )
    keep_freed_memory()
    with tempfile.TemporaryFile() as file:
        intake = Intake(job, Spool(file), today)
        with job.transaction(engine) as connection:
            intake.identify(connection)
            new = warn_of_lookalikes(connection, intake.names, job.report)
            _SalesImport(connection, job, intake, today).run()
            warn_of_edited_titles(connection, intake.names, new, job.report)
    return job.report


class _SalesImport:
    def __init__(self, connection: Connection, job: Job, intake: Intake, today: int) -> None:
        self._connection, self._job, self._intake = connection, job, intake
        self._log = load_log(connection)
        self._dates = intake.dates(connection, self._log)
        self._timing = decide_timing(job, self._dates, self._log)
        whole = job.options.absent is Absent.ZERO
        self._spans = covered_spans(self._timing, self._dates, today, whole=whole)
        self._first, self._last = self._spans[0][0], self._spans[-1][1]
        start = week_of(self._first, self._timing.week_start)
        self._weeks = np.arange(start, self._last + 1, 7)
        self._findings = Findings(self._timing, job.tables[0])

    def run(self) -> None:
        days = self._dates.days
        if self._timing.corrects_last:
            mistaken = self._log.sales[-1]
            turn_week_into_day(self._connection, self._job.id, mistaken.id, mistaken.lone_day)
            days = np.append(mistaken.lone_day, days)
            self._job.report.notes.append(
                f"Import {mistaken.id} was taken for a week. This file shows that it was one day."
            )
        self._job.record(
            self._connection,
            first_day=min(self._first, int(days[0])),
            last_day=self._last,
            weekly=self._timing.weekly,
            week_start=self._timing.week_start,
            weekdays=sum(1 << day for day in set(weekday(days).tolist())),
            lone_day=self._timing.lone_day,
        )
        units = self._store_totals()
        absent = self._decide_absent()
        self._store_coverage(absent)
        self._findings.tell(self._job.report, self._intake.names)
        self._job.report.warnings += self._doubts_of_dates(units)
        self._summarise(units, absent)

    def _doubts_of_dates(self, units: Floats) -> Iterator[str]:
        numbered = list(filter(numbers_iso_weeks, self._job.tables))
        if numbered and (doubt := new_year_doubt(self._weeks, units)):
            yield doubt
        if numbered and (doubt := fiscal_doubt(numbered[0], is_first=not self._log.sales)):
            yield f"{numbered[0].name}: {doubt}"
        yield from self._intake.day_counts.strays(self._log)

    def _parts(self) -> Iterator[Lines]:
        def dated() -> Iterator[Lines]:
            return (p.replace(day=self._timing.keys(p.day)) for p in self._intake.spool.parts())

        overlap = self._job.options.overlap
        if overlap is None and len(self._job.tables) > 1:
            overlap = decide_overlap(dated(), self._timing.weekly, self._job.report)
        for lines in dated():
            yield in_order(from_latest_file(lines) if overlap is Overlap.REPLACE else lines)

    def _store_totals(self) -> Floats:
        """Returns the units that the file's series then have in each of its weeks."""
        report, changes = self._job.report, Changes()
        span = self._first, self._last
        writer = SalesWriter(self._connection, self._job.id, self._timing, span, self._log)
        facts = FactWriter(self._connection, self._job.id, self._first)
        units = np.zeros(len(self._weeks))

        def total(lines: Lines) -> tuple[Sales, Around, pd.DataFrame]:
            around = writer.around(lines.series)
            moved = writer.moved(lines, around.sales)
            sales = add_up(lines, 7 if self._timing.weekly else 1, moved)
            changes.add(sales, around.sales)
            self._findings.add(lines, sales)
            return sales, around, latest_facts(lines, self._intake.categories)

        # Only this thread may use the connection, which `total` needs once there are stored sales.
        totals = map(total, ahead(self._parts()))
        for sales, around, latest in totals if self._log.sales else ahead(totals):
            visible = writer.write(sales, around)
            facts.add(latest, visible)
            units += self._by_week(visible)
            report.used += len(sales)
        report.merged = self._intake.spool.size - report.used
        report.replaced = writer.replaced
        changes.tell(report, self._intake.names, facts.finish())
        if writer.hidden:
            report.warnings.append(
                f"{counted(writer.hidden, 'daily total')} fell in weeks that are stored whole, and "
                "that the file covers only in part. The stored weeks stand."
            )
        return units

    def _by_week(self, sales: Sales) -> Floats:
        row, series = pd.factorize(sales.series_id)
        units = Weekly(sales, row, (len(series), len(self._weeks)), int(self._weeks[0])).units()
        return np.asarray(units.sum(axis=0))

    def _decide_absent(self) -> Absent:
        absent, why = self._job.options.absent, "as stated"
        if absent is None:
            absent, reason = self._findings.absent(absent_was_zero(self._connection))
            other = Absent.UNKNOWN if absent is Absent.ZERO else Absent.ZERO
            why = f"since {reason} (if not, use {option('absent', other)})"
        self._job.report.notes.append(f"A week with no row for a series counts as {absent}, {why}.")
        return absent

    def _store_coverage(self, absent: Absent) -> None:
        """Where each shop has its own file, one that ends early does not cover the later days."""
        locations = self._intake.names["location"].unique()
        reach = self._intake.reach.reindex(locations)
        starts = self._timing.keys(reach["first"].fillna(self._dates.days[0]).to_numpy(np.int64))
        ends = self._timing.keys(reach["last"].fillna(self._dates.days[-1]).to_numpy(np.int64))
        ends = ends + 6 * self._timing.weekly
        for first, last in self._spans:
            inside = (starts <= last) & (ends >= first)
            add_coverage(
                self._connection,
                location=locations[inside],
                first_day=np.maximum(starts[inside], first),
                last_day=np.minimum(ends[inside], last),
                absent_is_zero=absent is Absent.ZERO,
                import_id=self._job.id,
            )

    def _summarise(self, units: Floats, absent: Absent) -> None:
        complete = np.isin(
            self._weeks, complete_weeks(self._connection, load_log(self._connection))
        )
        weeks = [to_date(week) for week in self._weeks[complete]]
        partial = [to_date(week) for week in self._weeks[~complete]]
        if partial:
            self._job.report.notes.append(
                "Weeks that the sales cover only in part, or not at all, wait for a later file: "
                f"{listed(partial)}."
            )
        self._job.report.sales = SalesSummary(
            series=len(self._intake.names),
            weeks=len(weeks),
            first_week=min(weeks, default=None),
            last_week=max(weeks, default=None),
            units=round(float(units[complete].sum()), 6),
            partial_weeks=partial,
            period=self._timing.period,
            absent=absent,
        )
