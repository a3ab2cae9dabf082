"""Due times. A cron expression is read on the wall clock, so each of its times comes once.

A time that the clocks skip comes as much later as they jumped. One that they repeat counts the
first time round.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from pricecycle.common.options import option
from pricecycle.errors import InputError


def due_times(cron: str, timezone: str, after: datetime) -> Iterator[datetime]:
    """In UTC, rising."""
    zone = ZoneInfo(timezone)
    for wall_time in CronSim(cron, after.astimezone(zone).replace(tzinfo=None)):
        due = wall_time.replace(tzinfo=zone).astimezone(UTC)
        if due > after:
            yield due
            after = due


def first_due(cron: str, timezone: str, after: datetime) -> datetime:
    """As `due_times`, for what a user typed."""
    if timezone not in available_timezones():
        names = {name.lower(): name for name in available_timezones()}
        near = get_close_matches(timezone.lower(), names, n=1)
        hint = f"Did you mean {names[near[0]]}?" if near else "Give one such as Europe/Berlin."
        raise InputError(f'There is no time zone "{timezone}". {hint}')
    try:
        if len(cron.split()) == 5:
            return next(due_times(cron, timezone, after))
        fault = "Wrong number of fields"
    except CronSimError as error:
        fault = str(error)
    except StopIteration:
        fault = "It is never due"
    raise InputError(
        f'{option("cron")} "{cron}" cannot be used. {fault}. Give minute, hour, day, month and '
        'weekday: "0 3 * * 1" is Monday at 03:00.'
    )


def wall_clock(moment: datetime, timezone: str) -> str:
    return f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M %Z}"
