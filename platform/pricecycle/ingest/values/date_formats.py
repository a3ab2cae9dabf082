"""What one date's text can mean, without its time of day. Days count from 1 January 1970."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from types import MappingProxyType

import pandas as pd

from pricecycle.common.days import to_day
from pricecycle.ingest.columns.vocabulary import fold, month_number
from pricecycle.ingest.options import DateOrder

# The readings of a text. Beside these, each `DateOrder` is one.
PLAIN = "date"
SERIAL = "spreadsheet serial"
WEEK = "ISO week"
MONTH = "month"

TIME = (
    r"(?:[T_\s,]+|\s+(?:at|um|à|-)\s+|:)(?P<hour>[01]?\d|2[0-4])[:h](?P<minute>[0-5]\d)"
    r"(?::[0-6]\d(?:[.,]\d+)?)?\s*(?P<half>(?i:[ap]\.?m\.?))?\s*(?P<zone>Z|[A-Z]{2,4}T|UTC|GMT|CET"
    r"|[A-Z]{2}T|Uhr)?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"(?:\[[\w/]+\]| ?\([^()]*\)| [A-Z]{3,4}\b)?"
)

_SERIAL_OF_EPOCH = 25569
_YEARS = range(1970, 2200)
_WEEK_WORD = r"(?:w|wk|week|kw|cw|s)\.? ?"
_WEEKS = (
    re.compile(
        rf"(?:fy ?)?(?P<year>\d{{4}})[-/ ,_]*{_WEEK_WORD}(?P<week>\d\d?)(?:-?(?P<day>[1-7]))?"
    ),
    re.compile(rf"{_WEEK_WORD}(?P<week>\d\d?)[-/ ,.]+(?P<year>\d{{4}}|\d\d)(?P<day>)"),
)
_PAIRS = (
    re.compile(r"(?P<year>\d{4})(?:[-/ ]|\.(?=\d\d)|(?=\d\d))(?P<week>\d\d?)"),
    re.compile(r"(?P<week>\d\d?)[-/.](?P<year>\d{4})"),
)
_MIDDLE, _END = r" ?[-/._ 年] ?(\d\d?) ?[-/._ 月] ?", r"[.日]?(?: ?г\.?)?"
_DMY, _MDY, _YMD = DateOrder
# By a text's shape, the format of its groups under each reading. M3 stands for a month's name.
_FORMATS: dict[str, dict[str, str]] = {
    r"(\d{8})(?:t?\d{4,6}z?|\.0+)?": {PLAIN: "%Y%m%d", _DMY: "%d%m%Y", _MDY: "%m%d%Y"},
    rf"(\d{{4}}){_MIDDLE}(\d\d?){_END}": {PLAIN: "%Y %m %d"},
    rf"(\d\d?){_MIDDLE}(\d{{4}}){_END}": {_DMY: "%d %m %Y", _MDY: "%m %d %Y"},
    rf"(\d\d?){_MIDDLE}(\d\d?){_END}": {_DMY: "%d %m %y", _MDY: "%m %d %y", _YMD: "%y %m %d"},
    r"M(\d+) (\d{4}) (\d\d?)": {PLAIN: "%m %Y %d"},
    r"M(\d+) (\d\d?) (\d{4})": {PLAIN: "%m %d %Y"},
    r"M(\d+) (\d\d?) (\d\d)": {PLAIN: "%m %d %y"},
    r"M(\d+)[- ](\d{4})": {MONTH: "%m %Y"},
    # "5 Jan" and "Jan 05" lack a year, whereas "Jan-24" is how a spreadsheet shows a month.
    r"M(\d+)-(\d\d)": {MONTH: "%m %y"},
}
_FILLER = re.compile(r"st|nd|rd|th|er|of|de|del|the")
_WEEK_LABEL = re.compile(
    r"^(?:1 )?(?:(?P<end>w[/.]?e\.?|w(?:ee)?k\.? end(?:ing|ed)?)"
    r"|w[/.]?[cb]\.?|w(?:ee)?k\.? (?:of|commencing|starting|beginning))[: ]+"
)
# Times without a colon: 8 pm, and the dotted ones of Finland and of DB2.
_ODD_TIME = re.compile(
    r" \d\d? ?[ap]m$|(?<=[-./]\d{4}) (?:klo )?\d\d?\.\d\d(?:\.\d\d)?$"
    r"|(?<=-\d\d-\d\d)[- ]\d\d\.\d\d[.\d]*$"
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+tag|mittwoch"
    r"|[a-z]+di|dimanche)\b[.,]* *"
)


def looks_like_date(text: str) -> bool:
    dated = re.sub(TIME, " ", text[:100]).strip()
    return bool(readings(dated) or re.fullmatch(r"\d{5}[.,]\d+|\d{10}|\d{13}", dated))


@lru_cache(maxsize=2**16)
def readings(text: str) -> Mapping[str, int]:
    """The day that the text names, under each reading that gives a real one."""
    bare = _WEEK_LABEL.sub("", fold(text[:100]).strip())
    return MappingProxyType(_real(bare) or _start_of_range(bare))


def says_week_end(text: str) -> bool:
    label = _WEEK_LABEL.match(fold(text[:100]).strip())
    return bool(label and label["end"])


def numbered_week(text: str) -> tuple[int, int] | None:
    """The year and the week that it names, however the weeks are numbered."""
    bare = fold(text[:100]).strip()
    match = next(filter(None, (each.fullmatch(bare) for each in (*_WEEKS, *_PAIRS))), None)
    if match is None or match.groupdict().get("day"):
        return None
    year, week = int(match["year"]), int(match["week"])
    year += 2000 * (len(match["year"]) == 2)
    # Spreadsheets count the broken weeks at both ends of a year, and some programs count from 0.
    return (year, week) if year in _YEARS and week <= 54 else None


def _real(text: str) -> dict[str, int]:
    bare = _ODD_TIME.sub("", _WEEKDAY.sub("", text))
    found = {how: day for how, day in _candidates(bare).items() if day is not None}
    return {PLAIN: found[PLAIN]} if PLAIN in found else found


def _start_of_range(text: str) -> dict[str, int]:
    """A day or a week, written as its first and last day. A whole month counts as one."""
    for joint in re.finditer(r" *(?:[-–/~]|\b(?:to|bis|au)\b) *", text):
        first, last = _real(text[: joint.start()]), _real(text[joint.end() :])
        spans = {how: last[how] - first[how] for how in first if how in last}
        if short := {how: first[how] for how, days in spans.items() if 0 <= days <= 7}:
            return short
        if months := [first[how] for how, days in spans.items() if 27 <= days <= 31]:
            return {MONTH: months[0]}
    return {}


def _candidates(text: str) -> dict[str, int | None]:
    if re.fullmatch(r"[1-7]\d{4}", text):
        return {SERIAL: int(text) - _SERIAL_OF_EPOCH}
    if match := _WEEKS[0].fullmatch(text) or _WEEKS[1].fullmatch(text):
        how = PLAIN if match["day"] else WEEK
        year = match["year"] if len(match["year"]) == 4 else "20" + match["year"]
        return {how: _week(year, match["week"], match["day"] or "1")}
    if match := _PAIRS[0].fullmatch(text) or _PAIRS[1].fullmatch(text):
        year, part = match["year"], match["week"]
        return {WEEK: _week(year, part, "1"), MONTH: _day(f"{year} {part}", "%Y %m")}
    plain = _with_month_number(text)
    for shape, formats in _FORMATS.items():
        if match := re.fullmatch(shape, plain):
            return {how: _day(" ".join(match.groups()), each) for how, each in formats.items()}
    return {}


def _with_month_number(text: str) -> str:
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(word)]
    month = month_number(words[0]) if len(words) == 1 else None
    joint = "-" if re.fullmatch(r"[a-z]+-\d\d", text) else " "
    return joint.join([f"M{month}", *re.findall(r"[0-9]+", text)]) if month else text


def _day(text: str, date_format: str) -> int | None:
    western = re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text)
    when = pd.to_datetime(western, format=date_format, errors="coerce")
    # pandas takes a year of 69 for 1969.
    if when.year == 1969 and "%y" in date_format:
        when = when.replace(year=2069)
    return None if pd.isna(when) or when.year not in _YEARS else to_day(when.date())


def _week(year: str, week: str, weekday: str) -> int | None:
    try:
        when = date.fromisocalendar(int(year), int(week), int(weekday))
    except ValueError:
        return None
    return to_day(when) if int(year) in _YEARS else None
