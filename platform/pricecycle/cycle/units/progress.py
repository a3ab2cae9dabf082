"""How far each stage of a run has come, how long it took, and what went wrong in it."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, func, select

from pricecycle.records.runs import LIVE, UNFINISHED, UnitState
from pricecycle.store.models.base import now
from pricecycle.store.models.runs import Stage, UnitRow
from pricecycle.store.runs import Run

MOST_ERRORS = 20


@dataclass(frozen=True)
class StageProgress:
    """Counts are of units. One that was split counts as its halves."""

    stage: str
    units: int
    done: int
    running: int
    failed: int
    seconds: float | None
    """From the first unit's start to the last one's end, or until now."""


@dataclass(frozen=True)
class StageError:
    """Equal errors are counted together. Those of units that did not fail were overcome."""

    stage: str
    error: str
    units: int
    failed: int


def stage_name(stage: int) -> str:
    return Stage(stage).name.lower()


def stage_progress(connection: Connection, run: Run) -> list[StageProgress]:
    count, state = func.count(), UnitRow.state
    query = select(
        UnitRow.stage,
        count.filter(state != UnitState.SPLIT),
        count.filter(state == UnitState.DONE),
        count.filter(state == UnitState.RUNNING),
        count.filter(state == UnitState.FAILED),
        count.filter(state.in_(UNFINISHED)),
        func.min(UnitRow.started_at),
        func.max(UnitRow.finished_at),
    ).filter_by(run_id=run.id)
    stages = []
    for row in connection.execute(query.group_by(UnitRow.stage).order_by(UnitRow.stage)):
        stage, units, done, running, failed, unfinished, first, last = row
        seconds = _seconds(first, (run.finished_at or now()) if unfinished else last)
        running = running if run.status in LIVE else 0
        stages.append(StageProgress(stage_name(stage), units, done, running, failed, seconds))
    return stages


def stage_errors(connection: Connection, run: Run) -> list[StageError]:
    """The gravest, at most `MOST_ERRORS`."""
    failed = func.count().filter(UnitRow.state == UnitState.FAILED)
    query = (
        select(UnitRow.stage, UnitRow.error, func.count(), failed)
        .where(UnitRow.run_id == run.id, UnitRow.error.is_not(None))
        .group_by(UnitRow.stage, UnitRow.error)
        .order_by(failed.desc(), UnitRow.stage, UnitRow.error)
    )
    return [
        StageError(stage_name(stage), str(error), units, failures)
        for stage, error, units, failures in connection.execute(query.limit(MOST_ERRORS))
    ]


def _seconds(first: datetime | None, last: datetime | None) -> float | None:
    return round(max((last - first).total_seconds(), 0), 3) if first and last else None
