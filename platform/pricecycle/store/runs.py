"""Adding, finding and changing runs."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, insert, select, update

from pricecycle.common.release import release
from pricecycle.errors import NotFoundError, RefusedError
from pricecycle.records.inputs import Frame, Objective
from pricecycle.records.runs import LIVE, LOST, PRICED, RunStatus
from pricecycle.store.models.base import columns_of, now
from pricecycle.store.models.cluster import NoticeRow
from pricecycle.store.models.decisions import ApprovalRow, ChildRow
from pricecycle.store.models.runs import RunRow

_LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Run:
    """A row of `runs`, as it stood when it was read."""

    id: int
    status: str
    stage: int
    version: str
    rules_version: int | None
    categories: list[str] | None
    first_week: date
    history_weeks: int
    horizon_weeks: int
    objective: str
    series: int
    owner: dict[str, Any] | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    warnings: list[str]
    totals: dict[str, Any] | None
    error: str | None
    schedule: str | None
    stale: bool
    retry_of: int | None
    alarmed: bool
    compacted: bool

    @property
    def frame(self) -> Frame:
        objective = Objective(self.objective)
        return Frame(self.first_week, self.history_weeks, self.horizon_weeks, objective)


_RUNS = select(*columns_of(Run, RunRow))
_BY_ID = _RUNS.filter_by(id=bindparam("id"))


def add_run(connection: Connection, **values: Any) -> int:
    """One that is queued for the workers owes the webhook a report of its end."""
    added = connection.execute(insert(RunRow).values(values).returning(RunRow)).one()
    if added.owner is None and added.status == RunStatus.QUEUED:
        connection.execute(insert(NoticeRow).values(run_id=added.id))
    return int(added.id)


def list_runs(
    connection: Connection, *where: ColumnElement[bool], limit: int | None = None, **equal: Any
) -> list[Run]:
    """Newest first."""
    query = _RUNS.filter_by(**equal).where(*where)
    return [Run(*row) for row in connection.execute(query.order_by(RunRow.id.desc()).limit(limit))]


def live_runs(connection: Connection, **equal: Any) -> list[Run]:
    return list_runs(connection, RunRow.status.in_(LIVE), **equal)


def follows_earlier_weeks(connection: Connection, run: Run) -> bool:
    """Whether a run before it priced an earlier week, and so may have set today's prices."""
    earlier = (RunRow.id < run.id, RunRow.first_week < run.first_week, RunRow.status.in_(PRICED))
    return connection.scalar(select(RunRow.id).where(*earlier).limit(1)) is not None


def for_these_workers() -> ColumnElement[bool]:
    """Runs that were submitted, and by this release, since one run must not mix two models."""
    return RunRow.owner.is_(None) & (RunRow.version == release())


def newest_of_chains() -> ColumnElement[bool]:
    """Leaves out a run that overrides have replaced, unless it was approved."""
    replaced = select(ChildRow.run_id).where(ChildRow.parent_id == RunRow.id).exists()
    return ~replaced | select(ApprovalRow.id).where(ApprovalRow.run_id == RunRow.id).exists()


def find_run(connection: Connection, name: str | int) -> Run:
    """The run with that id, or for `latest` the newest that has prices."""
    text = str(name)
    if text == "latest":
        found = list_runs(connection, RunRow.status.in_(PRICED), limit=1)
        missing = "No run has prices yet. Make one with `pricecycle run`."
    else:
        is_id = text.isdecimal() and len(text) <= 10 and int(text) <= _LARGEST_ID
        found = (
            [Run(*row) for row in connection.execute(_BY_ID, {"id": int(text)})] if is_id else []
        )
        missing = f"There is no run {text}. Give an id from `pricecycle runs list`, or `latest`."
    if not found:
        raise NotFoundError(missing)
    return found[0]


def find_priced_run(connection: Connection, name: str | int) -> Run:
    run = find_run(connection, name)
    if run.status not in PRICED:
        raise RefusedError(f"Run {run.id} has no prices: its status is {run.status}.")
    return run


def refuse_compacted(run: Run) -> None:
    if run.compacted:
        raise RefusedError(
            f"Run {run.id} has been compacted, and its inputs and curves are gone. {LOST} "
            "Its prices can still be exported and compared."
        )


def mark_alarmed(connection: Connection, run_id: int, alarmed: bool) -> bool:
    """Returns False if another service was first."""
    marking = update(RunRow).filter_by(id=run_id, alarmed=not alarmed).values(alarmed=alarmed)
    return connection.execute(marking).rowcount == 1


def change_run(connection: Connection, run_id: int, at: int | None = None, **values: Any) -> bool:
    """Returns whether it was changed: only a live run is, and only `at` that stage if given."""
    live = update(RunRow).where(RunRow.id == run_id, RunRow.status.in_(LIVE)).values(values)
    return connection.execute(live.filter_by(stage=at) if at else live).rowcount == 1


def end_run(connection: Connection, run_id: int, status: RunStatus, **values: Any) -> bool:
    """End a run, unless it has ended already. Returns whether this call ended it."""
    return change_run(connection, run_id, status=status, finished_at=now(), **values)
