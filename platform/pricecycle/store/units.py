"""Work units, and the claims on them.

Each claim raises the unit's `attempt`, and only the holder of the latest attempt can end it. So a
unit may be offered or even worked twice, and its results are still stored once.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    Row,
    bindparam,
    exists,
    func,
    insert,
    select,
    update,
)

from pricecycle.records.runs import LIVE, UNFINISHED, RunStatus, UnitState
from pricecycle.store.engine import clock, writing
from pricecycle.store.models.base import columns_of, now
from pricecycle.store.models.runs import RunRow, UnitRow
from pricecycle.store.runs import Run, for_these_workers


@dataclass(frozen=True)
class Unit:
    """A row of `units`, as it stood when it was read. Read while it runs, it is a claim."""

    id: int
    run_id: int
    stage: int
    batch: int
    rows: list[int]
    label: str
    state: str
    attempt: int
    deaths: int
    holder: str | None
    error: str | None


@dataclass(frozen=True)
class Lease:
    holder: str
    seconds: float


_COLUMNS = columns_of(Unit, UnitRow)
_STAGE_IS_OPEN = exists().where(
    RunRow.id == UnitRow.run_id, RunRow.stage == UnitRow.stage, RunRow.status.in_(LIVE)
)
# Every unit needs these, and building a statement takes longer than running it.
_TAKING = (
    update(UnitRow)
    .filter_by(id=bindparam("unit"), state=UnitState.PENDING)
    .values(state=UnitState.RUNNING, attempt=UnitRow.attempt + 1, started_at=bindparam("now"))
    .returning(*_COLUMNS)
)
_TAKING_IF_OPEN = _TAKING.where(_STAGE_IS_OPEN)
_STARTING = (
    update(RunRow)
    .filter_by(id=bindparam("run"), status=RunStatus.QUEUED)
    .values(status=RunStatus.RUNNING, started_at=bindparam("now"))
)
_HELD = (
    update(UnitRow)
    .filter_by(id=bindparam("unit"), attempt=bindparam("claim"), state=UnitState.RUNNING)
    .where(_STAGE_IS_OPEN)
)
_UNFINISHED_STAGES = (
    select(UnitRow.stage)
    .filter_by(run_id=bindparam("run"))
    .where(UnitRow.state.in_(UNFINISHED))
    .distinct()
)


def add_unit(
    connection: Connection, run_id: int, stage: int, batch: int, rows: list[int], label: str
) -> None:
    values = {"run_id": run_id, "stage": stage, "batch": batch, "rows": rows, "label": label}
    connection.execute(insert(UnitRow), values)


def list_units(connection: Connection, *where: ColumnElement[bool], **equal: Any) -> list[Unit]:
    query = select(*_COLUMNS).filter_by(**equal).where(*where).order_by(UnitRow.id)
    return [Unit(*row) for row in connection.execute(query)]


def ready_units(connection: Connection, run_id: int) -> list[Unit]:
    """The units that can be claimed now."""
    return list_units(connection, _STAGE_IS_OPEN, run_id=run_id, state=UnitState.PENDING)


def expired_claims(connection: Connection, run_id: int) -> list[Unit]:
    over = UnitRow.lease_until < clock(connection)
    return list_units(connection, over, run_id=run_id, state=UnitState.RUNNING)


def claim_unit(engine: Engine, unit_id: int, lease: Lease | None = None) -> Unit | None:
    """Take a unit, unless it is taken, ended or not yet due. A worker takes it on a lease."""
    with writing(engine) as connection:
        taking = _TAKING_IF_OPEN
        if lease:
            taking = _TAKING.where(_STAGE_IS_OPEN.where(for_these_workers()))
            until = clock(connection, lease.seconds)
            taking = taking.values(holder=lease.holder, lease_until=until)
        taken = connection.execute(taking, {"unit": unit_id, "now": now()}).one_or_none()
        if taken is None:
            return None
        connection.execute(_STARTING, {"run": taken.run_id, "now": now()})
    return Unit(*taken)


def move(connection: Connection, claim: Unit, **values: Any) -> bool:
    """Change a unit, if the claim still stands."""
    held = {"unit": claim.id, "claim": claim.attempt}
    return connection.execute(_HELD.values(values), held).rowcount == 1


def end_unit(connection: Connection, claim: Unit, state: UnitState, **values: Any) -> bool:
    return move(connection, claim, state=state, finished_at=now(), **values)


def put_back(connection: Connection, claim: Unit, error: str) -> None:
    """Offer a unit again, after a failure that says nothing about it."""
    move(connection, claim, state=UnitState.PENDING, sent_at=None, error=error)


def renew_lease(engine: Engine, claim: Unit, seconds: float) -> None:
    with writing(engine) as connection:
        move(connection, claim, lease_until=clock(connection, seconds))


def count_death(connection: Connection, claim: Unit) -> Row[int, int] | None:
    """Returns the unit's deaths and its run's, or None if the claim has lapsed."""
    if not move(connection, claim, deaths=UnitRow.deaths + 1):
        return None
    deaths = func.sum(UnitRow.deaths)
    counts = select(deaths.filter(UnitRow.id == claim.id), deaths)
    return connection.execute(counts.where(UnitRow.run_id == claim.run_id)).one()


def mark_sent(
    connection: Connection, run_id: int, stage: int, most: int, lost_after: float | None
) -> list[Unit]:
    """Pending units that were never sent, or more than `lost_after` seconds ago."""
    unsent: ColumnElement[bool] = UnitRow.sent_at.is_(None)
    if lost_after is not None:
        unsent |= UnitRow.sent_at < clock(connection, -lost_after)
    due = select(UnitRow.id).filter_by(run_id=run_id, stage=stage, state=UnitState.PENDING)
    due = due.where(unsent).order_by(UnitRow.id).limit(most).with_for_update(skip_locked=True)
    chosen = UnitRow.id.in_(connection.scalars(due).all())
    connection.execute(update(UnitRow).where(chosen).values(sent_at=clock(connection)))
    return list_units(connection, chosen)


def last_progress(connection: Connection, run: Run) -> datetime | None:
    """When a unit of this run last ended, or of any that its workers take in turn with it."""
    ours = RunRow.id == run.id if run.owner else RunRow.owner.is_(None)
    ended = select(func.max(UnitRow.finished_at)).join_from(UnitRow, RunRow)
    return connection.scalar(ended.where(RunRow.status.in_(LIVE), ours))


def last_lease(connection: Connection, run_id: int) -> datetime | None:
    return connection.scalar(select(func.max(UnitRow.lease_until)).filter_by(run_id=run_id))


def unfinished_stages(connection: Connection, run_id: int) -> list[int]:
    return list(connection.scalars(_UNFINISHED_STAGES, {"run": run_id}))


def count_units(connection: Connection, run_id: int) -> list[Row[*tuple[Any, ...]]]:
    """By stage. A unit that was split counts as its halves."""
    count, state = func.count(), UnitRow.state
    query = select(
        UnitRow.stage,
        count.filter(state != UnitState.SPLIT).label("units"),
        count.filter(state == UnitState.DONE).label("done"),
        count.filter(state == UnitState.RUNNING).label("running"),
        count.filter(state == UnitState.FAILED).label("failed"),
        count.filter(state.in_(UNFINISHED)).label("unfinished"),
        func.min(UnitRow.started_at).label("first"),
        func.max(UnitRow.finished_at).label("last"),
    )
    return list(connection.execute(query.filter_by(run_id=run_id).group_by(UnitRow.stage)))


def count_errors(connection: Connection, run_id: int) -> list[Row[int, Any, int, int]]:
    """Each stage and error, with how many units had it and how many of those failed."""
    failed = func.count().filter(UnitRow.state == UnitState.FAILED).label("failed")
    query = select(UnitRow.stage, UnitRow.error, func.count(), failed).filter_by(run_id=run_id)
    query = query.where(UnitRow.error.is_not(None)).group_by(UnitRow.stage, UnitRow.error)
    return list(connection.execute(query))
