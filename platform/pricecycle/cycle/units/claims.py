"""The life of a work unit: claimed, then committed, put back, split or failed.

Each claim raises the unit's `attempt`, and only the holder of the latest attempt can end it. So a
unit may be offered or even worked twice, and its results are still stored once.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Engine, and_, exists, func, insert, select, update

from pricecycle.common.release import release
from pricecycle.cycle.layout import halve, label_of
from pricecycle.cycle.stages.plans import save_unpriced
from pricecycle.cycle.stages.work import WORK
from pricecycle.cycle.stored import Stored
from pricecycle.errors import explain_error
from pricecycle.records.runs import LIVE, RunStatus, UnitState
from pricecycle.store.clock import clock
from pricecycle.store.engine import OUTAGES, reading, writing
from pricecycle.store.models.base import now
from pricecycle.store.models.runs import RunRow, Stage, UnitRow
from pricecycle.store.runs import end_run, find_run
from qcasm.arrays import Ints

# A process may die through no fault of its unit, so series are blamed only for this many deaths.
DEATHS_TO_BLAME = 3
# Where the whole run would fail instead, it takes this many.
DEATHS_TO_FAIL = 10
# Finding one bad series takes about a dozen deaths. Many more mean that the machines are at fault.
MOST_DEATHS = 300

# The stages whose units are never split, and without which no price can be stored.
_INDISPENSABLE = (Stage.SNAPSHOT, Stage.POOL)

CLAIM_COLUMNS = UnitRow.__table__.c["id", "run_id", "stage", "batch", "rows", "attempt"]

_STAGE_IS_OPEN = exists().where(
    RunRow.id == UnitRow.run_id, RunRow.stage == UnitRow.stage, RunRow.status.in_(LIVE)
)


@dataclass(frozen=True)
class Claim:
    unit_id: int
    run_id: int
    stage: int
    batch: int
    rows: list[int]
    attempt: int


@dataclass(frozen=True)
class Lease:
    holder: str
    seconds: float


def for_these_workers() -> ColumnElement[bool]:
    """Runs that were submitted, and by this release, since one run must not mix two models."""
    return and_(RunRow.owner.is_(None), RunRow.version == release())


def held_by(claim: Claim) -> ColumnElement[bool]:
    return and_(
        UnitRow.id == claim.unit_id,
        UnitRow.attempt == claim.attempt,
        UnitRow.state == UnitState.RUNNING,
        _STAGE_IS_OPEN,
    )


def ready_units(connection: Connection, run_id: int) -> list[int]:
    """The units that can be claimed now."""
    waiting = select(UnitRow.id).filter_by(run_id=run_id, state=UnitState.PENDING)
    return list(connection.scalars(waiting.where(_STAGE_IS_OPEN).order_by(UnitRow.id)))


def claim_unit(engine: Engine, unit_id: int, lease: Lease | None = None) -> Claim | None:
    """Take a unit, unless it is taken, ended or not yet due. A worker takes it on a lease."""
    taking = (
        update(UnitRow)
        .filter_by(id=unit_id, state=UnitState.PENDING)
        .where(_STAGE_IS_OPEN.where(for_these_workers()) if lease else _STAGE_IS_OPEN)
        .values(state=UnitState.RUNNING, attempt=UnitRow.attempt + 1, started_at=now())
        .returning(*CLAIM_COLUMNS)
    )
    with writing(engine) as connection:
        if lease:
            until = clock(connection, lease.seconds)
            taking = taking.values(holder=lease.holder, lease_until=until)
        taken = connection.execute(taking).one_or_none()
        if taken is None:
            return None
        queued = update(RunRow).filter_by(id=taken.run_id, status=RunStatus.QUEUED)
        connection.execute(queued.values(status=RunStatus.RUNNING, started_at=now()))
    return Claim(*taken)


def execute_unit(engine: Engine, claim: Claim) -> UnitState | None:
    """Do the work and commit it. Returns the unit's new state, or None if the claim has lapsed.

    An outage of the store is raised, and is not the unit's fault.
    """
    try:
        with reading(engine) as connection:
            stored = Stored(connection, find_run(connection, claim.run_id))
            save = WORK[claim.stage](stored, claim.batch, np.array(claim.rows, dtype=np.int64))
        with writing(engine) as connection:
            # The unit's row is locked last, so that its lease can be renewed during a long save.
            save(connection)
            if _move(connection, claim, state=UnitState.DONE, finished_at=now()):
                return UnitState.DONE
            connection.rollback()
            return None
    except OUTAGES:
        raise
    except Exception as error:
        with writing(engine) as connection:
            return _give_up(connection, claim, explain_error(error))


def put_back(engine: Engine, claim: Claim, error: str) -> None:
    """Offer a unit again, after a failure that says nothing about it."""
    with writing(engine) as connection:
        _put_back(connection, claim, error)


def note_death(engine: Engine, claim: Claim, error: str) -> UnitState | None:
    """Deal with a unit whose process is gone. Returns its new state, as `execute_unit` does."""
    with writing(engine) as connection:
        if not _move(connection, claim, deaths=UnitRow.deaths + 1):
            return None
        own = func.sum(UnitRow.deaths).filter(UnitRow.id == claim.unit_id)
        counts = select(own, func.sum(UnitRow.deaths)).where(UnitRow.run_id == claim.run_id)
        deaths, in_all = connection.execute(counts).one()
        if in_all > MOST_DEATHS:
            why = f"The run's processes keep dying. Is there enough memory? Last, {error}."
            end_run(connection, claim.run_id, RunStatus.FAILED, error=why)
            return None
        stored = Stored(connection, find_run(connection, claim.run_id))
        limit = DEATHS_TO_FAIL if claim.stage in _INDISPENSABLE else DEATHS_TO_BLAME
        if deaths >= limit or _independent_halves(stored, claim):
            return _give_up(connection, claim, error)
        _put_back(connection, claim, error)
        return UnitState.PENDING


def _put_back(connection: Connection, claim: Claim, error: str) -> None:
    _move(connection, claim, state=UnitState.PENDING, sent_at=None, error=error)


def _give_up(connection: Connection, claim: Claim, error: str) -> UnitState | None:
    """Split a unit that failed, so that in the end only the series at fault go without a plan."""
    if not _move(connection, claim, finished_at=now(), error=error):
        return None
    stored = Stored(connection, find_run(connection, claim.run_id))
    listed, rows = stored.listed(claim.batch), np.array(claim.rows, dtype=np.int64)
    halves = _independent_halves(stored, claim)
    if not halves and claim.stage in (Stage.SUMMARISE, Stage.FIT):
        # A SKU's locations learn from each other, so they part only when the fault is among them.
        halves = halve(rows, listed.location)
    state = UnitState.SPLIT if halves else UnitState.FAILED
    connection.execute(update(UnitRow).filter_by(id=claim.unit_id).values(state=state))
    place = {"run_id": claim.run_id, "stage": claim.stage, "batch": claim.batch}
    for half in halves:
        label = label_of(listed.category[half])
        connection.execute(insert(UnitRow).values(rows=half.tolist(), label=label, **place))
    if claim.stage in _INDISPENSABLE:
        skus = f"Copying the SKUs from {listed.sku[0]} to {listed.sku[-1]}"
        step = "Pooling" if claim.stage == Stage.POOL else skus
        end_run(connection, claim.run_id, RunStatus.FAILED, error=f"{step} failed: {error}")
    elif claim.stage == Stage.SOLVE and not halves:
        save_unpriced(stored, claim.batch, stored.series(claim.batch).take(rows), error)
    return state


def _independent_halves(stored: Stored, claim: Claim) -> list[Ints]:
    """Two units that give the same results as this one, if there are such."""
    rows = np.array(claim.rows)
    if claim.stage in _INDISPENSABLE:
        return []
    if claim.stage == Stage.SOLVE:
        return halve(rows, stored.bundles(claim.batch).label)
    return halve(rows, stored.listed(claim.batch).sku)


def _move(connection: Connection, claim: Claim, **values: Any) -> bool:
    """Change a unit, if the claim still stands."""
    return connection.execute(update(UnitRow).where(held_by(claim)).values(values)).rowcount == 1
