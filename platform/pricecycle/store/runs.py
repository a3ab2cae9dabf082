"""Finding runs, and ending them."""

from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, select, update

from pricecycle.errors import InputError
from pricecycle.records.inputs import Frame, Objective
from pricecycle.records.runs import LIVE, PRICED, RunStatus
from pricecycle.store.models.base import now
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

    @property
    def frame(self) -> Frame:
        objective = Objective(self.objective)
        return Frame(self.first_week, self.history_weeks, self.horizon_weeks, objective)


_RUNS = select(*(RunRow.__table__.c[field.name] for field in fields(Run))).order_by(
    RunRow.id.desc()
)


def list_runs(
    connection: Connection, *where: ColumnElement[bool], limit: int | None = None
) -> list[Run]:
    """Newest first."""
    return [Run(*row) for row in connection.execute(_RUNS.where(*where).limit(limit))]


def find_run(connection: Connection, name: str | int) -> Run:
    """The run with that id, or for `latest` the newest that has prices."""
    text = str(name)
    if text == "latest":
        found = list_runs(connection, RunRow.status.in_(PRICED), limit=1)
        missing = "No run has prices yet. Make one with `pricecycle run`."
    else:
        is_id = text.isdecimal() and len(text) <= 10 and int(text) <= _LARGEST_ID
        found = list_runs(connection, RunRow.id == int(text)) if is_id else []
        missing = f"There is no run {text}. Give an id from `pricecycle runs list`, or `latest`."
    if not found:
        raise InputError(missing)
    return found[0]


def find_priced_run(connection: Connection, name: str | int) -> Run:
    run = find_run(connection, name)
    if run.status not in PRICED:
        raise InputError(f"Run {run.id} has no prices: its status is {run.status}.")
    return run


def end_run(connection: Connection, run_id: int, status: RunStatus, **values: Any) -> bool:
    """End a run, unless it has ended already. Returns whether this call ended it."""
    ending = update(RunRow).where(RunRow.id == run_id, RunRow.status.in_(LIVE))
    changed = connection.execute(ending.values(status=status, finished_at=now(), **values))
    return changed.rowcount == 1
