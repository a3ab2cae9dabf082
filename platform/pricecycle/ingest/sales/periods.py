"""What a file's dates stand for, and which days it covers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pricecycle.common.days import MONDAY, WEEKDAYS, to_date, week_of, weekday
from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.columns.vocabulary import MONTHS, header_key
from pricecycle.ingest.job import Job
from pricecycle.ingest.options import Period
from pricecycle.ingest.sales.lines import Lines
from pricecycle.ingest.values.dates import MONTHLY, is_monthly
from pricecycle.store.inputs.calendar import ImportLog
from pricecycle.store.inputs.packs import DAY_BITS, sale_keys
from qcasm.arrays import Ints

# A day sells about a seventh of a week. This lies between the two, on a scale of ratios.
_DAY_OR_WEEK = 0.38
# A longer silence lies between two exports, and a shorter one is a closure such as Christmas.
_CLOSURE_DAYS = 21
# With this many rows in a usual week, a week with none is no accident.
_BUSY_WEEK_ROWS = 20


@dataclass(frozen=True)
class Dates:
    """What reading found out about the dates."""

    by_file: list[Ints]
    """The distinct days of each file that has any."""
    rows: int
    repeats_in_week: Callable[[], bool]
    """Whether some series has two rows in one week. This and the next cost a pass."""
    share_of_usual_week: Callable[[], float]
    """The file's units over those of a stored week of the same series, or NaN."""
    some_series: Callable[[], Lines]
    """All the lines of some of the series."""

    @property
    def days(self) -> Ints:
        return np.unique(np.concatenate(self.by_file))


@dataclass(frozen=True)
class Timing:
    period: Period
    week_start: int
    """The weekday on which the store's weeks start."""
    shift: int = 0
    """From a weekly date to a day that surely lies in the store's week for it."""
    lone_day: int | None = None
    """The file's only date, if it is a guess that it names a week."""
    corrects_last: bool = False
    """This file shows that such a guess about the last import was wrong."""

    @property
    def weekly(self) -> bool:
        return self.period is not Period.DAY

    def keys(self, days: Ints) -> Ints:
        """The days under which the store keeps rows with these dates."""
        return week_of(days + self.shift, self.week_start) if self.weekly else days


def decide_timing(job: Job, dates: Dates, log: ImportLog) -> Timing:
    days, stated = dates.days, job.options.period
    _check_span(job.name, days, log)
    if stated is None:
        _refuse_longer_periods(job, dates)
    ends_weeks = any(table.ends_weeks() for table in job.tables)
    sure = stated is not None or ends_weeks or job.tables[0].names_weeks("week")
    if stated is Period.DAY or not (sure or _looks_weekly(job, dates, log)):
        timing = _daily_timing(days, log)
    else:
        period = Period.WEEK_END if ends_weeks else Period.WEEK_START
        lone_day = int(days[0]) if len(days) == 1 and not sure else None
        timing = _weekly_timing(job, period, days, log, lone_day)
    job.report.notes.append(_explain(timing, guessed=stated is None))
    return timing


def covered_spans(
    timing: Timing, dates: Dates, today: int, *, whole: bool
) -> list[tuple[int, int]]:
    """First and last days. Unless `whole`, weeks in which the whole file is silent are left out."""
    keys = np.unique(timing.keys(dates.days))
    ends = np.minimum(keys + 6, max(today, keys[-1])) if timing.weekly else keys
    busy = dates.rows >= _BUSY_WEEK_ROWS * len(np.unique(week_of(keys, timing.week_start)))
    spans, first = [], int(keys[0])
    for before, after in zip(ends[:-1].tolist(), keys[1:].tolist(), strict=True):
        silent = range(week_of(before, timing.week_start) + 7, week_of(after, timing.week_start))
        if busy and silent and not whole:
            closure = after - before <= _CLOSURE_DAYS
            spans.append((first, silent.start - 1 if closure else before))
            first = silent.stop if closure else after
    return [*spans, (first, int(ends[-1]))]


def _check_span(name: str, days: Ints, log: ImportLog) -> None:
    stored = [log.first_day, log.last_day] if log.sales else []
    first, last = min([days[0], *stored]), max([days[-1], *stored])
    if last - first > limits.SPAN_YEARS * 365.25:
        raise InputError(
            f"{name}: {'with those stored, ' * bool(stored)}the dates run from {to_date(first)} to "
            f"{to_date(last)}, which is past the limit of {limits.SPAN_YEARS} years. "
            "Correct or remove the oldest rows."
        )


def _refuse_longer_periods(job: Job, dates: Dates) -> None:
    days = dates.days
    name, table, gaps = job.name, job.tables[0], np.diff(days)
    # Dates that are called weeks, and keep a step of whole weeks, are weeks with others left out.
    if table.is_called_week() and len(set(gaps)) == 1 and gaps[0] % 7 == 0:
        if gaps[0] > 7:
            job.report.warnings.append(
                f"The dates are {gaps[0]} days apart, and each row was taken for one week. If it "
                "holds the sales of all those days, undo the import and export them by week."
            )
        return
    called_month = header_key(table.title("week")) in MONTHS
    way_out = f"If each row really is one day or week, say so with {option('period')}."
    if is_monthly(days.tolist()) or (called_month and len(days) == 1):
        raise InputError(f"{name}: the data is monthly, with one date a month. {MONTHLY} {way_out}")
    if len(gaps) >= 3 and gaps.min() >= 14 and gaps.max() - gaps.min() <= 3:
        raise InputError(f"{name}: the dates are {gaps.min()} days apart. {MONTHLY} {way_out}")
    if len(set(weekday(days))) > 1 and _is_monthly_by_series(dates.some_series()):
        raise InputError(
            f"{name}: the data is monthly, with one date a month for each SKU. {MONTHLY} {way_out}"
        )


def _is_monthly_by_series(lines: Lines) -> bool:
    """Rare sales come by chance: sometimes twice in a month, and often not in the next."""
    series, days = np.divmod(np.unique(sale_keys(lines.series, lines.day)), 2**DAY_BITS)
    own = np.diff(series) == 0
    gaps = np.diff(days)[own]
    if len(gaps) < 4 or not 25 <= np.median(gaps) <= 35:
        return False
    months = np.diff(days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64))[own]
    is_steady = np.mean((gaps >= 25) & (gaps <= 35)) >= 0.9
    return bool(is_steady or (np.mean(months == 0) <= 0.02 and np.mean(months == 1) >= 0.75))


def _looks_weekly(job: Job, dates: Dates, log: ImportLog) -> bool:
    days, called_week = dates.days, job.tables[0].is_called_week()
    if len(days) == 1:
        return _is_lone_week(int(days[0]), called_week, dates, log)
    steady = [len(set(weekday(each))) == 1 for each in dates.by_file if len(each) >= 4]
    if any(steady) and not all(steady):
        raise InputError(
            f"{job.name}: some files are weekly and some daily. Import them one after the other."
        )
    if len(set(weekday(days))) == 1 or any(steady) or _slips(days):
        return True
    # Under the header "week", any date in a week may name it. A few days in a row are still days.
    spread = days[-1] - days[0] >= 14
    return bool(called_week and spread and not dates.repeats_in_week())


def _slips(days: Ints) -> bool:
    """Whether they are weekly dates, of which a few moved by a day or two, as for a holiday."""
    on_usual_day = np.bincount(weekday(days)).max() / len(days)
    return bool(0.8 <= on_usual_day < 1 and np.diff(days).min() >= 5)


def _is_lone_week(day: int, called_week: bool, dates: Dates, log: ImportLog) -> bool:
    """One date can be a day or a week. The store's own kind of rows is the best guide."""
    if not log.sales:
        return called_week and not dates.repeats_in_week()
    if _follows_lone_day(day, log) or not log.sales[-1].weekly:
        return False
    if called_week and weekday(day) == log.week_start:
        return True
    return not dates.share_of_usual_week() < _DAY_OR_WEEK


def _follows_lone_day(day: int, log: ImportLog) -> bool:
    """The last import was taken for a week, but this date is so near that both must be days."""
    lone_day = log.sales[-1].lone_day if log.sales else None
    return lone_day is not None and 0 < day - lone_day <= 3


def _daily_timing(days: Ints, log: ImportLog) -> Timing:
    if not _follows_lone_day(int(days[0]), log):
        return Timing(Period.DAY, log.week_start or MONDAY)
    week_start = ImportLog(log.sales[:-1]).week_start or MONDAY
    return Timing(Period.DAY, week_start, corrects_last=True)


def _weekly_timing(
    job: Job, period: Period, days: Ints, log: ImportLog, lone_day: int | None
) -> Timing:
    starts = np.bincount(weekday(days + (period is Period.WEEK_END)))
    own_start = int(starts.argmax()) if starts.max() == len(days) or _slips(days) else None
    week_start = next(day for day in (log.week_start, own_start, MONDAY) if day is not None)
    # Where it is known which days a row covers, it goes to the week that shares most of them.
    known = job.options.period is Period.WEEK_START or job.tables[0].names_weeks("week")
    known |= own_start == week_start
    shift = -3 if period is Period.WEEK_END else 3 * (known and own_start is not None)
    if own_start is not None and own_start != week_start:
        job.report.warnings.append(
            f"The file's weeks start on {WEEKDAYS[own_start]}, and the store's on "
            f"{WEEKDAYS[week_start]}. Each row went to the store's week that holds "
            f"{'most of its days' if shift else 'its date'}."
        )
    return Timing(period, week_start, shift, lone_day)


def _explain(timing: Timing, *, guessed: bool) -> str:
    meaning = {
        Period.DAY: "Each date is one day",
        Period.WEEK_START: "Each date names a week",
        Period.WEEK_END: "Each date is a week's last day",
    }[timing.period]
    others = " or ".join(period for period in Period if period is not timing.period)
    otherwise = f" (if not, use {option('period', others)})" * guessed
    return f"{meaning}{otherwise}. Weeks start on {WEEKDAYS[timing.week_start]}."
