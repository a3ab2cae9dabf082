"""The reports that the webhook has yet to accept."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, func, select, update

from pricecycle.store.clock import clock
from pricecycle.store.models.cluster import FiringRow, NoticeRow, ScheduleRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.schedules import unjudged_runs

_NEWS_SECONDS = 86_400
# A schedule's verdict belongs in the report, but must not hold it up if no scheduler is left.
_VERDICT_SECONDS = 900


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
