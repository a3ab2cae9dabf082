"""How far each stage of a run has come, how long it took, and what went wrong in it."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection

from pricecycle.cycle.stages.table import position, stage_of
from pricecycle.records.runs import LIVE
from pricecycle.store.runs import Run
from pricecycle.store.units import count_errors, count_units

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


def stage_progress(connection: Connection, run: Run) -> list[StageProgress]:
    stages = []
    for row in sorted(count_units(connection, run.id), key=lambda row: position(row.stage)):
        seconds = _seconds(
            row.first, (run.finished_at or datetime.now(UTC)) if row.unfinished else row.last
        )
        name, running = stage_of(row.stage).name, row.running if run.status in LIVE else 0
        stages.append(StageProgress(name, row.units, row.done, running, row.failed, seconds))
    return stages


def stage_errors(connection: Connection, run: Run) -> list[StageError]:
    """The gravest, at most `MOST_ERRORS`."""
    errors = count_errors(connection, run.id)
    errors.sort(key=lambda row: (-row.failed, position(row.stage), row.error))
    return [
        StageError(stage_of(stage).name, error, units, failed)
        for stage, error, units, failed in errors[:MOST_ERRORS]
    ]


def _seconds(first: datetime | None, last: datetime | None) -> float | None:
    return round(max((last - first).total_seconds(), 0), 3) if first and last else None
