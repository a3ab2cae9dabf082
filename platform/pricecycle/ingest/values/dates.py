"""A column of dates. Its values together settle the order of day and month."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.common.days import to_date, to_day
from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest.formats.grid import Cells, captured, matching, quoted
from pricecycle.ingest.options import DateOrder, ReadOptions
from pricecycle.ingest.values.date_formats import (
    MONTH,
    PLAIN,
    SERIAL,
    TIME,
    WEEK,
    numbered_week,
    readings,
    says_week_end,
)
from pricecycle.ingest.values.parser import AmbiguousError, Survey, tidy, to_floats
from qcasm.arrays import Floats

MONTHLY = "Prices are planned by the week, so export the sales by week, day or till line."

_DAY_SECONDS = 86_400
# From the last working day of January to that of February.
_SHORTEST_MONTH = 25
_ORDER_WORDS = {
    DateOrder.DMY: "day first",
    DateOrder.MDY: "month first",
    DateOrder.YMD: "year first",
}


class DateParser:
    expected = "a date since 1970. Write it like 2024-03-25"

    def __init__(self, options: ReadOptions, surveys: Sequence[Survey]) -> None:
        """`surveys` reads every column of dates in the file."""
        self._surveys, self._zone = surveys, _zone(options.timezone)
        self._pairs_are_weeks = options.period is not None
        self._year_starts = dict(map(_year_start, options.year_starts))
        self._zoned = False
        self.order = options.date_order
        self.ends_weeks = False
        """Some date said that it ends a week, as `W/E 2024-03-31` does."""
        self.spellings: set[str] = set()

    def parse(self, cells: Cells) -> Floats:
        if self._zone:
            return self._parse(cells.texts)
        hours = _on_the_hour(cells.texts).dictionary_encode()
        codes = hours.indices.to_numpy()
        try:
            return self._parse(hours.dictionary)[codes]
        except AmbiguousError as error:
            error.index = int((codes == error.index).argmax())
            raise

    def _parse(self, written: pa.StringArray) -> Floats:
        texts = tidy(written)
        dates = _without_times(texts).dictionary_encode()
        codes = dates.indices.to_numpy()
        days = np.full(len(dates.dictionary), np.nan)
        for index, text in enumerate(dates.dictionary.to_pylist()):
            try:
                days[index] = self._day(text)
            except AmbiguousError as error:
                error.index = int((codes == index).argmax())
                raise
        return self._with_unix_times(texts, self._in_zone(texts, days[codes]))

    def describe(self) -> str:
        words = ", ".join(sorted(self.spellings)) or "date"
        if WEEK in self.spellings and self._year_starts:
            return words.replace(WEEK, f"week, counted from {option('year_starts')}")
        if WEEK in self.spellings:
            return f"{words} ({option('year_starts')} if they are numbered otherwise)"
        if self._zone:
            return f"{words}, in {self._zone.key}"
        return words + f", on the day written ({option('timezone')} converts)" * self._zoned

    def _day(self, text: str) -> float:
        found = readings(text)
        if (self._year_starts or not found) and (week := numbered_week(text)):
            return self._counted_week(*week)
        if not found:
            return np.nan
        self.ends_weeks |= says_week_end(text)
        if MONTH in found:
            self._refuse_months(found)
        for how in (PLAIN, SERIAL, WEEK):
            if how in found:
                self.spellings.add(how)
                return found[how]
        self.order = self.order or self._settle_order(text)
        self.spellings.add(f"date, {_ORDER_WORDS[self.order]}")
        self.expected = f"a date with the {_ORDER_WORDS[self.order]}. Write it like 2024-03-25"
        return found.get(self.order, np.nan)

    def _counted_week(self, year: int, week: int) -> int:
        if year not in self._year_starts:
            problem = "is in another year" if self._year_starts else "is not an ISO week"
            raise AmbiguousError(
                0,
                f"{problem}. Name the first day of week 1 of each year, "
                f"as in {option('year_starts', f'{year}={year}-01-01')}. If a calendar year stands "
                "beside an ISO week, export the ISO year or the dates instead.",
            )
        self.spellings.add(WEEK)
        return self._year_starts[year] + 7 * (week - 1)

    def _refuse_months(self, found: Mapping[str, int]) -> None:
        """`2024-05` is a week only if the user says so, or another value cannot be a month."""
        if WEEK in found and not self._pairs_are_weeks:
            texts = itertools.chain.from_iterable(self._texts())
            self._pairs_are_weeks = any(readings(text).keys() == {WEEK} for text in texts)
        if WEEK not in found or not self._pairs_are_weeks:
            fix = f" If it is a week's number, add {option('period', 'week-start')}." * (
                WEEK in found
            )
            raise AmbiguousError(0, f"names a month, so the data is monthly. {MONTHLY}{fix}")

    def _settle_order(self, example: str) -> DateOrder:
        seen: dict[str, Mapping[str, int]] = {}
        orders = list(DateOrder)
        for texts in self._texts():
            seen |= {text: readings(text) for text in texts if readings(text).keys() & {*DateOrder}}
            fits = {order: sum(order in found for found in seen.values()) for order in DateOrder}
            orders = [order for order in DateOrder if fits[order] == max(fits.values())]
            if len(orders) == 1:
                return orders[0]
        days = {o: [found[o] for found in seen.values() if o in found] for o in orders}
        days = _without_unlikely_years(days)
        # No country puts the month first between dots.
        if DateOrder.DMY in days and all("." in text for text in seen):
            days.pop(DateOrder.MDY, None)
        if len({tuple(each) for each in days.values()}) == 1:
            return next(iter(days))
        # The text at hand may be one such as 01/01/2024, which is the same day either way.
        example = next(
            (t for t in (example, *seen) if len({readings(t).get(order) for order in days}) > 1),
            example,
        )
        raise AmbiguousError(0, _ambiguity(example, days))

    def _texts(self) -> Iterable[list[str]]:
        for survey in self._surveys:
            for cells in survey():
                yield pc.unique(
                    _without_times(tidy(pc.unique(_on_the_hour(cells.texts))))
                ).to_pylist()

    def _in_zone(self, texts: pa.StringArray, days: Floats) -> Floats:
        zoned = matching(texts, r":\d\d[.\d]*( ?[AP]M)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)")
        self._zoned |= bool(zoned.any())
        if self._zone is None or not zoned.any():
            return days
        return np.where(zoned, self._local_days(days * _DAY_SECONDS + _utc_seconds(texts)), days)

    def _with_unix_times(self, texts: pa.StringArray, days: Floats) -> Floats:
        if not np.isnan(days).any():
            return days
        stamped = matching(texts, r"^[12]\d{9}(\d{3})?(\.\d+)?$")
        if stamped.any():
            self.spellings.add("Unix time")
            self._zoned = True
        stamps = to_floats(texts, stamped)
        seconds = np.where(stamps > 1e11, stamps / 1000, stamps)
        return np.where(stamped, self._local_days(seconds), days)

    def _local_days(self, seconds: Floats) -> Floats:
        moments = pd.to_datetime(np.nan_to_num(seconds).astype(np.int64), unit="s", utc=True)
        local = moments.tz_convert(self._zone or "UTC").tz_localize(None)
        days = local.to_numpy().astype("datetime64[D]").astype(np.float64)
        return np.where(np.isnan(seconds), np.nan, days)


def is_monthly(days: Iterable[int]) -> bool:
    """Whether there is one date a month, or rarer."""
    dates = [to_date(day) for day in sorted(set(days))]
    gaps = [(later - earlier).days for earlier, later in itertools.pairwise(dates)]
    if not gaps or min(gaps) < _SHORTEST_MONTH:
        return False
    on_edges = all(when.day == 1 for when in dates) or all(when.day >= 28 for when in dates)
    return on_edges or (len(gaps) >= 2 and min(gaps) <= 35)


def _on_the_hour(texts: pa.StringArray) -> pa.StringArray:
    """With minutes and seconds of zero, millions of till lines have few distinct texts.

    This works on the bytes, since a regular expression takes ten times as long.
    """
    nulls, offsets, data = texts.buffers()
    text = np.frombuffer(data or b"", np.uint8).copy()
    digits = text - ord("0")
    tens, ones = text[2:-1], text[3:]
    found = (digits[:-3] < 10) & (text[1:-2] == ord(":")) & (digits[2:-1] < 6) & (digits[3:] < 10)
    ends = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    for before in (1, 2, 3):
        across = ends - before
        found[across[(across >= 0) & (across < len(found))]] = False
    # The low half of a digit's byte is its value.
    kept = ~(found.view(np.uint8) * np.uint8(0x0F))
    tens &= kept
    ones &= kept
    buffers = [nulls, offsets, pa.py_buffer(text)]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers, offset=texts.offset)


def _without_times(texts: pa.StringArray) -> pa.StringArray:
    # Twice, since a range of dates has two.
    texts = pc.replace_substring_regex(texts, TIME, " ", max_replacements=2)
    texts = pc.replace_substring_regex(texts, r"^(\d{5})[.,]\d+$|^[12]\d{9}(\d{3})?$", r"\1")
    return pc.utf8_trim_whitespace(texts)


def _utc_seconds(texts: pa.StringArray) -> Floats:
    """From the start of the written day, taken as UTC, to the written time."""
    part = captured(texts, TIME)
    hour, minute, hours, minutes = (
        np.nan_to_num(to_floats(part[name], matching(part[name], ".")))
        for name in ("hour", "minute", "hours", "minutes")
    )
    afternoon = matching(part["half"], "^[pP]")
    hour = np.where(matching(part["half"], "."), hour % 12 + 12 * afternoon, hour)
    offset = np.where(matching(part["sign"], "-"), -1, 1) * (60 * hours + minutes)
    return np.asarray(60 * (60 * hour + minute - offset))


def _without_unlikely_years(days: dict[DateOrder, list[int]]) -> dict[DateOrder, list[int]]:
    """With two-digit years, taking the day for the year scatters the dates over decades."""
    if DateOrder.YMD not in days or len(days) == 1:
        return days
    spans = {order: max(each) - min(each) for order, each in days.items()}
    year_first = spans.pop(DateOrder.YMD)
    if 3 * year_first < min(spans.values()):
        return {DateOrder.YMD: days[DateOrder.YMD]}
    return {order: days[order] for order in spans}


def _ambiguity(text: str, days: dict[DateOrder, list[int]]) -> str:
    monthly = [order for order in days if len(set(days[order])) > 2 and is_monthly(days[order])]
    if monthly:
        other = next(order for order in days if order is not monthly[0])
        return (
            f"and the other dates are a month apart with the {_ORDER_WORDS[monthly[0]]}, so the "
            f"data is monthly. {MONTHLY} If they are really days with the {_ORDER_WORDS[other]}, "
            f"add {option('date_order', other)}."
        )
    example = readings(text)
    choices = (
        f"{_ORDER_WORDS[order]}{f', {to_date(example[order])}' if order in example else ''} "
        f"({option('date_order', order)})"
        for order in days
    )
    return (
        f"is ambiguous: a date such as {quoted(text)} could be {' or '.join(choices)}. "
        "Add the option that is right."
    )


def _year_start(pair: str) -> tuple[int, int]:
    year, _, day = pair.partition("=")
    try:
        first = date.fromisoformat(day.strip())
        if abs(first.year - int(year)) <= 1 and 1970 < first.year < 2199:
            return int(year), to_day(first)
    except ValueError:
        pass
    raise InputError(
        f"{option('year_starts', quoted(pair))} must be a year and a date near it: 2024=2024-02-04."
    )


def _zone(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{option('timezone', repr(name))} is not known. Write it like Europe/Berlin."
        ) from None
