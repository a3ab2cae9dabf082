"""Dates as whole days since 1 January 1970, which is how arrays and the store hold them."""

from datetime import date, timedelta
from typing import Any

EPOCH = date(1970, 1, 1)
MONDAY = 0
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def to_day(when: date) -> int:
    return (when - EPOCH).days


def to_date(day: float) -> date:
    return EPOCH + timedelta(days=int(day))


def weekday(day: Any) -> Any:
    """0 for Monday. It takes a day, an array of days, or an SQL expression for one."""
    return (day + EPOCH.weekday()) % 7


def week_of(day: Any, week_start: int) -> Any:
    """The first day of the week that holds the day, where weeks start on that weekday."""
    return day - weekday(day + 7 - week_start)
