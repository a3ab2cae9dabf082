"""The life of a work unit: claimed, then committed, split or failed.

Each claim raises the unit's `attempt`, and only the holder of the latest attempt can end it. So a
unit may be offered or even worked twice, and its results are still stored once.
"""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, Engine, exists, insert, select, update

from pricecycle.cycle.layout import halve, label_of
from pricecycle.cycle.stages import WORK
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.unpriced import save_unpriced
from pricecycle.errors import explain_error
from pricecycle.store.engine import OUTAGES, reading, writing
from pricecycle.store.models.base import now
from pricecycle.store.models.runs import LIVE, RunRow, RunStatus, Stage, UnitRow, UnitState
from pricecycle.store.runs import end_run, find_run
from qcasm.arrays import Ints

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


def ready_units(connection: Connection, run_id: int) -> list[int]:
    """The units that can be claimed now."""
    waiting = select(UnitRow.id).filter_by(run_id=run_id, state=UnitState.PENDING)
    return list(connection.scalars(waiting.where(_STAGE_IS_OPEN).order_by(UnitRow.id)))


def claim_unit(engine: Engine, unit_id: int) -> Claim | None:
    """Take a unit, unless it is taken, ended or not yet due."""
    taking = (
        update(UnitRow)
        .filter_by(id=unit_id, state=UnitState.PENDING)
        .where(_STAGE_IS_OPEN)
        .values(state=UnitState.RUNNING, attempt=UnitRow.attempt + 1, started_at=now())
        .returning(UnitRow.run_id, UnitRow.stage, UnitRow.batch, UnitRow.rows, UnitRow.attempt)
    )
    with writing(engine) as connection:
        taken = connection.execute(taking).one_or_none()
        if taken is None:
            return None
        queued = update(RunRow).filter_by(id=taken.run_id, status=RunStatus.QUEUED)
        connection.execute(queued.values(status=RunStatus.RUNNING, started_at=now()))
    return Claim(unit_id, *taken)


def execute_unit(engine: Engine, claim: Claim) -> None:
    """Do the work and commit it. An outage of the store is raised, and is not the unit's fault."""
    try:
        with reading(engine) as connection:
            stored = Stored(connection, find_run(connection, claim.run_id))
            save = WORK[claim.stage](stored, claim.batch, np.array(claim.rows, dtype=np.int64))
        with writing(engine) as connection:
            if _end(connection, claim, UnitState.DONE):
                save(connection)
    except OUTAGES:
        raise
    except Exception as error:
        give_up(engine, claim, explain_error(error))


def give_up(engine: Engine, claim: Claim, error: str) -> None:
    """Split a unit that failed, so that in the end only the series at fault go without a plan."""
    with writing(engine) as connection:
        stored = Stored(connection, find_run(connection, claim.run_id))
        halves = _halves(stored, claim)
        if not _end(connection, claim, UnitState.SPLIT if halves else UnitState.FAILED, error):
            return
        series = stored.series(claim.batch)
        place = {"run_id": claim.run_id, "stage": claim.stage, "batch": claim.batch}
        for rows in halves:
            label = label_of(series.category[rows])
            connection.execute(insert(UnitRow).values(rows=rows.tolist(), label=label, **place))
        if claim.stage == Stage.POOL:
            end_run(connection, claim.run_id, RunStatus.FAILED, error=f"Pooling failed: {error}")
        elif claim.stage == Stage.SOLVE and not halves:
            save_unpriced(stored, claim.batch, series.take(np.array(claim.rows)), error)


def _halves(stored: Stored, claim: Claim) -> list[Ints]:
    rows = np.array(claim.rows)
    if claim.stage == Stage.POOL:
        return []
    if claim.stage == Stage.SOLVE:
        return halve(rows, stored.groups(claim.batch).label)
    # A SKU's locations learn from each other, so they part only when the fault is among them.
    series = stored.series(claim.batch)
    return halve(rows, series.sku) or halve(rows, series.location)


def _end(connection: Connection, claim: Claim, state: UnitState, error: str | None = None) -> bool:
    ending = (
        update(UnitRow)
        .filter_by(id=claim.unit_id, attempt=claim.attempt, state=UnitState.RUNNING)
        .where(_STAGE_IS_OPEN)
        .values(state=state, finished_at=now(), error=error)
    )
    return connection.execute(ending).rowcount == 1
