"""Signs that rows are dated otherwise than they were read: strays, fiscal weeks, and New Year."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from pricecycle.common.days import to_date, to_day
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.ingest.columns.headers import WEEK_NUMBER
from pricecycle.ingest.columns.vocabulary import MONTHS, fold, month_number
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.tables.rows import Chunk
from pricecycle.ingest.tables.table import Table
from pricecycle.ingest.values.date_formats import numbered_week
from pricecycle.store.inputs.calendar import ImportLog
from qcasm.arrays import Floats, Ints

_STRAY_DAYS = 28
_STRAY_ROWS = 3

_FISCAL = r"(?i)fisc|^fin(ancial|year|week)|\bfy|^fw|(retail|trading) ?(year|w)|geschafts?jahr"
_ISO = r"^iso|^kw$|kalenderwoche"


class DayCounts:
    """How many rows each day has, and where the first of them stands."""

    def __init__(self) -> None:
        self._rows: dict[int, int] = {}
        self._first: dict[int, tuple[Table, int]] = {}

    def add(self, table: Table, chunk: Chunk) -> list[int]:
        """Returns the chunk's days."""
        days = chunk.values["week"].astype(np.int64)
        counts = np.bincount(days)
        first = np.zeros(len(counts), np.int64)
        first[days[::-1]] = chunk.rows[::-1]
        found: list[int] = np.flatnonzero(counts).tolist()
        for day in found:
            self._rows[day] = self._rows.get(day, 0) + int(counts[day])
            self._first.setdefault(day, (table, int(first[day])))
        return found

    def strays(self, log: ImportLog) -> Iterator[str]:
        """Warnings of a few rows that lie far from all others, the stored ones included."""
        stored = (log.first_day, log.last_day) if log.sales else ()
        for sign, side, effect in (
            (1, "after", "Plans start after the last week of sales, so they move with it."),
            (-1, "before", "The weeks between may count as weeks without sales."),
        ):
            days = sign * np.sort(sign * np.array([*{*self._rows, *stored}]))
            rows = np.array([np.inf if day in stored else self._rows[day] for day in days])
            if (at := _first_stray(np.abs(np.diff(days)), rows)) is not None:
                table, row = self._first[days[at]]
                more = int(rows[at:].sum()) - 1
                others = f"all other sales, but for {more:,} more" if more else "all other sales"
                problem = (
                    f"{to_date(days[at])} is {abs(days[at] - days[at - 1]) // 7} weeks {side} "
                    f"{others}. {effect} "
                    "If the date is wrong, undo the import and correct it."
                )
                yield str(table.error(row, "week", problem))


def _first_stray(gaps: Ints, rows: Floats) -> int | None:
    """The first of the days at the end that have few rows, and follow a long silence."""
    for at in np.flatnonzero(gaps >= _STRAY_DAYS) + 1:
        before, beyond = rows[:at].sum(), rows[at:].sum()
        is_sudden = np.isinf(before) or (at > 2 and gaps[at - 1] > 3 * np.median(gaps[: at - 1]))
        in_usual_week = 7 * before / (gaps[: at - 1].sum() + 7) if np.isfinite(before) else 0
        if is_sudden and beyond < before and beyond <= max(_STRAY_ROWS, in_usual_week / 10):
            return int(at)
    return None


def numbers_iso_weeks(table: Table) -> bool:
    return table.names_weeks("week") and not table.options.year_starts


def fiscal_doubt(table: Table, is_first: bool) -> str | None:
    """For weeks that were read as ISO's. Where nothing tells, the store's first import asks."""
    sample, places = table.sample, (*table.places["week"], *table.places.get("year", ()))
    fix = (
        "were read as ISO's, which start around 1 January. If they differ, undo the import and "
        f"name each year's first day with {option('year_starts', 'YEAR=DATE')}."
    )
    titles = [cell for row in table.grid.head[: table.header.row] for cell in row]
    firsts = [value for at in places for value in sample.values(at)[:1]]
    for text in (*sample.headers, *firsts, *titles):
        if re.search(_FISCAL, fold(text[:200]).replace("_", " ")):
            return f"{quoted(text)} seems to follow a fiscal calendar, but the weeks {fix}"
    for at in (at for at in table.unused() if sample.keys[at] in MONTHS):
        if _months_disagree(sample.values(places[0]), sample.values(at)):
            header = quoted(sample.headers[at])
            return f"{header} does not fit the weeks, which may be a fiscal year's, and {fix}"
    says_iso = any(re.search(_ISO, sample.keys[at]) for at in places)
    if is_first and not says_iso and not re.match(r"\d{4}-?W\d\d", "".join(firsts[:1])):
        return f"the file does not say whether its weeks are a fiscal year's. They {fix}"
    return None


def _months_disagree(weeks: list[str], months: list[str]) -> bool:
    apart = []
    for week_text, month_text in zip(weeks, months, strict=True):
        bare = re.match(WEEK_NUMBER, week_text)
        _, week = (0, int(bare[1])) if bare else numbered_week(week_text) or (0, 0)
        name = re.sub(r"^\d{4}\W*|\W*\d{4}$", "", fold(month_text))
        month = int(name) if name.isdecimal() else month_number(name)
        if week and month:
            # From the week's middle to the month's, round the year.
            days = (7 * (week - 0.5) - 30.44 * (month - 0.5)) % 365
            apart.append(min(days, 365 - days) > 22)
    return sum(apart) > 0.3 * len(apart)


def new_year_doubt(weeks: Ints, units: Floats) -> str | None:
    """With the calendar's year beside an ISO week, days around New Year land a year away.

    The week that they land in then stands alone, or is fuller by as much as theirs is emptier.
    """
    usual = np.median(units[units > 0]) if (units > 0).any() else np.inf
    shares = dict(zip(weeks.tolist(), (units / usual).tolist(), strict=True))

    def share(monday: date, offset: int = 0) -> float:
        day = to_day(monday) + 3 + 7 * offset
        return shares.get(day - (day - int(weeks[0])) % 7, np.nan)

    for year in range(to_date(weeks[0]).year - 1, to_date(weeks[-1]).year + 3):
        if not (mistake := _mistaken_week(year)):
            continue
        landed, own, days = mistake
        is_alone = share(landed) > 0 and not any(share(landed, k) > 0 for k in (-2, -1, 1, 2))
        is_near = share(own, -1) > 0 or share(own, 1) > 0
        is_fuller = share(landed) > 1 + days / 14 and not share(own) > 1 - days / 14
        if is_near and (is_alone or is_fuller):
            iso_year, week, _ = landed.isocalendar()
            return (
                f"Week {week} of {iso_year} seems to hold {counted(days, 'day')} of the week of "
                f"{own}, as happens at New Year when a calendar year stands beside an ISO week. "
                "If so, undo the import, and export the ISO year or the dates."
            )
    return None


def _mistaken_week(year: int) -> tuple[date, date, int] | None:
    """For that year's start: the Mondays of the wrong week and the right one, and the days."""
    first = date(year, 1, 1)
    week, weekday = first.isocalendar().week, first.weekday()
    monday = first - timedelta(weekday)
    if weekday == 0 or week == 53:
        return None
    if week == 1:
        return date.fromisocalendar(year - 1, 1, 1), monday, weekday
    return date.fromisocalendar(year, week, 1), monday, 7 - weekday
