"""Schedules, their firings, and the reports that the webhook has yet to accept."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Row, delete, exists, func, insert, select, update

from pricecycle.common.due_times import first_due, wall_clock
from pricecycle.errors import ConflictError, InputError, NotFoundError
from pricecycle.records.runs import PRICED, RunStatus
from pricecycle.store.engine import clock, lock, read_clock
from pricecycle.store.models.base import columns_of
from pricecycle.store.models.cluster import FiringRow, NoticeRow, ScheduleRow
from pricecycle.store.models.decisions import ApprovalRow, ChildRow, ReferralRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.runs import Run, for_these_workers, list_runs

_LONGEST_NAME = 100
_MOST_TIMES_SAID = 5
_NEWS_SECONDS = 86_400
# A schedule's verdict belongs in the report, but must not hold it up if no scheduler is left.
_VERDICT_SECONDS = 900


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
    if list_schedules(connection, name=name):
        raise ConflictError(f'The schedule "{name}" exists. To change it, remove it first.')
    connection.execute(insert(ScheduleRow).values(next_due=next_due, **vars(request)))
    return list_schedules(connection, name=name)[0]


def remove_schedule(connection: Connection, name: str) -> None:
    removing = delete(ScheduleRow).filter_by(name=name)
    if not name.isprintable() or not connection.execute(removing).rowcount:
        raise NotFoundError(f'There is no schedule "{name}". See `pricecycle schedule list`.')


def list_schedules(connection: Connection, **equal: Any) -> list[Schedule]:
    query = select(*columns_of(Schedule, ScheduleRow)).filter_by(**equal)
    return [Schedule(*row) for row in connection.execute(query.order_by(ScheduleRow.name))]


def move_due_time(connection: Connection, schedule: Schedule, next_due: datetime) -> bool:
    """Returns False if someone else has served the schedule since it was read."""
    taking = update(ScheduleRow).filter_by(id=schedule.id, next_due=schedule.next_due)
    return connection.execute(taking.values(next_due=next_due)).rowcount == 1


def add_firing(connection: Connection, schedule: Schedule, firing: Firing) -> None:
    added = insert(FiringRow).values(schedule_id=schedule.id, **vars(firing))
    firing_id = connection.execute(added.returning(FiringRow.id)).scalar_one()
    if firing.error:
        connection.execute(insert(NoticeRow).values(firing_id=firing_id))


def last_firing(connection: Connection, schedule: Schedule) -> Firing | None:
    query = select(*columns_of(Firing, FiringRow)).filter_by(schedule_id=schedule.id)
    row = connection.execute(query.order_by(FiringRow.id.desc()).limit(1)).first()
    return Firing(*row) if row else None


def successes_after(connection: Connection, firing: Firing) -> list[Run]:
    """Newest first, and without the runs that overrides made."""
    later = RunRow.id > firing.run_id if firing.run_id else RunRow.created_at > firing.fired_at
    child = exists().where(ChildRow.run_id == RunRow.id)
    return list_runs(connection, later, ~child, status=RunStatus.SUCCEEDED)


def unjudged_runs(connection: Connection) -> list[Row[int, str, Any]]:
    """The id of each run that its schedule may yet approve, and that one's name and limits."""
    query = (
        select(RunRow.id, ScheduleRow.name, ScheduleRow.approval_limits)
        .join(FiringRow, FiringRow.run_id == RunRow.id)
        .join(ScheduleRow)
        .where(ScheduleRow.approval_limits.is_not(None), RunRow.status.in_(PRICED))
        .where(for_these_workers())
        .where(~exists().where(ApprovalRow.run_id == RunRow.id))
        .where(~exists().where(ReferralRow.run_id == RunRow.id))
    )
    return list(connection.execute(query.order_by(RunRow.id)))


@dataclass(frozen=True)
class Notice:
    """Of a run's end, or else of the firing that the last three fields describe."""

    id: int
    tries: int
    run_id: int | None
    schedule: str | None
    due_at: datetime | None
    error: str | None


def due_notices(connection: Connection) -> list[Notice]:
    ended = func.coalesce(RunRow.finished_at, FiringRow.fired_at)
    judged = func.coalesce(RunRow.id, 0).not_in([run.id for run in unjudged_runs(connection)])
    query = (
        select(NoticeRow.id, NoticeRow.tries, NoticeRow.run_id)
        .add_columns(ScheduleRow.name, FiringRow.due_at, FiringRow.error)
        .outerjoin(RunRow, RunRow.id == NoticeRow.run_id)
        .outerjoin(FiringRow, FiringRow.id == NoticeRow.firing_id)
        .outerjoin(ScheduleRow, ScheduleRow.id == FiringRow.schedule_id)
        .where(ended > clock(connection, -_NEWS_SECONDS))
        .where(judged | (ended < clock(connection, -_VERDICT_SECONDS)))
        .where((NoticeRow.tries == 0) | (NoticeRow.due_at <= clock(connection)))
    )
    return [Notice(*row) for row in connection.execute(query.order_by(NoticeRow.id))]


def postpone(connection: Connection, notice: Notice, seconds: float, *, at_try: int) -> bool:
    """Count this try, and keep others from the notice. Returns False if one of them was first."""
    ours = update(NoticeRow).filter_by(id=notice.id, tries=at_try)
    later = ours.values(tries=notice.tries + 1, due_at=clock(connection, seconds))
    return connection.execute(later).rowcount == 1


def remove_notice(connection: Connection, notice: Notice) -> None:
    connection.execute(delete(NoticeRow).filter_by(id=notice.id))
