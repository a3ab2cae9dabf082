"""Schedules and their firings in the store."""

from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Connection, delete, insert, select

from pricecycle.common.due_times import first_due, wall_clock
from pricecycle.errors import ConflictError, InputError, NotFoundError
from pricecycle.store.clock import read_clock
from pricecycle.store.locks import lock
from pricecycle.store.models.cluster import FiringRow, ScheduleRow

_LONGEST_NAME = 100
_MOST_TIMES_SAID = 5


@dataclass(frozen=True)
class ScheduleRequest:
    """What a user states about a schedule."""

    name: str
    cron: str
    timezone: str
    categories: list[str] | None
    stale_days: int
    approval_limits: dict[str, Any] | None


@dataclass(frozen=True)
class Schedule(ScheduleRequest):
    id: int
    next_due: datetime

    def age_of_sales(self, first_week: date, at: datetime) -> int:
        """Whole days since the last complete week ended, for a plan that starts on `first_week`."""
        return (at.astimezone(ZoneInfo(self.timezone)).date() - first_week).days


@dataclass(frozen=True)
class Firing:
    due_at: datetime
    fired_at: datetime
    missed: int
    missed_times: list[str]
    run_id: int | None
    error: str | None

    def what_was_missed(self, timezone: str) -> str | None:
        if not self.missed:
            return None
        latest = map(datetime.fromisoformat, self.missed_times[-_MOST_TIMES_SAID:])
        times = ", ".join(wall_clock(each, timezone) for each in latest)
        earlier = self.missed - _MOST_TIMES_SAID
        return f"{times} and {earlier:,} earlier" if earlier > 0 else times


def add_schedule(connection: Connection, request: ScheduleRequest) -> Schedule:
    name = request.name
    if not name.strip() or not name.isprintable() or len(name) > _LONGEST_NAME:
        raise InputError(f"A schedule's name must be 1 to {_LONGEST_NAME} printable characters.")
    next_due = first_due(request.cron, request.timezone, read_clock(connection))
    lock(connection, "schedules")
    if list_schedules(connection, ScheduleRow.name == name):
        raise ConflictError(f'The schedule "{name}" exists. To change it, remove it first.')
    connection.execute(insert(ScheduleRow).values(next_due=next_due, **vars(request)))
    return list_schedules(connection, ScheduleRow.name == name)[0]


def remove_schedule(connection: Connection, name: str) -> None:
    removing = delete(ScheduleRow).filter_by(name=name)
    if not name.isprintable() or not connection.execute(removing).rowcount:
        raise NotFoundError(f'There is no schedule "{name}". See `pricecycle schedule list`.')


def list_schedules(connection: Connection, *where: ColumnElement[bool]) -> list[Schedule]:
    query = select(*(getattr(ScheduleRow, field.name) for field in fields(Schedule))).where(*where)
    return [Schedule(*row) for row in connection.execute(query.order_by(ScheduleRow.name))]


def last_firing(connection: Connection, schedule: Schedule) -> Firing | None:
    query = select(*(getattr(FiringRow, field.name) for field in fields(Firing)))
    latest = query.filter_by(schedule_id=schedule.id).order_by(FiringRow.id.desc()).limit(1)
    row = connection.execute(latest).first()
    return Firing(*row) if row else None
